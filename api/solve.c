/* The calls that enter the core. */
#include "api/run.h"

#include <math.h>

/* Another thread may interrupt, where the compiler offers the means. */
#ifdef __ATOMIC_RELAXED
#define RAISE(flag) __atomic_store_n(&(flag), 1, __ATOMIC_RELAXED)
#else
#define RAISE(flag) ((flag) = 1)
#endif

static vmin_code leave_core(vmin_run *run, const vmin_attempt *attempt, vmin_error error)
{
    run->busy = false;
    return vmin_adopt_error(run, &attempt->context, error);
}

/* Reaches iteration 0, unless the run is past it. */
static vmin_code begin(vmin_run *run, const char *function)
{
    const vmin_code code = vmin_admit(run, function);
    if (code || run->solve.solver) return code;
    run->busy = true;
    vmin_error error = vmin_attempt_open(run, &run->solve);
    if (!error) error = vmin_begin(run->solve.solver);
    if (leave_core(run, &run->solve, error)) vmin_attempt_close(&run->solve);
    return run->error;
}

int vmin_run_step(vmin_run *run)
{
    if (begin(run, __func__)) return 0;
    vmin_solver *solver = run->solve.solver;
    run->busy = true;
    return !leave_core(run, &run->solve, vmin_step(solver)) && vmin_is_running(solver);
}

const vmin_outcome *vmin_run_result(vmin_run *run)
{
    const vmin_code earlier = begin(run, __func__);
    if (earlier && (!run || run->busy || !run->solve.solver)) return NULL;
    const vmin_result *result = NULL;
    run->busy = true;
    vmin_error error = vmin_get_result(run->solve.solver, &result);
    if (!error) error = vmin_fill_outcome(run, result);
    return leave_core(run, &run->solve, error) != earlier || error ? NULL : &run->outcome;
}

const vmin_outcome *vmin_run_minimize(vmin_run *run)
{
    if (begin(run, __func__)) return NULL;
    while (vmin_run_step(run)) continue;
    return run->error ? NULL : vmin_run_result(run);
}

void vmin_run_interrupt(vmin_run *run)
{
    if (run) RAISE(run->interrupted);
}

static vmin_error diagnose(vmin_run *run, const double *at, double radius)
{
    const vmin_monotonicity *found = NULL;
    double steps = NAN;
    vmin_error error = vmin_attempt_open(run, &run->check);
    if (!error) error = vmin_diagnose(run->check.solver, at, radius, &found, &steps);
    if (!error) vmin_fill_diagnosis(run, found, steps);
    return error;
}

const vmin_diagnosis *vmin_run_diagnose(vmin_run *run, const double *at, double radius)
{
    if (vmin_admit(run, __func__)) return NULL;
    if (radius < 0 || isinf(radius))
        vmin_refuse_run(run, VMIN_BAD_INPUT,
                        "`radius` must be finite and 0 or more, or NaN, not %g", radius);
    if (vmin_require_finite(run, "at", at, at ? run->given.size : 0)) return NULL;
    /* `at` may be the witness of the last diagnosis, which is about to go. */
    const vmin_space space = {&run->context, run->given.size};
    double *point = NULL;
    if (at && vmin_adopt_error(run, &run->context, vmin_reserve(&space, &point))) return NULL;
    if (at) vmin_copy(&space, at, point);
    vmin_attempt_close(&run->check);
    run->busy = true;
    leave_core(run, &run->check, diagnose(run, point, radius));
    vmin_free(point);
    return run->error ? NULL : &run->diagnosis;
}
