/* The three searches grow and narrow one bracket, and differ in which sample they accept. */
#include "linesearch/search.h"

#include "linesearch/interpolate.h"

#include <float.h>
#include <math.h>

enum { MOST_SAMPLES = 120 };
static const double DECREASE = 1e-4, EXACT_FLATNESS = 1e-13;

typedef struct {
    const vmin_line *line;
    vmin_search_kind kind;
    vmin_sample near;         /* psi falls as far as here */
    vmin_sample far;          /* a minimiser lies before here; the step is infinite until known */
    vmin_sample last, before; /* the two latest samples */
    double growth;            /* of the step, up or down, while one end is unknown */
    double width, slope;      /* of the bracket when it last made good progress */
    int idle;                 /* samples since then */
} bracket;

static bool is_inside_domain(const vmin_sample *at)
{
    return isfinite(at->value) && isfinite(at->slope);
}

static double noise_at(const vmin_line *line, const vmin_sample *at)
{
    return fmax(line->value_noise, 8 * DBL_EPSILON * fabs(at->value));
}

static bool is_low(const bracket *b, const vmin_sample *at)
{
    const vmin_line *line = b->line;
    if (!is_inside_domain(at)) return false;
    if (!line->has_value) return true;
    double ceiling = b->near.value;
    if (b->kind == VMIN_SEARCH_WOLFE)
        ceiling = fmin(ceiling, line->origin.value + DECREASE * at->step * line->origin.slope);
    return at->value <= fmin(ceiling, line->origin.value) + noise_at(line, &b->near);
}

static bool is_flat(const bracket *b, const vmin_sample *at)
{
    const vmin_line *line = b->line;
    const double steepness = -line->origin.slope;
    if (fabs(at->slope) <= fmin(line->slope_noise, line->flatness * steepness)) return true;
    if (b->kind == VMIN_SEARCH_EXACT) return fabs(at->slope) <= EXACT_FLATNESS * steepness;
    if (b->kind == VMIN_SEARCH_BRACKETED && at->slope > 0) return false;
    return fabs(at->slope) <= line->flatness * steepness;
}

/* Values carry half the digits that slopes do, so they are used only while they resolve psi. */
static double model_minimum(const vmin_line *line, const vmin_sample *a, const vmin_sample *b)
{
    const double change = fmax(fabs(a->slope), fabs(b->slope)) * fabs(b->step - a->step);
    const bool resolved =
        change > 1e6 * noise_at(line, a) ||
        (a->slope * b->slope > 0 && fabs(a->value - b->value) > change + 4 * noise_at(line, a));
    return line->has_value && resolved ? vmin_cubic_minimum(a, b) : vmin_secant_minimum(a, b);
}

static double longer_step(bracket *b)
{
    const double t = b->near.step, model = vmin_secant_minimum(&b->before, &b->near);
    const bool flattening = b->near.slope > b->before.slope / 2;
    b->growth *= 2;
    if (!(model > t)) return b->growth * t;
    return flattening ? fmin(model, b->growth * t) : fmin(fmax(model, 1.5 * t), 16 * b->growth * t);
}

static double middle(bracket *b)
{
    const double near = b->near.step, far = b->far.step;
    if (near > 0) return far > 16 * near ? sqrt(near) * sqrt(far) : (near + far) / 2;
    b->growth *= 2;
    return 2 * far / b->growth;
}

static bool is_making_progress(bracket *b)
{
    const double width = b->far.step - b->near.step;
    const double slope = fmin(-b->near.slope, fabs(b->far.slope));
    if (width > b->width / 2 && !(slope < b->slope / 4)) return ++b->idle < 2;
    b->width = width;
    b->slope = slope;
    b->idle = 0;
    return true;
}

static bool is_between(const bracket *b, double t)
{
    return t > b->near.step && t < b->far.step;
}

static double step_between(bracket *b)
{
    const vmin_sample *near = &b->near, *far = &b->far;
    const double width = far->step - near->step;
    if (!is_making_progress(b) || !is_inside_domain(far)) return middle(b);
    /* A cubic follows a wall badly. */
    if (far->value - near->value > -100 * near->slope * width + noise_at(b->line, near))
        return fmax(vmin_parabola_minimum(near, far), near->step + width / 100);
    double t = model_minimum(b->line, &b->before, &b->last);
    if (!is_between(b, t)) t = model_minimum(b->line, near, far);
    /* Aim a little short, by less as the far end nears the minimiser. */
    if (b->kind == VMIN_SEARCH_BRACKETED) t -= fmin((far->step - t) / 2, (t - near->step) / 100);
    return is_between(b, t) ? t : middle(b);
}

static double resolution(const bracket *b)
{
    return fmax(b->line->resolution, 4 * DBL_EPSILON * b->near.step);
}

/* Whether `exact` has nothing left to gain, because its next correction would be lost. */
static bool is_at_rounding(const bracket *b, const vmin_sample *at, double next)
{
    return b->kind == VMIN_SEARCH_EXACT && fabs(next - at->step) <= resolution(b) &&
           fabs(at->slope) <= -b->line->flatness * b->line->origin.slope;
}

vmin_search_outcome vmin_search(const vmin_line *line, vmin_search_kind kind, double guess,
                                vmin_sample *found)
{
    const vmin_sample origin = line->origin, unknown = {INFINITY, NAN, NAN};
    bracket b = {line, kind, origin, unknown, origin, origin, 2, INFINITY, INFINITY, 0};
    vmin_sample at = {fmax(guess, line->resolution), 0, 0};
    *found = origin;
    for (int count = 0; count < MOST_SAMPLES && at.step > 0 && isfinite(at.step); count++) {
        if (!line->sample(line->data, &at)) return VMIN_SEARCH_ABORTED;
        if (at.value == -INFINITY) return VMIN_SEARCH_UNBOUNDED;
        const bool low = is_low(&b, &at);
        b.before = b.last;
        b.last = at;
        if (low && at.slope < 0)
            *found = b.near = at;
        else
            b.far = at;

        const double next = isinf(b.far.step) ? longer_step(&b) : step_between(&b);
        if (low && (is_flat(&b, &at) || is_at_rounding(&b, &at, next))) {
            *found = at;
            return VMIN_SEARCH_FOUND;
        }
        /* Falling this far, psi overflows before the step is at its longest. */
        if (b.near.value - fmin(origin.value, 0) < -1e280 ||
            (b.near.step >= line->longest && b.near.slope < line->flatness * origin.slope))
            return VMIN_SEARCH_UNBOUNDED;
        if (b.near.step >= line->longest || b.far.step - b.near.step <= resolution(&b)) break;
        at.step = next;
    }
    if (b.near.step == 0) return VMIN_SEARCH_STUCK;
    return b.near.slope >= line->flatness * origin.slope ? VMIN_SEARCH_FOUND : VMIN_SEARCH_PARTIAL;
}
