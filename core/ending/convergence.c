#include "core/ending/convergence.h"

#include "core/ending/examine.h"
#include "core/ending/stopping.h"
#include "core/method/method.h"
#include "core/newton/system.h"
#include "core/quadratic.h"
#include "core/theory/monotonicity.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

enum { EXTRA_STEPS = 3 };

static bool is_just_resumed(const vmin_solver *s)
{
    return s->resumed && s->result.iterations == 0;
}

/* Half the tolerance is a margin for the estimate. An answer that was accepted with that margin is
 * not asked for it again, when a second estimate comes out a little larger. */
static bool is_step_small(const vmin_solver *s)
{
    const vmin_newton_step *step = &s->newton;
    const double tolerance = s->options.tolerance;
    if (!step->solved || (step->landing && !s->bounds.refused)) return false;
    if (step->size == 0) return true;
    if (!(step->size <= (is_just_resumed(s) ? tolerance : tolerance / 2))) return false;
    return step->decrease <= fmax(tolerance * s->decrease, vmin_value_noise(s)) ||
           vmin_resolution(s, step->d) >= 0.25;
}

/* A rough solve can miss a soft direction. The problem's own m shows when none can hide. */
static vmin_error can_trust_rough_step(vmin_solver *s, bool *trusted)
{
    *trusted = vmin_is_taken_on_trust(s);
    if (*trusted || !s->problem->is_field) return VMIN_OK;
    const vmin_error error = vmin_survey(s);
    const double allowed = 50 * s->options.tolerance * vmin_field_scale(s);
    *trusted = s->pointwise.m > 0 && s->result.gradient_norm <= allowed * s->pointwise.m;
    return error;
}

/* Newton's step understates the error where the curvature dies away. So go the whole tolerance
 * along it, and ask that f be rising by then. If it is not, *beyond is the step to there. */
static vmin_error look_beyond(vmin_solver *s, double *beyond)
{
    const double step = fmax(s->options.tolerance, 64 * DBL_EPSILON) / s->newton.size;
    if (!isfinite(step) || s->problem->is_quadratic) return VMIN_OK;
    double slope;
    const vmin_error error = vmin_try_for_slope(s, s->newton.d, step, &slope);
    if (slope < 0) *beyond = step;
    return error;
}

static vmin_error confirm_step(vmin_solver *s, bool *confirmed)
{
    bool trusted = false;
    double beyond = 0;
    vmin_error error = can_trust_rough_step(s, &trusted);
    if (!error) error = vmin_solve_newton_system(s, !trusted);
    if (!error && !trusted && is_step_small(s)) error = look_beyond(s, &beyond);
    *confirmed = !error && is_step_small(s) && beyond == 0;
    if (error || *confirmed) return error;
    if (s->method->follows_gradient) {
        const double share = fmax(1e-3, fmin(0.7, s->options.tolerance / 2 / s->newton.size));
        s->confirm_below = share * s->result.gradient_norm;
        if (beyond > 0 && s->method->search)
            s->gamma = s->options.tolerance / vmin_relative_size(s, s->direction);
        return VMIN_OK;
    }
    error = s->method->direct(s);
    if (beyond > 0) s->gamma = beyond;
    return error;
}

/* Newton's step is in hand, and gains many digits for one evaluation. `auto` takes it, once. */
static vmin_error polish(vmin_solver *s)
{
    const double steps = (double)s->result.iterations;
    if (s->options.method != 0 || s->problem->is_field || s->polished || s->newton.modified)
        return VMIN_OK;
    if (steps == 0 || steps >= s->options.max_iterations ||
        !(vmin_resolution(s, s->newton.d) < 0.01))
        return VMIN_OK;
    s->polished = true;
    const vmin_error error = vmin_try(s, s->newton.d, 1);
    if (error || !(s->trial.f.value <= s->here.f.value + vmin_value_noise(s))) return error;
    vmin_mask(s->space, s->held, s->trial.g);
    s->escaping = vmin_largest(s->space, s->trial.g) < vmin_largest(s->space, s->here.g) / 2;
    vmin_copy(s->space, s->newton.d, s->direction);
    s->gamma = 1;
    return VMIN_OK;
}

/* A factor that was kept from the last iterate can aim a step, but not vouch for an answer. The
 * check needs F' here in any case. */
