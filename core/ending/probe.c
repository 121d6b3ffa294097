#include "core/ending/probe.h"

#include "core/bounds.h"
#include "core/hessian.h"
#include "core/metric.h"
#include "core/newton/system.h"
#include "core/theory/noise.h"
#include "core/theory/spectrum.h"

#include <math.h>
#include <string.h>

/* Up to this many unknowns, a flat point is probed along every axis, and along several random
 * directions among the flat ones. */
enum { FEW = 100, FLAT_DIRECTIONS = 8 };

/* Distances are relative to x. A walk that has only climbed by BARRIER gives up, so that it does
 * not cross into another valley. */
static const double BARRIER = 1e-2, FARTHEST = 2, STRIDE = 3;

typedef struct {
    vmin_solver *s;
    double *d;
    double nearest, farthest;
    double worthwhile; /* a decrease that is more than the last of the convergence */
    double best;       /* the largest decrease so far */
} prober;

/* A differenced gradient costs a value for each unknown, so there the slope is the secant's. */
static vmin_error take_sample(prober *p, double step, double last_step, double last_value,
                              double *slope)
{
    vmin_solver *s = p->s;
    if (s->problem->derivatives != VMIN_DIFFERENCES) {
        const vmin_error error = vmin_try_for_slope(s, p->d, step, slope);
        *slope *= copysign(1, step);
        return error;
    }
    vmin_add(s->space, s->here.x, step, p->d, s->trial.x);
    vmin_project(s->problem, s->trial.x);
    const vmin_error error = vmin_evaluate(s, s->trial.x, &s->trial.f, NULL);
    const double rise = s->trial.f.value - last_value;
    *slope = fabs(rise) > 4 * vmin_value_noise(s) ? rise / fabs(step - last_step) : 0;
    return error;
}

/* Where values are too coarse to show the change in f, slopes that keep their sign still do. */
static vmin_error walk(prober *p, double unit, double slope_noise)
{
    vmin_solver *s = p->s;
    const double noise = 4 * vmin_value_noise(s);
    double last_step = 0, last_slope = 0, last_value = s->here.f.value, by_slopes = 0;
    bool found = false;
    const int count = (int)ceil(log(p->farthest / p->nearest) / log(STRIDE));
    for (int k = 0; k < count; k++) {
        const double distance = p->nearest * pow(STRIDE, k), step = distance * unit;
        double slope = 0;
        vmin_error error = take_sample(p, step, last_step, last_value, &slope);
        if (distance > 0.1) error = vmin_forgive(s, error);
        if (error || !isfinite(s->trial.f.value)) return error;
        double fall = s->here.f.value - s->trial.f.value;
        by_slopes -=
            slope > slope_noise ? INFINITY : fabs(step - last_step) * (slope + last_slope) / 2;
        if (fabs(fall) <= noise) fall = slope < -slope_noise ? by_slopes : 0;
        if (fall > fmax(p->worthwhile, p->best)) {
            p->best = fall;
            vmin_scale(s->space, copysign(1, unit), p->d, s->direction);
            s->gamma = fabs(step);
            s->escaping = found = true;
        }
        const bool climbing = slope > slope_noise;
        if (climbing && (found || distance > BARRIER)) break;
        last_step = step;
        last_slope = slope;
        last_value = s->trial.f.value;
    }
    return VMIN_OK;
}

static vmin_error walk_both_ways(prober *p)
{
    vmin_solver *s = p->s;
    double norm = 0;
    vmin_error error = vmin_metric_normalise(s, p->d, &norm);
    if (error || !(norm > 0 && isfinite(norm))) return error;
    const double slope_noise = 2 * (s->noise.gradient + s->options.gradient_error);
    /* A field may be measured by a norm that hardly sees this direction. */
    const double length =
        s->least ? 1 / vmin_relative_size(s, p->d)
                 : fmin(1 / vmin_relative_size(s, p->d),
                        fmax(1, vmin_largest(s->space, s->here.x)) / vmin_largest(s->space, p->d));
    const double unit = vmin_dot(s->space, s->here.g, p->d) > 0 ? -length : length;
    error = walk(p, unit, slope_noise);
    return error || s->escaping ? error : walk(p, -unit, slope_noise);
}

