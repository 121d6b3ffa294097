/* Theorem 1's assumptions on a ball, with no solve. */
#include "core/alarm.h"
#include "core/driver.h"
#include "core/ending/halt.h"
#include "core/theory/monotonicity.h"

#include <math.h>

/* The error that the tolerance allows, taken at the centre. */
static double allowed_error(const vmin_solver *s)
{
    double scale = s->least ? INFINITY : vmin_field_scale(s);
    for (size_t i = 0; s->least && i < s->space->size; i++)
        scale = fmin(scale, vmin_size_here(s, i));
    return s->options.tolerance * scale;
}

/* The error starts below |F|/m and shrinks by q a step, until it meets Theorem 2's floor. */
static double predict_steps(const vmin_solver *s)
{
    const vmin_monotonicity *found = &s->result.monotonicity;
    const double first = found->gradient_bound / found->m;
    if (found->verdict < VMIN_ESTIMATED || !(first <= found->radius)) return NAN;
    const double floor = (s->noise.gradient + s->options.gradient_error) / found->m;
    const double last = fmax(allowed_error(s), floor);
    const double per_step = log1p(-2 * found->m / (found->M + found->m));
    return first <= last ? 0 : fmax(1, ceil(log(last / first) / per_step));
}

vmin_error vmin_diagnose(vmin_solver *s, const double *at, double radius,
                         const vmin_monotonicity **found, double *steps)
{
    vmin_error error = at ? VMIN_OK : s->problem->operations->start(s->problem, s->here.x);
    if (at) vmin_copy(s->space, at, s->here.x);
    if (!error) error = vmin_take_start(s);
    if (!error) error = vmin_test_start(s);
    if (!error) error = vmin_measure_iterate(s);
    if (!error) error = vmin_assess(s, radius);
    if (vmin_is_halted(s->space->context)) {
        vmin_forgo_check(s);
        error = VMIN_OK;
    }
    *found = &s->result.monotonicity;
    *steps = error ? NAN : predict_steps(s);
    return error;
}
