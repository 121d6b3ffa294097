#include "core/difference.h"

#include "core/bounds.h"

#include <float.h>
#include <math.h>

enum { MOST_SHORTENINGS = 4, SHORTENING = 32, STRIP = 512 };

/* Forward and backward differences that disagree by more than this share are too long. */
static const double STRAIGHT = 1e-3;

typedef struct {
    double t;
    int sides;     /* how many of the two ends are inside the domain */
    double change; /* the largest entry of g(t) - g(-t) */
    double bend;   /* and of g(t) - 2 g(0) + g(-t) */
} chord;

/* Noise in the gradient calls for longer differences: the cube root of its share. */
static vmin_error lengthen_differences(vmin_solver *s)
{
    const double reach = 0.01;
    uint64_t seed = 1;
    vmin_random_direction(s, &seed, s->direction);
    for (size_t i = 0; i < s->space->size; i++) s->direction[i] *= vmin_size_here(s, i);
    const vmin_error error = vmin_try(s, s->direction, reach);
    if (error || !isfinite(s->trial.f.value)) return error;
    vmin_add(s->space, s->trial.g, -1, vmin_whole_gradient(s), s->trial.g);
    const double range = sqrt(vmin_dot(s->space, s->trial.g, s->trial.g)) / reach;
    const double step = fmin(0.2, 2 * cbrt(s->options.gradient_error / range));
    if (step > s->hessian.step) {
        s->hessian.step = step;
        s->hessian.fraction = 1;
    }
    return VMIN_OK;
}

vmin_error vmin_difference_begin(vmin_solver *s)
{
    s->hessian.step = cbrt(DBL_EPSILON);
    s->hessian.fraction = 0.01;
    return s->least && s->options.gradient_error > 0 ? lengthen_differences(s) : VMIN_OK;
}

double vmin_difference_step(const vmin_solver *s, const double *h)
{
    const vmin_hessian *hessian = &s->hessian;
    const bool rough = s->problem->derivatives == VMIN_DIFFERENCES;
    const double step = rough ? fmax(hessian->step, 1e-4) : hessian->step;
    const double fraction = rough ? 1 : hessian->fraction;
    if (s->least) return step / vmin_largest_ratio(s->space, h, hessian->at, fraction, s->least);
    return step * fmax(vmin_largest(s->space, hessian->at), fraction) / vmin_largest(s->space, h);
}

static vmin_error evaluate_centre(vmin_solver *s)
{
    vmin_hessian *hessian = &s->hessian;
    vmin_value f;
    if (hessian->has_centre) return VMIN_OK;
    vmin_error error = vmin_reserve(s->space, &hessian->point);
    if (!error) error = vmin_reserve(s->space, &hessian->gradient);
    if (!error) error = vmin_reserve(s->space, &hessian->centre);
    if (error) return error;
    if (hessian->is_here)
        vmin_copy(s->space, vmin_whole_gradient(s), hessian->centre);
    else
        error = vmin_evaluate(s, hessian->at, &f, hessian->centre);
    hessian->has_centre = !error;
    return error;
}

/* g(t), or g(0) outside the domain. */
static vmin_error sample_along(vmin_solver *s, const double *h, double t, bool vets, double *g,
                               int *sides)
{
    vmin_value f;
    vmin_add(s->space, s->hessian.at, t, h, s->hessian.point);
    const vmin_error error =
        (vets ? vmin_evaluate : vmin_evaluate_unvetted)(s, s->hessian.point, &f, g);
    *sides += isfinite(f.value) != 0;
    if (!isfinite(f.value)) vmin_copy(s->space, s->hessian.centre, g);
    return error;
}

/* Turns `ahead` into the difference quotient, over a strip that stays in the cache. */
static void close_strip(const vmin_space *strip, const double *centre, double *ahead,
                        const double *behind, chord *c)
{
    double fall[STRIP], sum[STRIP];
    vmin_add(strip, ahead, -1, centre, ahead);
    vmin_add(strip, behind, -1, centre, fall);
    vmin_add(strip, ahead, 1, fall, sum);
    vmin_add(strip, ahead, -1, fall, ahead);
    const double bend = vmin_largest(strip, sum), change = vmin_largest(strip, ahead);
    if (bend > c->bend || isnan(bend)) c->bend = bend;
    if (change > c->change || isnan(change)) c->change = change;
    vmin_scale(strip, c->sides ? 1 / (c->sides * c->t) : NAN, ahead, ahead);
}