/* Negative curvature has a length of its own, at which it must show in f. An unknown that starts at
 * zero may live on a scale far from the one that it is assumed to have. */
static vmin_error walk_softest(prober *p, const vmin_spectrum *centre)
{
    prober near = *p;
    if (centre->lowest < -VMIN_FLAT * fabs(centre->highest))
        near.worthwhile = fmin(p->worthwhile, 4 * vmin_value_noise(p->s));
    const double shows = 100 * fmax(vmin_value_noise(p->s), near.worthwhile);
    const double length = sqrt(shows / -centre->lowest) * vmin_relative_size(p->s, p->d);
    if (length > 1e-200 && length < 1e50) {
        near.nearest = fmin(p->nearest, length);
        near.farthest = fmax(p->farthest, 100 * length);
    }
    return walk_both_ways(&near);
}

/* A differenced F' may be far too large, and Newton's step too short. The slope still says how far
 * f must go to show a fall. */
static vmin_error walk_newton(prober *p)
{
    vmin_solver *s = p->s;
    prober near = *p;
    const double length = 50 * vmin_value_noise(s) / s->newton.decrease * s->newton.size;
    if (s->hessian.differenced && length > 1e-200) near.nearest = fmin(p->nearest, length);
    vmin_copy(s->space, s->newton.d, p->d);
    return walk_both_ways(&near);
}

typedef struct {
    vmin_solver *s;
    double shift;
} stiffened;

static vmin_error apply_stiffened(void *data, const double *in, double *out)
{
    const stiffened *h = data;
    const vmin_error error = vmin_hessian_product(h->s, in, out);
    vmin_add(h->s->space, out, h->shift, in, out);
    return error;
}

/* Moves `offset` down to the valley's floor, across the flat direction, and tries that point. */
static vmin_error settle(prober *p, double stiffest, double *offset, double *correction)
{
    vmin_solver *s = p->s;
    stiffened hessian = {s, 1e-5 * stiffest};
    const vmin_cg_goal goal = {.relative = 1e-6, .most_iterations = 50};
    const double square = vmin_dot(s->space, p->d, p->d);
    vmin_error error = vmin_try(s, offset, 1);
    for (int round = 0; round < 3 && !error && isfinite(s->trial.f.value); round++) {
        vmin_cg_outcome outcome;
        vmin_mask(s->space, s->hessian.omitted, s->trial.g);
        vmin_add(s->space, s->trial.g, -vmin_dot(s->space, s->trial.g, p->d) / square, p->d,
                 s->trial.g);
        error = vmin_linearise(s, s->here.x);
        if (!error)
            error = vmin_cg(s->space, (vmin_operator){apply_stiffened, &hessian}, NULL, s->trial.g,
                            goal, &s->cg, correction, &outcome);
        vmin_add(s->space, offset, -1, correction, offset);
        if (!error) error = vmin_try(s, offset, 1);
    }
    return error;
}

/* f can rise along every straight line and still fall along a valley that curves. */
static vmin_error follow_valley(prober *p, double stiffest)
{
    static const double distances[] = {1e-3, -1e-3, 3e-2, -3e-2};
    vmin_solver *s = p->s;
    const double size = vmin_relative_size(s, p->d),
                 enough = fmax(p->worthwhile, 100 * vmin_value_noise(s));
    if (!(stiffest > 0 && size > 0)) return VMIN_OK;
    double *offset = vmin_allocate(s->space->context, s->space->size, 2 * sizeof *offset);
    vmin_error error = offset ? VMIN_OK : VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < sizeof distances / sizeof *distances && !error && !s->escaping; k++) {
        vmin_scale(s->space, distances[k] / size, p->d, offset);
        error = settle(p, stiffest, offset, offset + s->space->size);
        /* On a curve of minima, the rounding in x alone makes values differ. */
        const double rounding = stiffest * 1e-28 * vmin_dot(s->space, s->trial.x, s->trial.x);
        s->escaping = !error && s->here.f.value - s->trial.f.value > enough + rounding &&
                      isfinite(s->trial.f.value);
    }
    if (s->escaping) vmin_copy(s->space, offset, s->direction);
    if (s->escaping) s->gamma = 1;
    vmin_free(offset);
    return error;
}

