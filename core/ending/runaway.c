/* The floor is the least f with one unknown, the leader, pinned. Newton's method finds it. It is
 * followed back towards zero, where x is rounded more finely, until its fall shows.
 * With no functional, the floor's slope times the leader stands in for its height. */
#include "core/ending/runaway.h"

#include "core/bounds.h"
#include "core/ending/traverse.h"
#include "core/hessian.h"

#include <float.h>
#include <math.h>

enum { DENSE_LEADERS = 4, DENSE_STEPS = 60, ITERATED_STEPS = 4, MOST_HALVINGS = 30 };

/* A leader is this many times the size below which its tolerance is absolute: where solves are
 * cheap, and where they are not. */
static const double LARGE = 4, VERY_LARGE = 1e3;

/* A tail falls at each of this many doublings of the leader in a row. */
enum { TAIL_LENGTH = 5 };

/* The walk begins this far out, so that it sees a plateau which the run stopped just short of. */
enum { OCTAVES_OUT = 3 };

/* Limits on the ratio of its fall at one doubling to that at the next. A straight slope has 1/2. */
static const double LEAST_DECAY = 0.4, MOST_DECAY = 1e4;

typedef struct {
    double value, doubt; /* the value is NaN if the floor was not found */
} level;

typedef struct {
    vmin_solver *s;
    size_t leader;
    bool *pinned;
    double *x, *step;
    double base; /* the height from which a steep tail is measured */
    vmin_error error;
} valley;

/* Evaluates at x - share * step. */
static double visit(valley *v, double share)
{
    vmin_solver *s = v->s;
    vmin_add(s->space, v->x, -share, v->step, s->trial.x);
    vmin_project(s->problem, s->trial.x);
    if (!v->error)
        v->error = vmin_forgive(s, vmin_evaluate(s, s->trial.x, &s->trial.f, s->trial.g));
    return v->error || !isfinite(s->trial.f.value) ? NAN : s->trial.f.value;
}

/* Moves x to the trial point, and solves for the step from there. Returns the decrease that it
 * predicts, or NaN if the solve fails. */
static double find_step(valley *v)
{
    vmin_solver *s = v->s;
    const size_t n = s->space->size;
    const vmin_cg_goal goal = {.relative = 1e-8, .most_iterations = n < 50 ? 3 * n : 150};
    vmin_cg_outcome outcome = {0};
    vmin_copy(s->space, s->trial.x, v->x);
    vmin_mask(s->space, v->pinned, s->trial.g);
    v->error = vmin_linearise(s, v->x);
    if (!v->error)
        v->error = vmin_cg(s->space, vmin_hessian_operator(s), NULL, s->trial.g, goal, &s->cg,
                           v->step, &outcome);
    if (v->error || outcome.iterations > 0 || outcome.reached) return outcome.energy / 2;
    const double length = vmin_dot(s->space, s->trial.g, s->trial.g) / fabs(outcome.curvature);
    vmin_scale(s->space, length, s->trial.g, v->step);
    return NAN;
}

/* Leaves a lower point in s->trial. Against a wall that is steeper than a parabola, the step falls
 * short, and so it is doubled. */
static bool descend(valley *v, double value)
{
    double share = 1, lowest = visit(v, share);
    if (!v->s->problem->has_value) return !isnan(lowest);
    for (int k = 0; k < MOST_HALVINGS && !(lowest < value); k++) lowest = visit(v, share /= 2);
    if (share == 1 && !(visit(v, 2) < lowest)) visit(v, 1);
    return lowest < value && !v->error;
}

/* How much the step would change the leader's entry of g. */
static double find_change_of_slope(valley *v)
{
    vmin_solver *s = v->s;
    vmin_hessian_omit(s, NULL);
    if (!v->error) v->error = vmin_hessian_product(s, v->step, s->trial.g);
    vmin_hessian_omit(s, v->pinned);
    return s->trial.g[v->leader];
}

/* With the leader at this multiple of its value. */
static level find_floor(valley *v, double multiple)
{
    vmin_solver *s = v->s;
    const level unknown = {NAN, NAN};
    vmin_copy(s->space, s->here.x, v->x);
    vmin_zero(s->space, v->step);
    v->x[v->leader] *= multiple;
    if (isnan(visit(v, 0)) || s->trial.x[v->leader] != v->x[v->leader]) return unknown;
    const int steps = s->hessian.dense ? DENSE_STEPS : ITERATED_STEPS;
    for (int k = 1;; k++) {
        const double value = s->trial.f.value, position = v->x[v->leader];
        const double pull = -position * s->trial.g[v->leader];
        const double rounding = 64 * DBL_EPSILON * fmax(fabs(value), s->trial.f.magnitude);
        const double decrease = find_step(v);
        const double size = vmin_largest_ratio(s->space, v->step, v->x, 1, s->least);
        const level found = s->problem->has_value
                                ? (level){value, rounding + 2 * decrease}
                                : (level){pull, 64 * DBL_EPSILON * fabs(pull) +
                                                    2 * fabs(position * find_change_of_slope(v))};
        if (decrease <= rounding || size <= DBL_EPSILON) return found;
        if (k == steps || !descend(v, value)) return size <= 1e-6 ? found : unknown;
    }
}

