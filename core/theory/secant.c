#include "core/theory/secant.h"

#include "core/bounds.h"
#include "core/metric.h"
#include "core/newton/system.h"

#include <math.h>

enum { PIECES = 4 };

/* Relative to x. A kink this near is met however small the ball, for the iterate may sit on one. */
static const double NEAREST = 1e-9;

typedef struct {
    vmin_solver *s;
    double *line; /* of norm 1 */
    double radius, M, least;
} scan;

static vmin_error scan_side(scan *c, double side)
{
    vmin_solver *s = c->s;
    const double size = 1 / vmin_relative_size(s, c->line), nearest = NEAREST * size;
    /* The measured noise includes any kink nearby, so only as much is believed as rounding can be.
     */
    const double doubt =
        2 * (fmin(s->noise.gradient, 1e-6 * c->M * size) + s->options.gradient_error) +
        1e-5 * c->M * nearest;
    double last = 0, last_slope = side * vmin_dot(s->space, s->here.g, c->line);
    for (int k = 0; k <= PIECES; k++) {
        const double t = k == 0 ? nearest : c->radius * k / PIECES;
        if (k > 0 && !(t > 2 * nearest)) continue;
        double slope;
        const vmin_error error = vmin_try_for_slope(s, c->line, side * t, &slope);
        if (error || !isfinite(s->trial.f.value) || s->bounds.bent) return error;
        slope *= side;
        const double secant = (slope - last_slope + doubt + 1e-12 * fabs(slope)) / (t - last);
        if (t <= c->radius || secant < 0) c->least = fmin(c->least, secant);
        last = t;
        last_slope = slope;
    }
    return VMIN_OK;
}

static vmin_error scan_line(scan *c)
{
    double norm = 0;
    vmin_mask(c->s->space, vmin_resting_entries(c->s), c->line);
    vmin_error error = vmin_metric_normalise(c->s, c->line, &norm);
    if (error || !(norm > 0 && isfinite(norm))) return error;
    error = scan_side(c, 1);
    return error ? error : scan_side(c, -1);
}

vmin_error vmin_least_secant(vmin_solver *s, double radius, double M, double *least)
{
    scan c = {s, NULL, radius, M, INFINITY};
    uint64_t seed = 10;
    vmin_error error = vmin_reserve(s->space, &c.line);
    if (!error) error = vmin_solve_newton_system(s, false);
    if (!error) vmin_copy(s->space, s->newton.d, c.line);
    if (!error) error = scan_line(&c);
    if (!error && (s->space->size > 1 || s->newton.size == 0)) {
        vmin_random_direction(s, &seed, c.line);
        error = scan_line(&c);
    }
    *least = c.least;
    vmin_free(c.line);
    return error;
}
