/* The floor is the least f with one unknown, the leader, pinned. Newton's method finds it. It is
 * followed back towards zero, where x is rounded more finely, until its fall shows.
 * With no functional, the floor's slope times the leader stands in for its height. */
#include "core/ending/runaway.h"

#include "core/bounds.h"
#include "core/hessian.h"

#include <float.h>
#include <math.h>

enum { DENSE_LEADERS = 4, DENSE_STEPS = 60, ITERATED_STEPS = 4, MOST_HALVINGS = 30 };

/* With more unknowns, a line of minima is told by its inner end alone, to save solves. */
enum { FEW = 10 };

/* A leader is this many times the size below which its tolerance is absolute: where solves are
 * cheap, and where they are not. */
static const double LARGE = 4, VERY_LARGE = 1e3;

/* A floor counts as found if Newton's steps end no longer than this, relative to x. */
static const double SETTLED = 1e-6;

/* A tail falls at each of this many doublings of the leader in a row. */
enum { TAIL_LENGTH = 5 };

/* The walk begins this far out, so that it sees a plateau which the run stopped just short of. */
enum { OCTAVES_OUT = 3 };

/* Limits on the ratio of its fall at one doubling to that at the next. A straight slope has 1/2. */
static const double LEAST_DECAY = 0.4, MOST_DECAY = 1e4;

/* A steeper one is measured at heights that are each RUNG times the next. Edges up to the 13th
 * power shrink by more than the limit. */
enum { RUNGS = 5, MOST_CLIMBS = 6 };
static const double RUNG = 100, MOST_SHRINKING = 1.4;

typedef struct {
    double value, doubt; /* the value is NaN if the floor was not found */
} level;

static const level UNKNOWN = {NAN, NAN};

typedef struct {
    vmin_solver *s;
    size_t leader;
    bool *pinned, *has_led;
    double *x, *step;
    double base, noise; /* the level from which a steep tail is measured, and its doubt */
    vmin_error error;
} valley;

/* Evaluates at x - share * step. */
static double visit(valley *v, double share)
{
    vmin_solver *s = v->s;
    vmin_add(s->space, v->x, -share, v->step, s->trial.x);
    vmin_project(s->problem, s->trial.x);
    if (!v->error) v->error = vmin_evaluate(s, s->trial.x, &s->trial.f, s->trial.g);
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

static level settle(valley *v, double multiple)
{
    vmin_solver *s = v->s;
    vmin_copy(s->space, s->here.x, v->x);
    vmin_zero(s->space, v->step);
    v->x[v->leader] *= multiple;
    if (isnan(visit(v, 0)) || s->trial.x[v->leader] != v->x[v->leader]) return UNKNOWN;
    const int steps = s->hessian.dense ? DENSE_STEPS : ITERATED_STEPS;
    double last = INFINITY;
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
        const bool is_noise = !s->problem->has_value && size <= SETTLED && size >= last;
        if (k == steps || is_noise || !descend(v, value)) return size <= SETTLED ? found : UNKNOWN;
        last = size;
    }
}

/* With the leader at this multiple of its value. The user's code may refuse a far point, or a
 * derivative there. That is forgiven if it does so again, and still accepts the iterate. */
static level find_floor(valley *v, double multiple)
{
    vmin_solver *s = v->s;
    if (v->error) return UNKNOWN;
    const level found = settle(v, multiple);
    if (v->error != VMIN_ERROR_CALLBACK) return v->error ? UNKNOWN : found;
    v->error = VMIN_OK;
    settle(v, multiple);
    if (v->error == VMIN_ERROR_CALLBACK)
        v->error = vmin_evaluate(s, s->here.x, &s->trial.f, s->trial.g);
    else if (!v->error)
        v->error = VMIN_ERROR_CALLBACK;
    return UNKNOWN;
}

/* Whether the floor has not risen from `here` to `there`. False if either is unknown. */
static bool is_no_higher(const valley *v, level there, level here)
{
    const vmin_solver *s = v->s;
    if (s->problem->has_value)
        return there.value <= here.value + there.doubt + here.doubt + 4 * vmin_value_noise(s);
    return -there.value <= there.doubt + 4 * s->noise.gradient * fabs(s->here.x[v->leader]);
}

/* A place on the floor, as a multiple of the leader, and how far it is above the floor's end. */
typedef struct {
    double multiple, height;
} station;

static station find_station(valley *v, double multiple)
{
    const level found = find_floor(v, multiple);
    const double height = found.value - v->base;
    return (station){multiple, height <= found.doubt ? 0 : height};
}

/* Bisects between a station and the multiple *end, to within a factor of 2 of a height. The result
 * is NaN if the floor jumps past that, or is lost. *end moves in as far as the floor is level. */
static station find_height(valley *v, double height, station above, double *end)
{
    double beyond = *end;
    for (int k = 0; k < MOST_HALVINGS && !isnan(above.height); k++) {
        const station middle = find_station(v, (above.multiple + beyond) / 2);
        if (middle.height <= v->noise) *end = middle.multiple;
        if (middle.height < height / 2)
            beyond = middle.multiple;
        else if (middle.height <= 2 * height)
            return middle;
        else
            above = middle;
    }
    return (station){NAN, NAN};
}