static vmin_error sample_ends(vmin_solver *s, const double *h, double t, bool vets, double *out,
                              chord *c)
{
    double *behind = s->hessian.gradient;
    *c = (chord){t, 0, 0, 0};
    vmin_error error = sample_along(s, h, t, vets, out, &c->sides);
    if (!error) error = sample_along(s, h, -t, vets, behind, &c->sides);
    for (size_t i = 0; i < s->space->size && !error; i += STRIP) {
        const size_t left = s->space->size - i;
        close_strip(&(vmin_space){s->space->context, left < STRIP ? left : STRIP},
                    s->hessian.centre + i, out + i, behind + i, c);
    }
    return error;
}

/* A gradient that is not finite is rare, and shows in the change. */
static vmin_error take_chord(vmin_solver *s, const double *h, double t, double *out, chord *c)
{
    const vmin_error error = sample_ends(s, h, t, false, out, c);
    return error || isfinite(c->change) ? error : sample_ends(s, h, t, true, out, c);
}

static bool is_too_long(const vmin_solver *s, const chord *c)
{
    const bool exact =
        s->options.gradient_error == 0 && s->problem->derivatives != VMIN_DIFFERENCES;
    return c->sides < 2 || (exact && c->bend > STRAIGHT * c->change);
}

static vmin_error difference_along(vmin_solver *s, const double *h, double step, double *out)
{
    chord c = {0, 0, 0, 0};
    if (!isfinite(step)) {
        vmin_zero(s->space, out);
        return VMIN_OK;
    }
    vmin_error error = evaluate_centre(s);
    if (!error) error = take_chord(s, h, step, out, &c);
    for (int round = 0; round < MOST_SHORTENINGS && !error && is_too_long(s, &c); round++) {
        const chord longer = c;
        error = take_chord(s, h, longer.t / SHORTENING, out, &c);
        /* A bend that does not shrink with the step is noise, which a longer step suffers less. */
        if (!error && longer.sides == 2 && !(c.bend < longer.bend / 8))
            return take_chord(s, h, longer.t, out, &c);
    }
    if (error || !is_too_long(s, &c)) return error;
    if (c.sides == 1) return take_chord(s, h, step / SHORTENING, out, &c);
    s->hessian.roughness = fmax(s->hessian.roughness, c.bend / c.t / vmin_largest(s->space, h));
    return VMIN_OK;
}

/* Takes the entries of h that have room both ways (side 0), or only forward or backward. Returns
 * the step that they all have room for, or 0 if there are none. */
static double take_part(const vmin_solver *s, const double *h, double step, int side, double *part)
{
    const double *x = s->hessian.at;
    double longest = 0;
    for (size_t i = 0; i < s->space->size; i++) {
        const double up = s->problem->upper[i] - x[i], down = x[i] - s->problem->lower[i];
        const int inward = (up > down) == (h[i] > 0) ? 1 : -1;
        const bool is_near = fmin(up, down) < step * fabs(h[i]);
        part[i] = (is_near ? inward : 0) == side && up + down > 0 ? h[i] : 0;
        if (part[i] != 0) longest = fmin(longest > 0 ? longest : step, fmax(up, down) / fabs(h[i]));
    }
    return longest;
}

vmin_error vmin_difference(vmin_solver *s, const double *h, double step, double *out)
{
    if (!s->held || !isfinite(step)) return difference_along(s, h, step, out);
    const vmin_space pair = {s->space->context, 2 * s->space->size};
    vmin_error error = vmin_reserve(&pair, &s->hessian.part);
    vmin_zero(s->space, out);
    for (int side = -1; side <= 1 && !error; side++) {
        double *part = s->hessian.part, *image = part + s->space->size;
        const double length = take_part(s, h, step, side, part);
        if (length == 0) continue;
        error = difference_along(s, part, length, image);
        vmin_add(s->space, out, 1, image, out);
    }
    return error;
}
