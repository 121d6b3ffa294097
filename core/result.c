/* What a run has found so far, with the checks that it still lacks. */
#include "core/driver.h"

#include "core/alarm.h"
#include "core/ending/halt.h"
#include "core/hessian.h"
#include "core/newton/system.h"
#include "core/quadratic.h"
#include "core/sequence.h"
#include "core/theory/monotonicity.h"

#include <math.h>
#include <stdio.h>

vmin_state vmin_current_state(const vmin_solver *s)
{
    const size_t iteration = s->result.iterations;
    const double step = iteration > 0 ? s->result.history[iteration].step : 0;
    return (vmin_state){iteration, s->here.f.value, s->result.gradient_norm, step, s->here.x};
}

/* A check learns things that would steer the later steps. So in a run that goes on it has a Newton
 * step of its own, and what it finds of the noise and of F' is forgotten. */
static vmin_error assess_aside(vmin_solver *s)
{
    if (!vmin_is_running(s)) return vmin_assess(s, NAN);
    const vmin_noise noise = s->noise;
    const vmin_newton_step newton = s->newton;
    const bool dense = s->hessian.dense, is_sketch = s->hessian.is_sketch;
    const size_t serves = s->hessian.serves > s->result.iterations ? s->hessian.serves : 0;
    s->newton = (vmin_newton_step){.softness = newton.softness};
    vmin_error error = vmin_assess(s, NAN);
    vmin_newton_release(&s->newton);
    s->newton = newton;
    s->noise = noise;
    s->hessian.dense = dense;
    s->hessian.is_here = false;
    if (!error && serves)
        error = is_sketch ? vmin_linearise_for_step(s, false) : vmin_linearise(s, s->here.x);
    s->hessian.serves = serves;
    return error;
}

/* A bound is only as good as the code that it was measured on. */
static vmin_error audit_ending(vmin_solver *s)
{
    bool changed = false;
    if (s->assessed || vmin_is_running(s) || s->result.status == VMIN_CONVERGED) return VMIN_OK;
    const vmin_error error = s->by_recurrence ? vmin_refresh(s, &changed) : vmin_audit(s, &changed);
    return error || !changed ? error : vmin_measure_iterate(s);
}

/* A run that had ended keeps its status, though its check is broken off. */
static vmin_error check_iterate(vmin_solver *s)
{
    if (s->assessed) return VMIN_OK;
    const vmin_value f = s->here.f;
    const double norm = s->result.gradient_norm;
    const bool was_running = vmin_is_running(s);
    vmin_error error = audit_ending(s);
    if (!error) error = assess_aside(s);
    if (was_running || !vmin_is_halted(s->space->context)) return vmin_end_if_halted(s, error);
    s->here.f = f;
    s->result.gradient_norm = norm;
    vmin_forgo_check(s);
    return VMIN_OK;
}

static vmin_error compare_grids(vmin_solver *s)
{
    const double known = s->result.discretization_error;
    const vmin_error error = vmin_estimate_discretization_error(s);
    if (!vmin_is_halted(s->space->context)) return error;
    s->result.discretization_error = known;
    return VMIN_OK;
}

static void describe_iterate(const vmin_solver *s, vmin_result *result)
{
    result->x = s->here.x;
    result->value = s->here.f.value;
    result->seconds = vmin_seconds(s->space->context);
    if (vmin_is_running(s))
        snprintf(result->message, sizeof result->message,
                 "the run is at iteration %zu, with |F| = %.3g", result->iterations,
                 result->gradient_norm);
}

vmin_error vmin_get_result(vmin_solver *s, const vmin_result **result)
{
    vmin_allow_moment(s->space->context);
    vmin_error error = check_iterate(s);
    if (!error && s->result.status == VMIN_CONVERGED && s->options.method == 0)
        error = compare_grids(s);
    describe_iterate(s, &s->result);
    *result = &s->result;
    return error;
}

void vmin_get_unchecked_result(const vmin_solver *s, vmin_result *result)
{
    *result = s->result;
    describe_iterate(s, result);
    result->error_bound = NAN;
    result->monotonicity = (vmin_monotonicity){
        .m = NAN, .M = NAN, .radius = NAN, .reason = "the run did not get that far"};
}