/* The floor rises all at once to this station, from the base two octaves further out: at the edge
 * of a true plateau, or on an exponential's tail. Towards an edge of power p, the length over which
 * the height falls by a factor e shrinks by RUNG^(1/p) at each rung. On a tail it stays the same,
 * or nearly. */
static bool is_steep_tail(valley *v, station upper)
{
    const double least = pow(RUNG, RUNGS) * v->noise;
    double end = 4 * upper.multiple;
    for (int k = 0; k < MOST_CLIMBS && (k == 0 || upper.height < least); k++) {
        const station inner = find_station(v, upper.multiple / 2);
        if (!(inner.height > upper.height)) break;
        upper = inner;
    }
    double height = upper.height, last = NAN;
    if (!(height >= least)) return false;
    for (int k = 0; k < RUNGS; k++) {
        height /= k == 0 ? sqrt(RUNG) : RUNG;
        const station lower = find_height(v, height, upper, &end);
        const double length = (lower.multiple - upper.multiple) / log(upper.height / lower.height);
        if (isnan(length) || (k > 2 && last > MOST_SHRINKING * length)) return false;
        last = length;
        upper = lower;
    }
    return true;
}

/* If the floor that was found last, far in, is still level, this is a line of minima. The unknowns
 * that followed the leader would only find it again, and so do not lead. Returns whether it is. */
static bool excuse_followers(valley *v, level inner, level here)
{
    const vmin_solver *s = v->s;
    if (!s->problem->has_value || !is_no_higher(v, inner, here)) return false;
    for (size_t i = 0; i < s->space->size; i++)
        v->has_led[i] |= fabs(v->x[i] - s->here.x[i]) > 0.1 * vmin_size_here(s, i);
    return true;
}

/* Noise may rise several times in a row by chance, but it changes as much over a short way. */
static bool is_smooth(valley *v, double multiple, level there, double fall)
{
    for (int k = 1; k <= 3; k++) {
        const level near = find_floor(v, multiple * (1 + k / 3000.0));
        if (!(fabs(near.value - there.value) <= fall / 16 + near.doubt + there.doubt)) return false;
    }
    return true;
}

/* Walks in from the floors at 2^k times the leader, which are known for k from 0 to OCTAVES_OUT. */
static bool has_tail(valley *v, const level *known, double innermost)
{
    level outer = known[OCTAVES_OUT];
    double last = NAN; /* the most that the last fall can have been */
    int length = 0;
    for (int k = OCTAVES_OUT - 1; ldexp(1, k) > innermost; k--) {
        const level inner = k >= 0 ? known[k] : find_floor(v, ldexp(1, k));
        const double fall = inner.value - outer.value, doubt = inner.doubt + outer.doubt;
        if (isnan(fall + doubt)) return false;
        if (fall - doubt > MOST_DECAY * last)
            return v->s->hessian.dense &&
                   is_steep_tail(v, (station){ldexp(1, k), inner.value - v->base});
        v->base = outer.value;
        v->noise = fmin(last, fabs(fall)) + doubt;
        length = fall > 4 * doubt && !(fall < LEAST_DECAY * last) ? length + 1 : 0;
        if (length == TAIL_LENGTH) return is_smooth(v, ldexp(1, k), inner, fall);
        last = fabs(fall) + doubt;
        outer = inner;
    }
    excuse_followers(v, outer, known[0]);
    return false;
}

static bool falls_for_ever(valley *v)
{
    const double innermost = v->s->least[v->leader] / fabs(v->s->here.x[v->leader]);
    const level here = find_floor(v, 1);
    /* The nearer look keeps another well from counting. */
    if (isnan(here.value) || !is_no_higher(v, find_floor(v, 1.1), here)) return false;
    if (v->s->space->size > FEW && v->s->problem->has_value &&
        excuse_followers(v, find_floor(v, innermost), here))
        return false;
    level known[OCTAVES_OUT + 1] = {here};
    for (int k = 1; k <= OCTAVES_OUT; k++) {
        known[k] = find_floor(v, ldexp(1, k));
        if (!is_no_higher(v, known[k], here)) return false;
    }
    return has_tail(v, known, innermost);
}

static double least_leader(const vmin_solver *s)
{
    return s->hessian.dense ? LARGE : VERY_LARGE;
}

/* Finds the large unknown that has grown most, of those that have not led yet. */
static bool choose_leader(valley *v)
{
    const vmin_solver *s = v->s;
    double most = 0;
    for (size_t i = 0; i < s->space->size; i++) {
        const double size = fabs(s->here.x[i]);
        if (v->has_led[i] || v->pinned[i] || size < least_leader(s) * s->least[i]) continue;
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
        v.has_led = v.pinned + n;
        if (!choose_leader(&v)) break;
        v.pinned[v.leader] = v.has_led[v.leader] = true;
        *running = falls_for_ever(&v) && !v.error;
        v.pinned[v.leader] = false;
    }
    vmin_hessian_omit(s, omitted);
    vmin_free(v.pinned);
    vmin_free(v.x);
    vmin_free(v.step);
    return v.error;
}
