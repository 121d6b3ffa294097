#include "core/ending/stopping.h"

#include "core/bounds.h"
#include "core/driver.h"
#include "core/ending/examine.h"
#include "core/ending/limits.h"
#include "core/ending/probe.h"
#include "core/method/automatic.h"
#include "core/method/method.h"
#include "core/newton/system.h"
#include "core/quadratic.h"
#include "core/theory/monotonicity.h"
#include "core/theory/noise.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

enum { EXTRA_STEPS = 3 };

static void report_stall(vmin_solver *s)
{
    if (s->problem->regularised) {
        vmin_report_noise_unreached(s, VMIN_STALLED);
        return;
    }
    vmin_test_pole(s);
    if (!vmin_is_running(s)) return;
    const char *advice = s->problem->derivatives == VMIN_GIVEN
                             ? "If the gradient is noisy, give `gradient_error`"
                             : "A smoothed form, such as sqrt(t^2 + 1e-12) for |t|, may help";
    vmin_finish(s, VMIN_STALLED,
                "no step makes progress, but this is not shown to be a minimum: |F| = %.3g, and "
                "Newton's step is %.2g of x against a tolerance of %.2g. f may have a kink or the "
                "edge of its domain here. %s",
                s->result.gradient_norm, s->newton.size, s->options.tolerance, advice);
}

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
    if (!step->solved || (step->landing && !s->bounds.refused) ||
        (step->modified && s->problem->is_quadratic))
        return false;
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
    if (!isfinite(step)) return VMIN_OK;
    const vmin_error error = vmin_try(s, s->newton.d, step);
    if (!error && isfinite(s->trial.f.value) && vmin_path_slope(s, s->newton.d, step) < 0)
        *beyond = step;
    return error;
}

static vmin_error confirm_step(vmin_solver *s, bool *confirmed)
{
    bool trusted = false;
    double beyond = 0;
    vmin_error error = can_trust_rough_step(s, &trusted);
    if (!error) error = vmin_solve_newton_system(s, !trusted);
    if (!error && !trusted && !s->problem->is_quadratic && is_step_small(s))
        error = look_beyond(s, &beyond);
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

static vmin_error test_convergence(vmin_solver *s)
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
    if (error || !confirmed || s->escaping) return error;
    snprintf(grounds, sizeof grounds,
             "the step that remains is %.2g of x, within the tolerance of %g, and |F| = %.3g",
             s->newton.size, tolerance, norm);
    return vmin_examine(s, grounds);
}

/* What f cannot show. A noisy f counts only if it has fallen to the size of its noise. */
static double negligible_decrease(const vmin_solver *s)
{
    const double size = fabs(s->here.f.value), noise = 2 * vmin_value_noise(s);
    if (!s->problem->has_value) return DBL_EPSILON * s->decrease;
    return size <= 1e3 * noise ? noise : fmin(noise, 64 * DBL_EPSILON * size);
}

/* Rounding along a stiff direction can hide a real slope along a soft one, which Newton's step
 * still shows. So does a kink, whose noise is also as large as the gradient ever was. */
static vmin_error is_at_rounding_floor(vmin_solver *s, bool *floor)
{
    const double norm = s->result.gradient_norm;
    double rounding = 0;
    vmin_error error = vmin_measure_noise(s);
    if (!error) error = vmin_rounding_of_x(s, &rounding);
    if (!error) error = vmin_solve_newton_system(s, true);
    const double noise = s->noise.gradient;
    const bool is_noise =
        norm <= 8 * rounding || (norm <= 2 * noise && noise <= 1e-4 * s->largest_gradient);

    const bool is_spent = s->newton.size <= fmax(s->options.tolerance, 1e-10) ||
                          s->newton.decrease <= negligible_decrease(s);
    /* As near as x can come to a bound on which f is not finite. */
    const bool is_at_edge = s->newton.landing && s->bounds.refused && s->newton.size <= 1e-14;
    *floor = (is_noise && is_spent) || is_at_edge || norm <= 16 * s->options.gradient_error;
    return error;
}

/* On an ill-conditioned problem |F| reaches a new low only now and then, however well it goes. */
static bool has_dwindled(vmin_solver *s)
{
    const size_t k = s->result.iterations;
    if (s->method->follows_gradient && s->method->search && k - s->progress_at < k / 3)
        return false;
    const double *d = s->method == &vmin_newton ? s->newton.d : s->direction;
    return s->result.history[k].step * vmin_relative_size(s, d) <= 1e-9;
}

vmin_error vmin_decide_when_stuck(vmin_solver *s, bool beaten)
{
    bool floor = false;
    s->idle_steps = 0;
    bool refreshed = false;
    vmin_error error = vmin_refresh(s, &refreshed);
    if (!error && refreshed) error = vmin_measure_iterate(s);
    if (!error && refreshed) error = s->method->direct(s);
    if (!error) error = is_at_rounding_floor(s, &floor);
    if (!error && s->problem->is_quadratic) error = vmin_test_quadratic_bounded(s);
    if (error || !vmin_is_running(s)) return error;
    if (floor) {
        char grounds[VMIN_NOTE_SIZE];
        snprintf(grounds, sizeof grounds,
                 "|F| = %.3g is at the floor that %s sets, where Newton's step is %.2g of x",
                 s->result.gradient_norm,
                 s->options.gradient_error > s->noise.gradient ? "`gradient_error`" : "rounding",
                 s->newton.size);
        error = vmin_examine(s, grounds);
    } else if (beaten || has_dwindled(s)) {
        vmin_spectrum centre;
        if (!s->method->needs_monotone && !s->problem->is_quadratic)
            error = vmin_probe(s, true, &centre);
        if (!error && !s->escaping && vmin_change_method(s)) {
            error = vmin_measure_iterate(s);
            if (!error) error = s->method->direct(s);
        } else if (!error && !s->escaping) {
            report_stall(s);
        }
    }
    if (!error && beaten && vmin_is_running(s) && !s->escaping) vmin_test_limits(s);
    return error;
}

static void count_idle_steps(vmin_solver *s)
{
    const vmin_record *now = s->result.history + s->result.iterations;
    const bool fell = s->result.iterations > 0 && now[-1].value - now->value > vmin_value_noise(s);
    if (fell || now->gradient_norm < s->best_gradient) {
        s->best_gradient = now->gradient_norm;
        s->idle_steps = 0;
        s->progress_at = s->result.iterations;
    } else {
        s->idle_steps++;
    }
}

vmin_error vmin_decide_whether_to_stop(vmin_solver *s)
{
    vmin_test_runaway(s);
    vmin_error error = vmin_is_running(s) ? s->method->direct(s) : VMIN_OK;
    if (!error && vmin_is_running(s)) error = test_convergence(s);
    if (!error && vmin_is_running(s) && s->problem->is_quadratic)
        error = vmin_test_quadratic_bounded(s);
    count_idle_steps(s);
    if (!error && vmin_is_running(s) && !s->escaping && s->idle_steps >= s->method->patience)
        error = vmin_decide_when_stuck(s, false);
    if (!error && vmin_is_running(s)) vmin_test_limits(s);
    return error;
}

vmin_error vmin_decide_again(vmin_solver *s)
{
    const vmin_error error = vmin_measure_iterate(s);
    return error ? error : vmin_decide_whether_to_stop(s);
}
