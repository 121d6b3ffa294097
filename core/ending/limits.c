#include "core/ending/limits.h"

#include "core/ending/halt.h"
#include "core/method/method.h"

#include <math.h>

void vmin_report_noise_unreached(vmin_solver *s, vmin_status status)
{
    vmin_finish(s, status,
                "after %zu iterations the residual is %.3g, and has not come down to the %.3g that "
                "`noise` allows. If `noise` is given too small, x is fitting it",
                s->result.iterations, sqrt(2 * s->here.f.value), sqrt(2 * s->problem->enough));
}

/* Whether x went on growing through the second half of a long run. */
static bool is_wandering(const vmin_result *result)
{
    const vmin_record *first = result->history, *last = first + result->iterations;
    return result->iterations >= 1000 && last->size > 100 * fmax(1, first->size) &&
           last->size > 1.2 * first[result->iterations / 2].size;
}

void vmin_test_limits(vmin_solver *s)
{
    const vmin_result *result = &s->result;
    const char *advice = s->method->follows_gradient ? ", or try the method `newton`" : "";
    if (is_wandering(result)) advice = ", but x keeps growing, so there may be no minimum that way";
    const bool spent = (double)result->iterations >= s->options.max_iterations;
    if (spent && s->problem->regularised)
        vmin_report_noise_unreached(s, VMIN_ITERATION_LIMIT);
    else if (spent)
        vmin_finish(s, VMIN_ITERATION_LIMIT,
                    "reached the limit of %zu iterations, with |F| = %.3g from %.3g at the start. "
                    "Raise `max_iterations`%s",
                    result->iterations, result->gradient_norm, result->history[0].gradient_norm,
                    advice);
    else
        vmin_end_if_due(s, advice);
}

/* Whether f fell about as far in the second half of the run as in the first. */
static bool is_still_falling(const vmin_result *result)
{
    const double first = result->history[0].value, last = result->history[result->iterations].value;
    const double middle = result->history[result->iterations / 2].value;
    return middle - last > (first - middle) / 4;
}

static void report_unbounded(vmin_solver *s)
{
    vmin_finish(s, VMIN_UNBOUNDED,
                "f falls without limit: it is %.3g where x has reached a size of %.3g. Check "
                "the signs in the functional, and that nothing is left free to drift",
                s->here.f.value, vmin_largest(s->space, s->here.x));
}

/* Whether f has fallen in proportion to a great distance, and so to far below zero. */
static bool has_plunged(const vmin_solver *s)
{
    const vmin_record *first = s->result.history, *last = first + s->result.iterations;
    return last->value < -1e6 * fabs(first->value) && last->size > 1e8 * fmax(1, first->size) &&
           -last->value > 1e-9 * first->gradient_norm * last->size &&
           s->problem->residual_count == 0;
}

void vmin_report_runaway(vmin_solver *s)
{
    if (has_plunged(s)) {
        report_unbounded(s);
        return;
    }
    vmin_finish(
        s, VMIN_STALLED,
        "f levels off as x runs away, and shows no minimum in this direction: |F| = %.3g "
        "where x has reached a size of %.3g. A term that penalises large x would give it one",
        s->result.gradient_norm, vmin_largest(s->space, s->here.x));
}

/* Past this the gradient would vanish by underflow, and pass for that of a minimum. The last
 * iterate is still in s->trial. An unknown that is heading for a bound is not running away. */
static bool is_fading(vmin_solver *s)
{
    const double norm = s->result.gradient_norm;
    if (!(norm > 0 && norm < 1e-140 && s->largest_gradient > 1e-100)) return false;
    double *back = s->trial.x;
    vmin_add(s->space, back, -1, s->here.x, back);
    for (size_t i = 0; s->held && i < s->space->size; i++)
        if (isfinite(back[i] > 0 ? s->problem->lower[i] : s->problem->upper[i])) back[i] = 0;
    return vmin_relative_size(s, back) > 1e-4;
}

/* A fit creeps up a valley to infinity long before x is large, as when two exponentials merge. */
static bool is_creeping_away(const vmin_solver *s)
{
    const size_t k = s->result.iterations;
    const vmin_record *first = s->result.history, *middle = first + k / 2, *last = first + k;
    return s->problem->residual_count > 0 && k >= 500 && last->size > 10 * first->size &&
           last->size > 1.1 * middle->size && middle->value - last->value < 1e-5 * last->value;
}

void vmin_test_runaway(vmin_solver *s)
{
    if (s->result.iterations == 0) return;
    const double value = s->here.f.value, size = s->result.history[s->result.iterations].size;
    const double fall = s->result.history[0].value - value;
    /* A step may have landed on a minimum that is that far away. A quadratic has its own test. */
    const bool is_level = s->result.gradient_norm * size < 1e-12 * fall && value >= 0;
    const bool has_landed = size < 1e150 && (is_level || s->problem->is_quadratic);
    const bool far = (size > s->farthest && !has_landed) || value < -1e280;
    const bool is_in_pit = s->result.iterations >= 200 && has_plunged(s) && vmin_has_drifted(s) &&
                           size > 1e16 * fmax(1, s->result.history[0].size);
    if (is_in_pit || (far && is_still_falling(&s->result) && s->problem->residual_count == 0))
        report_unbounded(s);
    else if (far || is_creeping_away(s) || is_fading(s))
        vmin_report_runaway(s);
}

/* At a cusp the gradient grows as large, but f settles. */
void vmin_test_pole(vmin_solver *s)
{
    const vmin_record *first = s->result.history, *last = first + s->result.iterations;
    if (last->gradient_norm > 1e100 * first->gradient_norm && last > first + 1 &&
        last[-2].value - last->value > 1e-3 * (first->value - last->value))
        vmin_finish(s, VMIN_UNBOUNDED,
                    "f falls without limit towards a pole: it is %.6g, and |F| has grown to %.3g. "
                    "Keep x away from there with a bound",
                    last->value, last->gradient_norm);
}

bool vmin_has_drifted(const vmin_solver *s)
{
    const size_t k = s->result.iterations;
    const vmin_record *first = s->result.history, *middle = first + k / 2, *last = first + k;
    const bool steep = last->gradient_norm > 1e-3 * s->largest_gradient ||
                       s->noise.gradient > 1e-3 * s->largest_gradient;
    if (last->size > 1e8 * fmax(1, first->size) && steep) return true;
    return k >= 50 && last->size > 1e4 * fmax(1, first->size) && last->size > 2 * middle->size &&
           middle->value - last->value < 1e-4 * fabs(last->value);
}
