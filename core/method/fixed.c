/* Yakovlev's fixed step: x <- x - 2/(M + m) F(x). By Theorem 1, |F| then shrinks each step by
 * q = (M - m)/(M + m), and the run watches that it does. */
#include "core/method/method.h"

#include "core/bounds.h"
#include "core/metric.h"
#include "core/theory/monotonicity.h"
#include "core/theory/noise.h"

#include <math.h>

enum { MOST_RETRIES = 60, FIRST_REVIEW = 16 };

static bool is_given(const vmin_solver *s)
{
    return !isnan(s->options.curvature[0]);
}

static void refuse(vmin_solver *s, const vmin_spectrum *found)
{
    const char *advice = "The methods `newton` and `steepest` do not need that";
    if (isnan(found->lowest))
        vmin_finish(s, VMIN_NOT_MONOTONE,
                    "the fixed step needs a finite second derivative, and there is none at "
                    "iteration %zu. %s",
                    s->result.iterations, advice);
    else
        vmin_finish(s, VMIN_NOT_MONOTONE,
                    "the fixed step needs positive curvature, but at iteration %zu it ranges from "
                    "%.3g to %.3g. %s",
                    s->result.iterations, found->lowest, found->highest, advice);
}

/* The curvature at the iterate alone. Ends the run unless it is positive. */
static vmin_error measure_here(vmin_solver *s, double *m, double *M)
{
    vmin_spectrum found;
    const vmin_error error = vmin_curvature_here(s, &found);
    if (error) return error;
    *m = fmax(found.m, found.lowest / 2);
    *M = found.M;
    if (!(*m > 1e-14 * *M && isfinite(*M))) refuse(s, &found);
    return VMIN_OK;
}

static vmin_error choose_constants(vmin_solver *s)
{
    s->fixed.bound = s->result.gradient_norm;
    if (is_given(s)) {
        s->fixed.m = s->options.curvature[0];
        s->fixed.M = s->options.curvature[1];
        return s->options.check == VMIN_CHECK_OFF ? VMIN_OK : vmin_test_given_curvature(s);
    }
    const vmin_monotonicity *ball = &s->result.monotonicity;
    vmin_error error = vmin_estimate(s, NAN);
    if (error) return error;
    const double m = ball->m, M = ball->M;
    const bool holds = ball->verdict == VMIN_ESTIMATED;
    error = measure_here(s, &s->fixed.m, &s->fixed.M);
    if (error || !vmin_is_running(s)) return error;
    /* A field's ball holds spikes that grow as the grid is refined, and the iterates have none. */
    const double worth = s->problem->is_field ? 1.5 : 100;
    s->fixed.provisional = !(holds && M / m <= worth * s->fixed.M / s->fixed.m);
    if (s->fixed.provisional) {
        vmin_note(s->space->context,
                  "Theorem 1's ball about the start gives no useful m and M, so the fixed step "
                  "takes them from the iterates, with no guaranteed rate");
    } else {
        s->fixed.m = m;
        s->fixed.M = M;
    }
    return VMIN_OK;
}

/* Constants from a distant point may be needlessly cautious by now. */
static vmin_error review_constants(vmin_solver *s)
{
    double m = 0, M = 0;
    const vmin_error error = measure_here(s, &m, &M);
    if (!error && (M < s->fixed.M / 2 || m > 4 * s->fixed.m || m < s->fixed.m)) {
        s->fixed.m = m;
        s->fixed.M = 1.05 * M;
    }
    return error;
}

static vmin_error direct(vmin_solver *s)
{
    const size_t k = s->result.iterations;
    vmin_error error = VMIN_OK;
    vmin_scale(s->space, -1, s->direction, s->direction);
    if (s->problem->unknowns == 0) return VMIN_OK;
    if (s->fixed.M == 0)
        error = choose_constants(s);
    else if (s->fixed.provisional && (s->fixed.m == 0 || (k >= FIRST_REVIEW && (k & (k - 1)) == 0)))
        error = review_constants(s);
    s->gamma = 2 / (s->fixed.M + s->fixed.m);
    return error;
}

static double rate(const vmin_solver *s)
{
    return (s->fixed.M - s->fixed.m) / (s->fixed.M + s->fixed.m);
}

/* Tries the step. The new F goes in s->spare, and its norm is NaN outside the domain. */
static vmin_error try_step(vmin_solver *s, double *norm)
{
    s->gamma = 2 / (s->fixed.M + s->fixed.m);
    *norm = NAN;
    vmin_error error = vmin_reserve(s->space, &s->spare);
    if (!error) error = vmin_try(s, s->direction, s->gamma);
    if (error || !isfinite(s->trial.f.value)) return error;
    return vmin_metric_solve(s, s->trial.g, VMIN_EXACTLY, s->spare, norm);
}

