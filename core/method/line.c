/* Shows the problem to a line search as psi(t) = f(x + t d). */
#include "core/method/method.h"

#include "core/bounds.h"
#include "core/hessian.h"
#include "core/metric.h"
#include "core/quadratic.h"
#include "core/theory/noise.h"

#include <float.h>
#include <math.h>

typedef struct {
    vmin_solver *s;
    double flatness;
    double step; /* of the point in s->trial */
    vmin_error error;
    int samples;
    vmin_line *rough; /* the line, while it has only bounds on its limits */
} ray;

/* Where the bounds have bent the path, its lowest point is often a corner, with no small slope. A
 * point past it counts as flat if it would pass for that on the straight line from the iterate. One
 * that would not may still be flat, for it has stopped; only values would show it to be too far. */
static double slope_past_bend(const vmin_solver *s, double step, double slope)
{
    double before, after;
    vmin_chord_slopes(s, &before, &after);
    if (before < 0 && after <= -before / 2) return fmin(slope, 0);
    const bool resolved = fabs(s->trial.f.value - s->here.f.value) > vmin_value_noise(s);
    return resolved ? slope : fmax(slope, fabs(after) / step);
}

static void measure_limits(const vmin_solver *s, vmin_line *line)
{
    const double *d = s->direction;
    const double size = s->least ? vmin_relative_size(s, d) : vmin_largest(s->space, d);
    line->resolution = vmin_resolution(s, d);
    line->longest = fmax(1e100 / size, 1e3 * s->gamma);
}

/* Most searches end at their first or second sample. If those are far from both limits, the limits
 * can wait. */
static void set_limits(ray *r, vmin_line *line)
{
    const vmin_solver *s = r->s;
    line->resolution = DBL_EPSILON / vmin_least_relative_size(s, s->direction);
    line->longest = 1e3 * s->gamma;
    const bool can_wait =
        line->resolution < s->gamma && s->options.line_search != VMIN_SEARCH_EXACT;
    r->rough = can_wait ? line : NULL;
    r->step = NAN;
    r->samples = 0;
    if (!can_wait) measure_limits(s, line);
}

static bool is_clear_of_limits(const ray *r, double step)
{
    return r->samples == 0 || (r->samples == 1 && step < r->rough->longest &&
                               fmin(step, fabs(step - r->step)) > r->rough->resolution);
}

static bool sample(void *data, vmin_sample *at)
{
    ray *r = data;
    vmin_solver *s = r->s;
    if (r->rough && !is_clear_of_limits(r, at->step)) {
        measure_limits(s, r->rough);
        r->rough = NULL;
    }
    r->step = at->step;
    r->samples++;
    r->error = vmin_try_for_slope(s, s->direction, at->step, &at->slope);
    at->value = s->trial.f.value;
    s->bounds.refused |= s->bounds.bent && !isfinite(at->value);
    if (s->bounds.bent && isfinite(at->value)) at->slope = slope_past_bend(s, at->step, at->slope);
    return !r->error;
}

static vmin_error describe_line(ray *r, vmin_line *line)
{
    vmin_solver *s = r->s;
    const double *d = s->direction;
    double norm = 0;
    const vmin_error error =
        s->options.gradient_error > 0 ? vmin_metric_norm(s, d, &norm) : VMIN_OK;
    *line = (vmin_line){.sample = sample,
                        .data = r,
                        .origin = {0, s->here.f.value, vmin_dot(s->space, s->here.g, d)},
                        .has_value = s->problem->has_value,
                        .value_noise = vmin_value_noise(s),
                        .slope_noise = s->options.gradient_error * norm,
                        .flatness = r->flatness};
    return error;
}

static void report_unbounded(vmin_solver *s, const vmin_sample *reached)
{
    const char *advice =
        "Check the signs in the functional, and that nothing is left free to drift";
    if (s->problem->has_value && reached->step > 0)
        vmin_finish(s, VMIN_UNBOUNDED,
                    "f falls without limit along a line, from %.6g past %.3g. %s", s->here.f.value,
                    reached->value, advice);
    else
        vmin_finish(s, VMIN_UNBOUNDED, "f falls without limit along a line. %s", advice);
}

/* Values may be noisier than their size suggests, and then a search refuses good steps. */
static vmin_error search_with_known_noise(ray *r, vmin_sample *found, vmin_search_outcome *outcome)
{
    vmin_solver *s = r->s;
    for (;;) {
        vmin_line line;
        vmin_error error = describe_line(r, &line);
        *outcome = VMIN_SEARCH_STUCK;
        if (error || !(line.origin.slope < 0)) return error;
        set_limits(r, &line);
        *outcome = vmin_search(&line, (vmin_search_kind)s->options.line_search, s->gamma, found);
        r->rough = NULL;
        if (*outcome != VMIN_SEARCH_STUCK && *outcome != VMIN_SEARCH_PARTIAL) return r->error;
        if (s->noise.measured) return VMIN_OK;
        error = vmin_measure_noise(s);
        r->step = NAN;
        if (error || !(vmin_value_noise(s) > 2 * line.value_noise)) return error;
    }
}

vmin_error vmin_advance_to_flatness(vmin_solver *s, double flatness, bool *moved)
{
    if (s->problem->is_quadratic) return vmin_advance_on_quadratic(s, moved);
    vmin_drop_blocked(s, s->direction);
    s->bounds.refused = false;
    ray r = {.s = s, .flatness = flatness, .step = NAN};
    vmin_sample found = {0, 0, 0};
    vmin_search_outcome outcome;
    const vmin_error error = search_with_known_noise(&r, &found, &outcome);
    if (error || outcome == VMIN_SEARCH_STUCK) return error;
    if (outcome == VMIN_SEARCH_UNBOUNDED) {
        report_unbounded(s, &found);
        return VMIN_OK;
    }
    if (found.step != r.step && !sample(&r, &found)) return r.error;
    s->gamma = found.step;
    *moved = isfinite(found.value);
    return VMIN_OK;
}

vmin_error vmin_advance_by_search(vmin_solver *s, bool *moved)
{
    return vmin_advance_to_flatness(s, s->method->flatness, moved);
}

/* -(g, d)/(F'd, d), which is exact for a quadratic; failing that, a move of the size of x. */
vmin_error vmin_guess_length(vmin_solver *s)
{
    double curvature = 0;
    vmin_error error = vmin_linearise(s, s->here.x);
    if (!error) error = vmin_hessian_along(s, s->direction, s->trial.g, &curvature, NULL);
    s->gamma = -vmin_dot(s->space, s->here.g, s->direction) / curvature;
    if (!(s->gamma > 0 && isfinite(s->gamma))) s->gamma = 1 / vmin_relative_size(s, s->direction);
    return error;
}
