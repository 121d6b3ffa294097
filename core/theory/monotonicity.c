#include "core/theory/monotonicity.h"

#include "core/method/method.h"
#include "core/metric.h"
#include "core/theory/ball.h"
#include "core/theory/noise.h"
#include "core/theory/proof.h"
#include "core/theory/secant.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

enum { MOST_ROUNDS = 8 };

/* Each ball is this much larger than the m so far requires, so that the rounds end. */
static const double ROOM = 1.2;

static void conclude(vmin_monotonicity *found, vmin_verdict verdict, const char *format, ...)
    VMIN_PRINTF(3, 4);

static void conclude(vmin_monotonicity *found, vmin_verdict verdict, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(found->reason, sizeof found->reason, format, arguments);
    va_end(arguments);
    found->verdict = verdict;
}

/* |F| + h. A solve with T that is cut short leaves the norm a little small. */
static vmin_error bound_gradient(vmin_solver *s, double *bound)
{
    const bool rough = s->result.metric != VMIN_METRIC_EUCLIDEAN && s->problem->is_field &&
                       !s->method->follows_gradient;
    double norm = s->result.gradient_norm, factor = 1 + 1e-9;
    vmin_error error = vmin_estimate_noise(s);
    if (rough) factor = s->method == &vmin_newton ? vmin_rough_norm_factor(s) : NAN;
    if (!error && isnan(factor)) {
        error = vmin_metric_solve(s, s->here.g, VMIN_CLOSELY, s->trial.x, &norm);
        factor = 1.02;
    }
    *bound = factor * norm + s->noise.gradient + s->options.gradient_error;
    return error;
}

/* Kantorovich's bound from the integrand. It leaves the verdict unchecked where it says nothing. */
static vmin_error estimate_pointwise(vmin_solver *s, double radius, vmin_monotonicity *found)
{
    vmin_error error = vmin_survey(s);
    vmin_curvature on_ball = s->pointwise;
    for (int round = 0; round < MOST_ROUNDS && !error && on_ball.m > 0; round++) {
        const double reach = isnan(radius) ? ROOM * found->gradient_bound / on_ball.m : radius;
        error = s->problem->operations->curvature(s->problem, s->here.x, reach, true, &on_ball);
        if (error || !(on_ball.m > 0 && isfinite(on_ball.M)) || on_ball.obstacle[0]) break;
        if (isnan(radius) && !(found->gradient_bound / on_ball.m <= reach)) continue;
        found->m = on_ball.m;
        found->M = on_ball.M;
        conclude(found, VMIN_ESTIMATED, "%s",
                 on_ball.grounds ? on_ball.grounds
                                 : "from the integrand's second derivative at each point");
        break;
    }
    return error;
}

/* Samples miss the worst of a curvature that varies, so a share of the variation is added. */
static void take_samples(const vmin_ball *ball, vmin_monotonicity *found)
{
    const double fall = ball->centre.m - ball->m, rise = ball->M - ball->centre.M;
    found->m = ball->m > 0 ? ball->m - fmin(fall, ball->m) / 10 : ball->m;
    found->M = ball->M + rise / 10;
}

static void judge_samples(const vmin_ball *ball, bool consistent, vmin_monotonicity *found)
{
    const vmin_spectrum *centre = &ball->centre;
    if (ball->lowest < 0) {
        found->m = fmin(found->m, ball->lowest);
        conclude(found, VMIN_VIOLATED, "the curvature is %.3g %s", ball->lowest,
                 centre->lowest < 0 ? "at the centre of the ball" : "at a point of the ball");
    } else if (isnan(centre->lowest)) {
        conclude(found, VMIN_UNCHECKED, "the second derivative is not finite");
    } else if (isnan(ball->m)) {
        conclude(found, VMIN_DEGENERATE, "f or its curvature is not finite on part of the ball");
    } else if (consistent) {
        conclude(found, VMIN_ESTIMATED, "from the curvature at points of the ball");
    } else if (!(centre->m > 0) && centre->lowest > 0 && !centre->settled) {
        conclude(found, VMIN_DEGENERATE,
                 "the least curvature, at most %.3g, is too small beside the greatest, %.3g, for "
                 "Lanczos to resolve",
                 centre->lowest, centre->highest);
    } else if (!(centre->m > 0)) {
        conclude(found, VMIN_DEGENERATE, "the least curvature cannot be told from zero");
    } else {
        conclude(found, VMIN_DEGENERATE,
                 "the least curvature falls from %.3g at the centre to %.3g within the ball",
                 centre->lowest, ball->lowest);
    }
    if (found->verdict == VMIN_DEGENERATE && !(found->m > 0)) found->m = 0;
}