/* Along those that are marked, or all if that is NULL. */
static vmin_error walk_axes(prober *p, const bool *marks)
{
    vmin_solver *s = p->s;
    const size_t n = s->space->size;
    vmin_error error = VMIN_OK;
    for (size_t j = 0; s->least && n <= FEW && j < n && !error && !s->escaping; j++) {
        if (marks && !marks[j]) continue;
        for (size_t i = 0; i < n; i++) p->d[i] = i == j;
        error = walk_both_ways(p);
    }
    return error;
}

static vmin_error walk_flat_directions(prober *p)
{
    vmin_solver *s = p->s;
    const size_t n = s->space->size;
    vmin_error error = VMIN_OK;
    for (uint64_t seed = 1; seed <= (n > FEW ? 1 : FLAT_DIRECTIONS) && !error && !s->escaping;
         seed++) {
        vmin_spectrum again;
        error = vmin_measure_spectrum(s, s->here.x, seed << 32, &again, p->d);
        if (!error) error = walk_both_ways(p);
    }
    return error ? error : walk_axes(p, NULL);
}

static vmin_error walk_all(prober *p, bool stuck, vmin_spectrum *centre)
{
    vmin_solver *s = p->s;
    vmin_error error = vmin_measure_spectrum(s, s->here.x, 0, centre, p->d);
    /* Nothing is lower than a sum of squares that is down to its rounding. */
    if (s->problem->residual_count > 0 && s->here.f.value <= vmin_value_noise(s)) return error;
    if (!error) error = walk_softest(p, centre);
    const bool flat = !(centre->lowest > VMIN_FLAT * centre->highest) && s->space->size > 1;
    if (!error && !s->escaping && flat && s->least && s->problem->has_value)
        error = follow_valley(p, centre->highest);
    if (error || s->escaping) return error;
    error = walk_newton(p);
    if (!error && !s->escaping && stuck) {
        error = vmin_metric_solve(s, s->here.g, VMIN_ROUGHLY, p->d, NULL);
        if (!error) error = walk_both_ways(p);
    }
    return error || s->escaping || !flat ? error : walk_flat_directions(p);
}

/* Negative curvature shows a saddle only among entries that can move both ways. Those that merely
 * touch a bound may still lead lower, though, alone or with the rest. */
static vmin_error walk_within_bounds(prober *p, const bool *resting, bool stuck,
                                     vmin_spectrum *centre)
{
    vmin_solver *s = p->s;
    const bool touching = memcmp(resting, s->held, s->space->size * sizeof *resting) != 0;
    const bool *omitted = vmin_hessian_omit(s, resting);
    vmin_error error = walk_all(p, stuck, centre);
    vmin_hessian_omit(s, s->held);
    vmin_spectrum wider;
    if (!error && !s->escaping && touching) error = walk_all(p, stuck, &wider);

    vmin_hessian_omit(s, omitted);
    return error ? error : walk_axes(p, resting);
}

vmin_error vmin_probe(vmin_solver *s, bool stuck, vmin_spectrum *centre)
{
    prober p = {
        .s = s, .nearest = fmin(1e-3, fmax(4 * s->options.tolerance, 1e-10)), .farthest = FARTHEST};
    vmin_error error = vmin_reserve(s->space, &p.d);
    if (!error) error = vmin_measure_noise(s);
    if (!error) error = vmin_solve_newton_system(s, false);
    /* Of a long step, only the part that the tolerance forgives. */
    const double predicted = s->newton.decrease * fmin(1, p.nearest / s->newton.size);
    p.worthwhile = stuck ? 4 * vmin_value_noise(s) : 10 * predicted;
    const bool *resting = vmin_resting_entries(s);
    if (!error)
        error =
            resting ? walk_within_bounds(&p, resting, stuck, centre) : walk_all(&p, stuck, centre);
    vmin_free(p.d);
    return error;
}
