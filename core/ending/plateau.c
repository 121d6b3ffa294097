#include "core/ending/plateau.h"

#include "core/bounds.h"
#include "core/ending/limits.h"
#include "core/ending/traverse.h"
#include "core/hessian.h"
#include "core/theory/spectrum.h"

#include <math.h>

enum { MOST_AXES = 20, NAME_SIZE = 80 };

/* In sizes of x. A valley's direction is not exact, so its floor is soon left. */
static const double AXIS_REACH = 4096, VALLEY_REACH = 4;

/* Whether the slope keeps its sign as it dies away, which at a flat minimum it does not. */
static bool keeps_falling(vmin_traverse *t, double side)
{
    const vmin_solver *s = t->s;
    double slope = s->here.g[t->entry];
    for (int k = -2; k <= 2; k += 2) {
        const bool underflowed =
            vmin_traverse_visit(t, t->centre + side * ldexp(vmin_size_here(s, t->entry), k));
        if (t->error || !isfinite(s->trial.f.value)) return false;
        const double ratio = s->trial.g[t->entry] / slope;
        if (!(ratio >= 0 && ratio <= 1)) return false;
        if (s->bounds.bent || ratio == 0) return s->bounds.bent || underflowed;
        slope = s->trial.g[t->entry];
    }
    return true;
}

/* Whether f would still be falling along the axis, had it the digits. *side is the way, or 0 if
 * nothing shows it. Between two rims there is a minimum, as nearly as rounding can place it. An
 * unknown that slid to its bound may have taken the others' effect with it. */
static bool is_lost(vmin_traverse *t, double *side)
{
    const double slope = t->s->here.g[t->entry];
    const bool below = !isnan(t->rim[0]), above = !isnan(t->rim[1]);
    *side = below != above ? below - above : slope != 0 ? -copysign(1, slope) : 0;
    if (below && above) return false;
    if (slope != 0 ? keeps_falling(t, -copysign(1, slope)) : vmin_traverse_visit(t, t->centre))
        return !t->error;
    return (t->s->slid && *side == 0) || vmin_traverse_has_tail(t);
}

/* The least value is then on the bound, though no rounded value shows it. */
static bool slide_to_bound(vmin_traverse *t, double side)
{
    vmin_solver *s = t->s;
    if (!s->held || side == 0) return false;
    const double bound = side < 0 ? s->problem->lower[t->entry] : s->problem->upper[t->entry];
    if (!isfinite(bound) || vmin_traverse_fall(t, bound) < -t->noise) return false;
    vmin_traverse_aim(t, bound, s->direction);
    s->gamma = 2;
    return s->escaping = s->slid = true;
}

static void report_lost(vmin_solver *s, size_t entry)
{
    char name[NAME_SIZE];
    vmin_name_entry(s->problem, entry, name, sizeof name);
    vmin_finish(s, VMIN_STALLED,
                "at x%s = %.6g, f no longer depends on that unknown, to rounding: it levels off as "
                "a term such as an exponential dies out. That is a plateau, and no minimum. Try a "
                "`start` nearer the answer, or bounds",
                name, s->here.x[entry]);
}

/* Lists the faint unknowns, from the gradient and from F' times a random move of each by its size.
 */
static vmin_error find_faint(vmin_solver *s, size_t faint[MOST_AXES], size_t *count)
{
    const bool *resting = vmin_resting_entries(s);
    const double threshold = VMIN_FAINT * vmin_value_noise(s);
    uint64_t seed = 11;
    vmin_random_direction(s, &seed, s->spare);
    vmin_mask(s->space, resting, s->spare);
    for (size_t i = 0; i < s->space->size; i++) s->spare[i] *= vmin_size_here(s, i);
    vmin_error error = vmin_linearise(s, s->here.x);
    if (!error) error = vmin_hessian_product(s, s->spare, s->trial.g);
    *count = 0;
    for (size_t i = 0; i < s->space->size && *count < MOST_AXES && !error; i++)
        if (!(resting && resting[i]) &&
            (fabs(s->here.g[i]) + fabs(s->trial.g[i])) * vmin_size_here(s, i) <= threshold)
            faint[(*count)++] = i;
    return error;
}