static bool holds_its_radius(const vmin_monotonicity *found)
{
    return found->m > 0 && found->gradient_bound / found->m <= found->radius;
}

static vmin_error estimate_by_sampling(vmin_solver *s, double radius, bool pointwise,
                                       vmin_monotonicity *found)
{
    bool consistent = false;
    vmin_ball ball;
    vmin_error error = vmin_ball_open(&ball, s, pointwise);
    const int rounds = !isnan(radius) ? 1 : ball.costly ? MOST_ROUNDS / 2 : MOST_ROUNDS;
    take_samples(&ball, found);
    found->radius = isnan(radius) ? 0 : radius;
    for (int round = 0; round < rounds && !error && !consistent; round++) {
        /* Where samples are dear, an m that has collapsed is not chased further. */
        if (isnan(radius) && !(found->m > (ball.costly ? fmax(0, ball.centre.m / 100) : 0))) break;
        if (isnan(radius)) found->radius = ROOM * found->gradient_bound / found->m;
        if (!isfinite(found->radius)) break;
        if (!s->problem->is_quadratic) error = vmin_ball_sample(&ball, found->radius);
        take_samples(&ball, found);
        /* Where the curvature varies, the answer may lie off the two likeliest lines. */
        const bool widely = !isnan(radius) || (holds_its_radius(found) && vmin_ball_varies(&ball));
        if (!error && widely && !s->problem->is_quadratic) {
            error = vmin_ball_sample_widely(&ball, found->radius);
            take_samples(&ball, found);
        }
        consistent = isnan(radius) ? holds_its_radius(found) : found->m > 0;
    }
    if (!error) judge_samples(&ball, consistent, found);
    vmin_ball_close(&ball);
    return !error && ball.outgrown ? estimate_by_sampling(s, radius, false, found) : error;
}

static vmin_error test_secants(vmin_solver *s, vmin_monotonicity *found)
{
    double least = INFINITY;
    const vmin_error error = vmin_least_secant(s, found->radius, found->M, &least);
    if (error || least >= 0.95 * found->m) return error;
    conclude(found, VMIN_DEGENERATE,
             "the second derivative is at least %.3g wherever it was measured, but between those "
             "points the slope rises at a rate of only %.3g, as across a kink",
             found->m, least);
    found->m = 0;
    return VMIN_OK;
}

static void forget(vmin_monotonicity *found)
{
    found->m = found->M = found->radius = found->gradient_bound = NAN;
    found->verdict = VMIN_UNCHECKED;
    found->obstacle[0] = '\0';
}

vmin_error vmin_estimate(vmin_solver *s, double radius)
{
    vmin_monotonicity *found = &s->result.monotonicity;
    s->assessed = false;
    forget(found);
    if (s->problem->unknowns == 0) {
        conclude(found, VMIN_UNCHECKED, "nothing is free to vary");
        return VMIN_OK;
    }
    vmin_error error = bound_gradient(s, &found->gradient_bound);
    if (!error) error = estimate_pointwise(s, radius, found);
    if (!error && found->verdict != VMIN_ESTIMATED)
        error = estimate_by_sampling(s, radius, true, found);
    if (error || found->verdict != VMIN_ESTIMATED) return error;
    found->radius = isnan(radius) ? found->gradient_bound / found->m : radius;
    return s->problem->is_smooth || s->problem->is_quadratic ? VMIN_OK : test_secants(s, found);
}