/* Whether the floor has not risen from `here` to `there`. False if either is unknown. */
static bool is_no_higher(const valley *v, level there, level here)
{
    const vmin_solver *s = v->s;
    if (s->problem->has_value)
        return there.value <= here.value + there.doubt + here.doubt + 4 * vmin_value_noise(s);
    return -there.value <= there.doubt + 4 * s->noise.gradient * fabs(s->here.x[v->leader]);
}

static double fall_to(void *data, double multiple)
{
    valley *v = data;
    const double fall = v->base - find_floor(v, multiple).value;
    return isnan(fall) ? -INFINITY : fall;
}

/* The floor rises all at once from this multiple to half of it: at the edge of a true plateau, or
 * on an exponential's tail. A tail looks the same at two heights, and a pair of edges does not. */
static bool is_steep_tail(valley *v, double multiple, double noise, double rise)
{
    vmin_traverse t = {
        .centre = multiple, .rim = {multiple / 2, NAN}, .fall_to = fall_to, .data = v};
    t.noise = fmax(noise, 1e-10 * rise);
    if (!v->s->hessian.dense || !vmin_traverse_has_tail(&t)) return false;
    t.noise *= 1e4;
    return vmin_traverse_has_tail(&t);
}

/* Walks in from the floor at 2^OCTAVES_OUT times the leader. */
static bool has_tail(valley *v, level outer, double innermost)
{
    double last = NAN; /* the most that the last fall can have been */
    int length = 0;
    for (int k = 1 - OCTAVES_OUT; length < TAIL_LENGTH && ldexp(1, -k) > innermost; k++) {
        const level inner = find_floor(v, ldexp(1, -k));
        const double fall = inner.value - outer.value, doubt = inner.doubt + outer.doubt;
        if (isnan(fall + doubt)) return false;
        v->base = outer.value;
        if (fall - doubt > MOST_DECAY * last)
            return is_steep_tail(v, ldexp(2, -k), last + doubt, fall);
        length = fall > 4 * doubt && !(fall < LEAST_DECAY * last) ? length + 1 : 0;
        last = fabs(fall) + doubt;
        outer = inner;
    }
    return length == TAIL_LENGTH;
}

static bool falls_for_ever(valley *v)
{
    const double innermost = v->s->least[v->leader] / fabs(v->s->here.x[v->leader]);
    const level here = find_floor(v, 1);
    /* The nearer look keeps another well from counting. */
    if (isnan(here.value) || !is_no_higher(v, find_floor(v, 1.1), here)) return false;
    level outer = here;
    for (int k = 1; k <= OCTAVES_OUT; k++) {
        outer = find_floor(v, ldexp(1, k));
        if (!is_no_higher(v, outer, here)) return false;
    }
    /* A line of minima is level all the way. Where solves are dear, one more is to show that. */
    if (!v->s->hessian.dense && v->s->problem->has_value &&
        is_no_higher(v, find_floor(v, innermost), here))
        return false;
    return has_tail(v, outer, innermost);
}

static double least_leader(const vmin_solver *s)
{
    return s->hessian.dense ? LARGE : VERY_LARGE;
}

/* Finds the large unknown that has grown most, of those that have not led yet. */
static bool choose_leader(valley *v, const bool *has_led)
{
    const vmin_solver *s = v->s;
    double most = 0;
    for (size_t i = 0; i < s->space->size; i++) {
        const double size = fabs(s->here.x[i]);
        if (has_led[i] || v->pinned[i] || size < least_leader(s) * s->least[i]) continue;
        const double growth = size / vmin_size_of_entry(s, s->origin, i);
        if (growth > most) most = growth, v->leader = i;
    }
    return most > 0;
}

vmin_error vmin_is_running_away(vmin_solver *s, bool *running)
{
    const size_t n = s->space->size;
    *running = false;
    if (!s->least ||
        vmin_largest_ratio(s->space, s->here.x, s->least, 1, s->least) < least_leader(s))
        return VMIN_OK;
    valley v = {.s = s, .pinned = vmin_allocate(s->space->context, n, 2 * sizeof *v.pinned)};
    v.error = v.pinned ? vmin_reserve(s->space, &v.x) : VMIN_ERROR_MEMORY;
    if (!v.error) v.error = vmin_reserve(s->space, &v.step);
    const bool *resting = vmin_resting_entries(s), *omitted = vmin_hessian_omit(s, v.pinned);
    for (size_t i = 0; !v.error && resting && i < n; i++) v.pinned[i] = resting[i];
    for (int k = 0; k < (s->hessian.dense ? DENSE_LEADERS : 1) && !v.error && !*running; k++) {
        bool *has_led = v.pinned + n;
        if (!choose_leader(&v, has_led)) break;
        v.pinned[v.leader] = has_led[v.leader] = true;
        *running = falls_for_ever(&v) && !v.error;
        v.pinned[v.leader] = false;
    }
    vmin_hessian_omit(s, omitted);
    vmin_free(v.pinned);
    vmin_free(v.x);
    vmin_free(v.step);
    return v.error;
}
