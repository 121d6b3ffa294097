#include "core/theory/ball.h"

#include "core/feasible.h"
#include "core/hessian.h"
#include "core/metric.h"
#include "core/newton/system.h"

#include <math.h>

/* Up to TINY unknowns every sample gets the whole spectrum. */
enum { TINY = 12, SCAN = 6, REFINEMENTS = 24, EXTRA_LINES = 6 };

/* A change in F' below this share of m is subtracted, and not looked into. */
static const double SLIGHT = 0.01;

/* Within this share of x, a smooth F' changes linearly along a line. */
static const double MINUTE = 1e-5;

static bool is_decided(const vmin_ball *ball)
{
    return isnan(ball->m) || ball->lowest < 0 || ball->outgrown;
}

static vmin_error record(vmin_ball *ball, const vmin_spectrum *found, const double *x,
                         const double *vector)
{
    vmin_solver *s = ball->s;
    vmin_monotonicity *result = &s->result.monotonicity;
    if (!(found->m >= ball->m)) ball->m = found->m;
    ball->M = fmax(ball->M, found->M);
    /* Far out, terms of the size that the curvature has elsewhere may cancel, and leave rounding.
     */
    const bool is_rounding =
        x != s->here.x && found->lowest < 0 && found->lowest > -1e-13 * ball->M;
    if (is_rounding) ball->lowest = fmin(ball->lowest, 0);
    if (is_rounding || !(found->lowest < ball->lowest)) return VMIN_OK;
    ball->lowest = found->lowest;
    if (found->lowest >= 0) return VMIN_OK;
    vmin_error error = vmin_reserve(s->space, &result->witness.x);
    if (!error) error = vmin_reserve(s->space, &result->witness.direction);
    if (error) return error;
    vmin_copy(s->space, x, result->witness.x);
    vmin_copy(s->space, vector, result->witness.direction);
    result->witness.curvature = found->lowest;
    return VMIN_OK;
}

/* The pointwise bound takes one pass, and gives no vector. When negative it says nothing. */
static vmin_error measure(vmin_ball *ball, const double *x, vmin_spectrum *found, double *vector)
{
    vmin_solver *s = ball->s;
    if (!ball->pointwise) return vmin_measure_spectrum(s, x, 0, found, vector);
    vmin_curvature own = s->pointwise;
    if (x != s->here.x) {
        s->surveyed = false; /* the problem now remembers another point */
        const vmin_error error = s->problem->operations->curvature(s->problem, x, 0, false, &own);
        if (error) return error;
    }
    ball->outgrown |= !(own.m >= -1e-9 * own.M);
    *found = (vmin_spectrum){own.m, own.M, fmax(own.m, 0), own.M, true};
    return VMIN_OK;
}

static vmin_error prepare_probe(vmin_ball *ball)
{
    vmin_solver *s = ball->s;
    uint64_t seed = 3;
    vmin_error error = vmin_reserve(s->space, &ball->probe);
    if (!error) error = vmin_reserve(s->space, &ball->image);
    if (!error) vmin_random_direction(s, &seed, ball->probe);
    if (!error) error = vmin_metric_normalise(s, ball->probe, NULL);
    if (!error) error = vmin_linearise(s, s->here.x);
    return error ? error : vmin_hessian_product(s, ball->probe, ball->image);
}

vmin_error vmin_ball_open(vmin_ball *ball, vmin_solver *s, bool pointwise)
{
    *ball = (vmin_ball){.s = s, .m = INFINITY, .M = -INFINITY, .lowest = INFINITY};
    ball->costly = s->space->size > (s->problem->is_field ? 2000 : 20000);
    vmin_error error = vmin_survey(s);
    ball->pointwise = pointwise && ball->costly && s->pointwise.m > 0;
    if (!error) error = vmin_reserve(s->space, &ball->softest);
    if (!error) error = vmin_reserve(s->space, &ball->line);
    if (!error) error = vmin_reserve(s->space, &ball->vector);
    if (!error) error = vmin_reserve(s->space, &ball->work);
    if (!error) error = measure(ball, s->here.x, &ball->centre, ball->softest);
    if (!error) error = record(ball, &ball->centre, s->here.x, ball->softest);
    if (!error && s->space->size > TINY && !ball->pointwise && !s->problem->is_quadratic)
        error = prepare_probe(ball);
    return error;
}