/* Each of the two gradients may be off by h. */
static bool has_contracted(const vmin_solver *s, double norm)
{
    const double allowed = (rate(s) + 1e-7) * s->result.gradient_norm;
    const bool rose = s->fixed.provisional &&
                      s->trial.f.value > s->here.f.value + 4 * vmin_value_noise(s) &&
                      s->options.gradient_error == 0;
    return !rose && norm <= allowed + 2 * s->options.gradient_error + 4 * s->noise.gradient;
}

/* The secant shows which constant was wrong. True if it was M, and the step must be redone. */
static bool correct_constants(vmin_solver *s, double norm)
{
    const double before = s->result.gradient_norm, ratio = norm / before;
    const double kept = -vmin_dot(s->space, s->trial.g, s->direction) / before / before;
    const double stiffest = sqrt(ratio * ratio - 2 * kept + 1) / s->gamma;
    const double outer = (ratio * ratio - 2 * kept + 1) / (1 - kept) / s->gamma;
    s->fixed.provisional = true;
    vmin_note(s->space->context,
              "|F| shrank more slowly than the estimated m and M promised, so they were corrected");
    /* A step that lands higher, or as steep on the far side, was too long whatever the secant says.
     */
    const bool overshot =
        !(s->trial.f.value <= s->here.f.value + vmin_value_noise(s)) || kept < -0.999;
    if (overshot || stiffest > s->fixed.M || (kept < 0 && outer > s->fixed.M)) {
        s->fixed.M =
            overshot ? 4 * s->fixed.M : fmin(4 * s->fixed.M, 1.1 * fmax(s->fixed.M, outer));
        return true;
    }
    s->fixed.m = 0; /* to be measured at the new iterate */
    return false;
}

static void report_false_constants(vmin_solver *s, double norm)
{
    vmin_finish(
        s, VMIN_NOT_MONOTONE,
        "the given `curvature` is false: m = %g and M = %g promise that |F| shrinks by %.4g "
        "a step, but step %zu took it from %.4g to %.4g. Leave `curvature` out to have it "
        "measured, or give `gradient_error` if the gradient is noisy",
        s->fixed.m, s->fixed.M, rate(s), s->result.iterations + 1, s->result.gradient_norm, norm);
}

/* A projected step changes which entries count in F, so its norm need not shrink. The step is
 * watched by its own secant instead: f falls along it if that is below M + m. */
static vmin_error advance_within_bounds(vmin_solver *s, bool *moved)
{
    vmin_drop_blocked(s, s->direction);
    double share = 1;
    for (int retry = 0; retry < MOST_RETRIES && !*moved && vmin_is_running(s); retry++) {
        double before, after;
        s->gamma = share * 2 / (s->fixed.M + s->fixed.m);
        vmin_error error = vmin_try(s, s->direction, s->gamma);
        if (error) return error;
        vmin_chord_slopes(s, &before, &after);
        *moved = isfinite(s->trial.f.value) && before < 0 && after < -before &&
                 s->trial.f.value <= s->here.f.value + 4 * vmin_value_noise(s);
        if (*moved || (before == 0 && isfinite(s->trial.f.value))) break;
        share /= 2;
        if (retry > 0 || s->bounds.bent) continue;
        error = is_given(s) ? vmin_test_given_curvature(s) : vmin_measure_noise(s);
        if (error) return error;
        if (s->result.gradient_norm <= 4 * s->noise.gradient) break;
        s->fixed.provisional = !is_given(s);
        if (s->fixed.provisional) s->fixed.M *= 2;
    }
    return VMIN_OK;
}

static vmin_error advance(vmin_solver *s, bool *moved)
{
    if (s->held) return advance_within_bounds(s, moved);
    for (int retry = 0; retry < MOST_RETRIES; retry++) {
        double norm;
        vmin_error error = try_step(s, &norm);
        if (error) return error;
        const double q = rate(s);
        if (!has_contracted(s, norm)) {
            if (!s->noise.measured) {
                error = vmin_measure_noise(s);
                if (error) return error;
                continue;
            }
            if (is_given(s)) {
                report_false_constants(s, norm);
                return VMIN_OK;
            }
            if (correct_constants(s, norm)) continue;
        }
        s->fixed.bound = s->fixed.m > 0 ? q * s->fixed.bound : norm;
        vmin_copy(s->space, s->spare, s->direction);
        s->result.gradient_norm = norm;
        *moved = s->norm_known = true;
        break;
    }
    return VMIN_OK;
}

const vmin_method vmin_fixed = {.name = "fixed",
                                .most_iterations = 100000,
                                .patience = 20,
                                .follows_gradient = true,
                                .needs_monotone = true,
                                .direct = direct,
                                .advance = advance};
