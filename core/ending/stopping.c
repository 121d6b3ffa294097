#include "core/ending/stopping.h"

#include "core/driver.h"
#include "core/ending/convergence.h"
#include "core/ending/examine.h"
#include "core/ending/limits.h"
#include "core/ending/probe.h"
#include "core/method/automatic.h"
#include "core/method/method.h"
#include "core/newton/system.h"
#include "core/quadratic.h"
#include "core/theory/noise.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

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
    if (!error) error = vmin_test_quadratic_bounded(s);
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
    if (!error && vmin_is_running(s)) error = vmin_test_convergence(s);
    if (!error && vmin_is_running(s)) error = vmin_test_quadratic_bounded(s);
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