void vmin_ball_close(vmin_ball *ball)
{
    double *const vectors[] = {ball->softest, ball->line,  ball->vector,
                               ball->work,    ball->probe, ball->image};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) vmin_free(vectors[k]);
}

/* Puts the point at t along the line in s->trial, within the bounds. One outside the domain decides
 * the ball. */
static vmin_error visit(vmin_ball *ball, double t)
{
    vmin_solver *s = ball->s;
    vmin_add(s->space, s->here.x, t, ball->line, s->trial.x);
    vmin_project(s->problem, s->trial.x);
    const vmin_error error =
        vmin_evaluate(s, s->trial.x, &s->trial.f, s->problem->has_value ? NULL : s->trial.g);
    if (!isfinite(s->trial.f.value)) ball->m = NAN;
    return error;
}

static vmin_error measure_fully(vmin_ball *ball, double t, double *lowest)
{
    vmin_solver *s = ball->s;
    vmin_spectrum found;
    *lowest = NAN;
    vmin_error error = visit(ball, t);
    if (error || isnan(ball->m)) return error;
    error = measure(ball, s->trial.x, &found, ball->vector);
    if (error) return error;
    *lowest = found.lowest;
    return record(ball, &found, s->trial.x, ball->vector);
}

/* The least curvature at t; in a larger problem, that along the line or the softest direction. */
static vmin_error glance(vmin_ball *ball, double t, double *lowest)
{
    vmin_solver *s = ball->s;
    if (!ball->probe) return measure_fully(ball, t, lowest);
    double along = NAN;
    *lowest = NAN;
    vmin_error error = visit(ball, t);
    if (error || isnan(ball->m)) return error;
    error = vmin_linearise(s, s->trial.x);
    if (!error) error = vmin_hessian_along(s, ball->softest, ball->work, lowest, NULL);
    if (!error) error = vmin_hessian_along(s, ball->line, ball->work, &along, NULL);
    *lowest = fmin(*lowest, along);
    return error;
}

/* How much F' at t differs from F' at the centre. A random direction has about 1/sqrt(n) of its
 * norm along any other, so this is an estimate from above. */
static vmin_error measure_change(vmin_ball *ball, double t, double *change)
{
    vmin_solver *s = ball->s;
    double lowest, size = 0;
    vmin_error error = glance(ball, t, &lowest);
    *change = fabs(lowest - ball->centre.lowest);
    if (error || isnan(ball->m) || !ball->probe) return error;
    error = vmin_hessian_product(s, ball->probe, ball->work);
    vmin_add(s->space, ball->work, -1, ball->image, ball->work);
    if (!error) error = vmin_metric_solve(s, ball->work, VMIN_ROUGHLY, ball->vector, &size);
    *change += size * sqrt((double)s->problem->unknowns);
    return error;
}

/* Halves the spacing about the lowest point until the curvature levels off. If it never does, on
 * either side, it is falling to zero between the samples. */
static vmin_error narrow(vmin_ball *ball, double radius, double best, double *where)
{
    const int rounds = ball->costly ? REFINEMENTS / 4 : REFINEMENTS;
    double spacing = radius / SCAN;
    bool steep = false;
    for (int round = 0; round < rounds && !is_decided(ball); round++) {
        const double middle = *where, before = best;
        double least_change = INFINITY, most_change = 0, lowest;
        spacing /= 2;
        for (int side = -1; side <= 1; side += 2) {
            const double t = middle + side * spacing;
            if (fabs(t) > radius * (1 + 1e-12)) continue;
            const vmin_error error = glance(ball, t, &lowest);
            if (error) return error;
            least_change = fmin(least_change, fabs(lowest - before));
            most_change = fmax(most_change, fabs(lowest - before));
            if (lowest < best) best = lowest, *where = t;
        }
        if (round > 0 && most_change <= SLIGHT / 4 * best) return VMIN_OK;
        if (round >= rounds - 2) steep |= least_change > best / 2;
    }
    if (steep && !is_decided(ball)) ball->m = fmin(ball->m, 0);
    return VMIN_OK;
}

