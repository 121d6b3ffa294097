#include "core/quadratic.h"

#include "core/hessian.h"
#include "core/method/method.h"
#include "core/newton/system.h"
#include "core/theory/spectrum.h"

#include <float.h>
#include <math.h>

enum { FIRST_DOUBT = 32 };

static void report_unbounded(vmin_solver *s, double curvature)
{
    if (curvature < 0)
        vmin_finish(
            s, VMIN_UNBOUNDED,
            "f falls without limit, for the operator is indefinite: its curvature is negative "
            "along some direction. To solve Ax = b all the same, use vmin.linear");
    else
        vmin_finish(
            s, VMIN_UNBOUNDED,
            "f falls without limit, for the operator is singular and the right-hand side has "
            "a part in its null space. vmin.linear gives the least-squares solution");
}

static vmin_error ask_newton_system(vmin_solver *s)
{
    const vmin_error error = vmin_solve_newton_system(s, true);
    if (!error && s->newton.modified) report_unbounded(s, s->newton.curvature);
    return error;
}

/* Asked once, and before x has drifted so far that its rounding hides the answer. It keeps
 * s->trial.g, which holds the product. */
static vmin_error doubt_definiteness(vmin_solver *s)
{
    if (s->is_bounded) return VMIN_OK;
    const vmin_error error = vmin_survey(s);
    s->is_bounded = true;
    return error || s->pointwise.m > 0 ? error : ask_newton_system(s);
}

vmin_error vmin_advance_on_quadratic(vmin_solver *s, bool *moved)
{
    const double *d = s->direction, slope = vmin_dot(s->space, s->here.g, d);
    if (!s->method->follows_gradient) {
        s->gamma = 1;
        const vmin_error error = vmin_try(s, d, 1);
        *moved = !error && isfinite(s->trial.f.value) && s->newton.size > 0;
        return error;
    }
    double curvature = 0;
    vmin_error error = vmin_linearise(s, s->here.x);
    if (!error) error = vmin_hessian_along(s, d, s->trial.g, &curvature, NULL);
    const double step = -slope / curvature, square = vmin_dot(s->space, d, d);
    s->stiffest = fmax(s->stiffest, curvature / square);
    /* A slope that is rounding would send x far along a direction that may be null. */
    const double softness = curvature / square / s->stiffest;
    const double rounding =
        100 * DBL_EPSILON * s->stiffest * sqrt(vmin_dot(s->space, s->here.x, s->here.x));
    if (!error && !(softness > 1e-6) && !s->problem->regularised) error = doubt_definiteness(s);
    const bool is_noise =
        softness < 1e-6 && !(s->pointwise.m > 0) && -slope <= rounding * sqrt(square);
    if (!error && vmin_is_running(s) && !(curvature > 0)) error = ask_newton_system(s);
    if (error || !vmin_is_running(s) || is_noise || !(step > 0 && isfinite(step))) return error;
    vmin_add(s->space, s->here.x, step, d, s->trial.x);
    vmin_add(s->space, s->here.g, step, s->trial.g, s->trial.g);
    s->trial.f = (vmin_value){s->here.f.value + step * slope / 2, s->here.f.magnitude};
    s->gamma = step;
    *moved = s->by_recurrence = true;
    return VMIN_OK;
}

vmin_error vmin_refresh(vmin_solver *s, bool *refreshed)
{
    *refreshed = s->by_recurrence;
    if (!s->by_recurrence) return VMIN_OK;
    s->by_recurrence = s->newton.known = s->assessed = false;
    return vmin_evaluate(s, s->here.x, &s->here.f, s->here.g);
}

vmin_error vmin_test_quadratic_bounded(vmin_solver *s)
{
    const size_t k = s->result.iterations;
    if (!s->problem->is_quadratic) return VMIN_OK;
    if (s->newton.known && s->newton.modified) report_unbounded(s, s->newton.curvature);
    if (!vmin_is_running(s) || k < FIRST_DOUBT || (k & (k - 1)) != 0) return VMIN_OK;
    const bool shrinking = s->result.gradient_norm < 0.9 * s->result.history[k / 2].gradient_norm;
    return shrinking || s->problem->regularised ? VMIN_OK : doubt_definiteness(s);
}

vmin_error vmin_test_quadratic_convex(vmin_solver *s)
{
    const vmin_monotonicity *known = &s->result.monotonicity;
    vmin_spectrum found = {.lowest =
                               known->verdict == VMIN_VIOLATED ? known->witness.curvature : 0};
    vmin_error error = VMIN_OK;
    if (s->options.check == VMIN_CHECK_OFF)
        error = vmin_measure_spectrum(s, s->here.x, 0, &found, s->trial.g);
    if (!error && found.lowest < 0) report_unbounded(s, found.lowest);
    return error || !vmin_is_running(s) ? error : ask_newton_system(s);
}