/* The user's constants hold on a larger set, perhaps, so the safer of each pair is kept. */
static void include_given(vmin_solver *s, double radius)
{
    vmin_monotonicity *found = &s->result.monotonicity;
    if (found->verdict != VMIN_ESTIMATED || isnan(s->options.curvature[0])) return;
    found->m = fmin(found->m, s->options.curvature[0]);
    found->M = fmax(found->M, s->options.curvature[1]);
    if (isnan(radius)) found->radius = found->gradient_bound / found->m;
}

void vmin_leave_unchecked(vmin_solver *s, const char *reason)
{
    forget(&s->result.monotonicity);
    conclude(&s->result.monotonicity, VMIN_UNCHECKED, "%s", reason);
    s->result.error_bound = NAN;
    s->assessed = true;
}

vmin_error vmin_assess(vmin_solver *s, double radius)
{
    vmin_monotonicity *found = &s->result.monotonicity;
    if (s->options.check == VMIN_CHECK_OFF) vmin_leave_unchecked(s, "`check` is off");
    if (s->assessed) return VMIN_OK;
    vmin_error error = vmin_estimate(s, radius);
    const bool compiled = s->problem->compiled;
    if (!error && s->options.check == VMIN_CHECK_PROVE) error = vmin_prove(s, radius);
    /* The proof compares more points, and may find that the estimate was of the wrong function. */
    if (compiled && !s->problem->compiled)
        conclude(found, VMIN_UNCHECKED,
                 "the compiled form differs from the function within the ball");
    include_given(s, radius);
    s->result.error_bound = found->verdict >= VMIN_ESTIMATED
                                ? nextafter(found->gradient_bound / found->m, INFINITY)
                                : NAN;
    s->assessed = !error;
    return error;
}

static vmin_error measure_here(vmin_solver *s, vmin_spectrum *found)
{
    return vmin_measure_spectrum(s, s->here.x, 0, found, s->trial.g);
}

vmin_error vmin_curvature_here(vmin_solver *s, vmin_spectrum *found)
{
    const vmin_error error = vmin_survey(s);
    const double m = s->pointwise.m, M = s->pointwise.M;
    *found = (vmin_spectrum){m, M, m, M, true};
    return error || m > 0 ? error : measure_here(s, found);
}

vmin_error vmin_test_given_curvature(vmin_solver *s)
{
    const double m = s->options.curvature[0], M = s->options.curvature[1];
    if (isnan(m) || s->problem->unknowns == 0) return VMIN_OK;
    vmin_spectrum found;
    vmin_error error = vmin_survey(s);
    if (error || (s->pointwise.m >= m && s->pointwise.M <= M)) return error;
    error = measure_here(s, &found);
    if (error) return error;
    /* The widening holds the measurement's own error, so it is allowed on the other side too. */
    const double slack = 1e-6, noisy = s->options.gradient_error > 0 ? 1 : 0;
    const double low = found.lowest + noisy * (found.lowest - found.m);
    const double high = found.highest - noisy * 3 * (found.M - found.highest);
    if (low < (1 - slack) * m || high > (1 + slack) * M)
        vmin_finish(s, VMIN_NOT_MONOTONE,
                    "the given `curvature` is false: it says m = %g and M = %g, but at iteration "
                    "%zu the curvature ranges from %.6g to %.6g. Correct it, or leave it out to "
                    "have it measured",
                    m, M, s->result.iterations, found.lowest, found.highest);
    return VMIN_OK;
}

double vmin_rate(const vmin_monotonicity *found)
{
    return found->verdict >= VMIN_ESTIMATED ? (found->M - found->m) / (found->M + found->m) : NAN;
}

const char *vmin_verdict_name(vmin_verdict verdict)
{
    static const char *const names[] = {"unchecked", "violated", "degenerate", "estimated",
                                        "proved"};
    return names[verdict];
}