/* Ends alone would step over a flat point, so scan the line and narrow in on its lowest. */
static vmin_error find_lowest(vmin_ball *ball, double radius, double *where)
{
    double best = ball->centre.lowest, lowest;
    vmin_error error = VMIN_OK;
    *where = 0;
    for (int k = -SCAN; k <= SCAN && !error && !is_decided(ball); k++) {
        error = glance(ball, k * radius / SCAN, &lowest);
        if (lowest < best) best = lowest, *where = k * radius / SCAN;
    }
    return error ? error : narrow(ball, radius, best, where);
}

/* Whether the change at one end of the line is so far below slight that it speaks for the rest. A
 * bound may have held that end back. */
static bool is_one_glance_enough(const vmin_ball *ball, double radius, double change)
{
    const vmin_solver *s = ball->s;
    return (ball->costly || s->problem->is_long_sum) && s->problem->is_smooth && !s->held &&
           change <= SLIGHT / 10 * ball->centre.m &&
           radius * vmin_relative_size(s, ball->line) <= MINUTE;
}

static vmin_error sample_line(vmin_ball *ball, double radius)
{
    static const double glances[] = {1, -1, 0.382};
    double norm = 0, change = 0, where = 0, lowest;
    vmin_error error = vmin_metric_normalise(ball->s, ball->line, &norm);
    if (error || !(norm > 0) || is_decided(ball)) return error;
    bool slight = true;
    for (size_t k = 0; k < 3 && slight && !error; k++) {
        double here = 0;
        error = measure_change(ball, glances[k] * radius, &here);
        change = fmax(change, here);
        slight = here <= SLIGHT * ball->centre.m;
        if (k == 0 && !error && is_one_glance_enough(ball, radius, here)) {
            change *= 2;
            break;
        }
    }
    if (error || is_decided(ball)) return error;
    if (slight) {
        ball->m = fmin(ball->m, ball->centre.m - change);
        ball->M = fmax(ball->M, ball->centre.M + change);
        return VMIN_OK;
    }
    error = find_lowest(ball, radius, &where);
    if (error || !ball->probe || is_decided(ball)) return error;
    /* Another direction may have become the softest, and M has not been seen at all. */
    const bool ends = !ball->costly;
    if (where == 0 && !ends) where = radius;
    if (where != 0) error = measure_fully(ball, where, &lowest);
    for (int side = -1; side <= 1 && ends && !error && !is_decided(ball); side += 2)
        if (fabs(where - side * radius) > radius / 100)
            error = measure_fully(ball, side * radius, &lowest);
    return error;
}

/* The axes of a tiny problem, and then random lines. */
vmin_error vmin_ball_sample_widely(vmin_ball *ball, double radius)
{
    const vmin_solver *s = ball->s;
    const size_t n = s->space->size, axes = ball->probe || s->problem->is_field ? 0 : n;
    const size_t count = n == 1 || ball->costly ? 0 : axes + (ball->probe ? 1 : EXTRA_LINES);
    uint64_t seed = 4;
    vmin_error error = VMIN_OK;
    for (size_t k = 0; k < count && !error; k++) {
        vmin_random_direction(s, &seed, ball->line);
        for (size_t i = 0; i < n && k < axes; i++) ball->line[i] = i == k;
        vmin_mask(s->space, s->hessian.omitted, ball->line);
        error = sample_line(ball, radius);
    }
    return error;
}

vmin_error vmin_ball_sample(vmin_ball *ball, double radius)
{
    vmin_solver *s = ball->s;
    vmin_copy(s->space, ball->softest, ball->line);
    vmin_error error = sample_line(ball, radius);
    if (!error && s->space->size > 1 && !is_decided(ball)) {
        error = vmin_solve_newton_system(s, false);
        if (!error) vmin_copy(s->space, s->newton.d, ball->line);
        if (!error) error = sample_line(ball, radius);
    }
    return error;
}

bool vmin_ball_varies(const vmin_ball *ball)
{
    return ball->m < (1 - 2 * SLIGHT) * ball->centre.m ||
           ball->M > (1 + 2 * SLIGHT) * ball->centre.M;
}