static void explore_axes(vmin_traverse *t, bool is_spent)
{
    vmin_solver *s = t->s;
    size_t faint[MOST_AXES], count = 0, lost = SIZE_MAX;
    t->error = find_faint(s, faint, &count);
    for (size_t k = 0; k < count && !s->escaping; k++) {
        double side = 0;
        t->entry = faint[k];
        t->centre = s->here.x[t->entry];
        t->least = s->least[t->entry];
        vmin_traverse_scan(t, AXIS_REACH);
        if (!s->escaping && !is_spent && is_lost(t, &side) && !slide_to_bound(t, side))
            lost = t->entry;
    }
    if (lost != SIZE_MAX && !s->escaping && !t->error) report_lost(s, lost);
}

/* Along the softest direction. After one plateau, underflow is enough to doubt the next. */
static void explore_valley(vmin_traverse *t, double *along, bool is_spent)
{
    vmin_solver *s = t->s;
    vmin_spectrum found;
    const bool *omitted = vmin_hessian_omit(s, vmin_resting_entries(s));
    t->error = vmin_measure_spectrum(s, s->here.x, 0, &found, along);
    vmin_hessian_omit(s, omitted);
    const double length = sqrt(vmin_dot(s->space, along, along));
    if (t->error || !(length > 0)) return;
    vmin_scale(s->space, 1 / length, along, along);
    t->along = along;
    t->centre = vmin_dot(s->space, s->here.x, along);
    t->least = 1 / vmin_largest_ratio(s->space, along, s->least, 1, s->least);
    vmin_traverse_scan(t, VALLEY_REACH);
    if (s->escaping) return;
    const bool lost = vmin_traverse_has_tail(t) ||
                      (s->left_plateau && !is_spent && vmin_traverse_visit(t, t->centre));
    if (lost && !t->error)
        vmin_finish(s, VMIN_STALLED,
                    "f levels off as x runs away along a valley, until rounding hides the slope. "
                    "That is no minimum: a likelihood does this when the data separate. Add a "
                    "penalty or bounds, or try a `start` nearer the answer");
}

static vmin_error explore(vmin_solver *s, const vmin_spectrum *centre)
{
    vmin_traverse t = {.s = s, .noise = 4 * vmin_value_noise(s)};
    /* A sum of squares that is down to its rounding can gain nothing, wherever its unknowns are. */
    const double value = s->here.f.value;
    const bool is_spent =
        value != 0 ? fabs(value) <= 1e3 * t.noise : s->problem->residual_count > 0;
    const bool is_root = is_spent && s->problem->residual_count > 0;
    const bool has_valley =
        !(centre->lowest > 1e-10 * centre->highest) && s->hessian.dense && s->space->size > 1;
    double *along = NULL;
    explore_axes(&t, is_spent);
    if (!t.error && has_valley && !is_root && !s->escaping && vmin_is_running(s)) {
        t.error = vmin_reserve(s->space, &along);
        if (!t.error) explore_valley(&t, along, is_spent);
    }
    vmin_free(along);
    s->left_plateau |= t.fall > 0;
    return t.error;
}

/* Finds where the gradient becomes zero, on the line from the start. At the rim of a true
 * plateau it drops from rounding's size, and where it underflows, from far less. */
static vmin_error is_lost_in_underflow(vmin_solver *s, bool *lost)
{
    *lost = false;
    if (s->result.gradient_norm > 0 || vmin_resting_entries(s) || s->result.iterations == 0)
        return VMIN_OK;
    vmin_error error = VMIN_OK;
    vmin_add(s->space, s->origin, -1, s->here.x, s->spare);
    double flat = 0, sloping = 1, least = INFINITY;
    for (int round = 0; round < 40 && !error; round++) {
        const double middle = (flat + sloping) / 2;
        error = vmin_try(s, s->spare, middle);
        const double size =
            isfinite(s->trial.f.value) ? vmin_largest(s->space, s->trial.g) : INFINITY;
        *(size > 0 ? &sloping : &flat) = middle;
        if (size > 0) least = size;
    }
    *lost =
        least < 1e-280 && flat * vmin_relative_size(s, s->spare) > fmax(s->options.tolerance, 1e-8);
    return error;
}

vmin_error vmin_explore_plateau(vmin_solver *s, const vmin_spectrum *centre)
{
    bool lost = false;
    if (!s->least) return VMIN_OK;
    vmin_error error = vmin_reserve(s->space, &s->spare);
    if (!error && s->problem->has_value) error = explore(s, centre);
    if (!error && !s->escaping && vmin_is_running(s)) error = is_lost_in_underflow(s, &lost);
    if (lost) vmin_report_runaway(s);
    return error;
}