static vmin_error confirm_afresh(vmin_solver *s, bool *confirmed)
{
    if (!s->problem->is_long_sum || s->hessian.is_here) return VMIN_OK;
    s->newton.known = false;
    const vmin_error error = vmin_solve_newton_system(s, true);
    *confirmed = is_step_small(s);
    return error;
}

/* A method that converges fast gets a few more steps, while they would still change f's digits. */
static bool is_gaining_digits(vmin_solver *s)
{
    const double digits = fmax(s->options.tolerance * fabs(s->here.f.value), vmin_value_noise(s));
    const bool polishes = s->options.method == 0 && s->method == &vmin_newton;
    if (!s->method->is_superlinear || polishes || s->problem->is_field ||
        s->extra_steps >= EXTRA_STEPS ||
        (double)s->result.iterations >= s->options.max_iterations || s->result.iterations == 0)
        return false;
    const bool gaining = s->newton.decrease > digits && vmin_resolution(s, s->newton.d) < 1e-4;
    s->extra_steps += gaining;
    return gaining;
}

static bool is_at_given_floor(const vmin_solver *s)
{
    const double error = s->options.gradient_error;
    return error > 0 && (s->result.gradient_norm <= 2 * error ||
                         (s->fixed.M > 0 && !s->fixed.provisional && s->fixed.bound <= error));
}

static vmin_error stop_at_noise(vmin_solver *s)
{
    bool refreshed = false;
    const vmin_error error = vmin_refresh(s, &refreshed);
    if (error || refreshed) return error ? error : vmin_decide_again(s);
    vmin_finish(s, VMIN_CONVERGED,
                "the residual, %.3g, is down to the noise, and further steps would only fit that",
                sqrt(2 * s->here.f.value));
    vmin_leave_unchecked(s, "the run stops at the noise, short of the minimiser");
    return VMIN_OK;
}

/* The error that so small a step leaves is about its square. A start needs no more proof of that,
 * and no value or gradient. */
static bool end_coarse_run(vmin_solver *s)
{
    const vmin_newton_step *step = &s->newton;
    if (!vmin_is_taken_on_trust(s) || s->method != &vmin_newton || s->held ||
        !s->problem->is_smooth)
        return false;
    if (!step->solved || step->modified || !(100 * step->size * step->size <= s->options.tolerance))
        return false;
    vmin_add(s->space, s->here.x, 1, step->d, s->here.x);
    s->decrease += step->decrease;
    vmin_finish(s, VMIN_CONVERGED, "Newton's last step was %.2g of x", step->size);
    return true;
}

static bool is_next_step_small(const vmin_solver *s)
{
    return s->gamma * vmin_least_relative_size(s, s->direction) <= s->options.tolerance &&
           s->gamma * vmin_relative_size(s, s->direction) <= s->options.tolerance;
}

vmin_error vmin_test_convergence(vmin_solver *s)
{
    char grounds[VMIN_NOTE_SIZE];
    const double norm = s->result.gradient_norm, tolerance = s->options.tolerance;
    if (s->problem->unknowns == 0) return vmin_examine(s, "every value is fixed by the boundary");
    if (s->problem->regularised && s->here.f.value <= s->problem->enough) return stop_at_noise(s);
    if (end_coarse_run(s)) return VMIN_OK;
    if (is_at_given_floor(s)) {
        snprintf(grounds, sizeof grounds,
                 "|F| = %.3g is at the floor that `gradient_error` = %g sets", norm,
                 s->options.gradient_error);
        return vmin_examine(s, grounds);
    }
    const bool likely =
        s->method->follows_gradient
            ? norm == 0 || is_just_resumed(s) || (norm <= s->confirm_below && is_next_step_small(s))
            : is_step_small(s);
    bool confirmed = false;
    vmin_error error = likely ? confirm_step(s, &confirmed) : VMIN_OK;
    if (!error && confirmed && is_gaining_digits(s)) return VMIN_OK;
    if (!error && confirmed) error = polish(s);
    if (!error && confirmed && !s->escaping) error = confirm_afresh(s, &confirmed);
    if (error || !confirmed || s->escaping) return error;
    snprintf(grounds, sizeof grounds,
             "the step that remains is %.2g of x, within the tolerance of %g, and |F| = %.3g",
             s->newton.size, tolerance, norm);
    return vmin_examine(s, grounds);
}
