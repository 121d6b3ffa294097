#include "core/parallel.h"

#include "core/bounds.h"

#include <math.h>

/* Stands for an infinite slope, and can still be squared. */
static const double STEEP = 1e100;

vmin_error vmin_bounds_create(vmin_solver *s)
{
    const vmin_problem *problem = s->problem;
    const size_t n = s->space->size;
    if (!problem->lower) return VMIN_OK;
    s->held = vmin_allocate(s->space->context, n, 4 * sizeof *s->held);
    if (!s->held) return VMIN_ERROR_MEMORY;
    s->bounds.resting = s->held + n;
    s->bounds.stopped = s->held + 2 * n;
    bool *pinned = s->held + 3 * n;
    for (size_t i = 0; i < n; i++) {
        pinned[i] = problem->lower[i] == problem->upper[i];
        if (pinned[i]) s->bounds.pinned = pinned;
    }
    return vmin_reserve(s->space, &s->bounds.gradient);
}

void vmin_bounds_release(vmin_solver *s)
{
    vmin_free(s->held);
    vmin_free(s->bounds.gradient);
}

/* Whether a move of this sign would take entry i out. It has no branch, so that loops vectorise. */
VMIN_UNROLLED bool is_blocked(const vmin_problem *problem, const double *x, size_t i, double move)
{
    return ((move < 0) & (x[i] <= problem->lower[i])) | ((move > 0) & (x[i] >= problem->upper[i]));
}

void vmin_tame_gradient(const vmin_problem *problem, const double *x, double *g)
{
    for (size_t i = 0; problem->lower && i < problem->space.size; i++) {
        if (isfinite(g[i])) continue;
        if (problem->lower[i] == problem->upper[i])
            g[i] = 0;
        else if (is_blocked(problem, x, i, -g[i]))
            g[i] = copysign(STEEP, g[i]);
    }
}

/* Copies g to `whole`, and clears its held entries. Returns how many there are. */
VMIN_VECTORISED static size_t hold(const vmin_problem *problem, const double *x, double *restrict g,
                                   double *restrict whole, unsigned char *restrict held,
                                   bool *changed)
{
    const double *lower = problem->lower, *upper = problem->upper;
    size_t count = 0;
    unsigned char changes = 0;
    for (size_t i = 0, size = problem->space.size; i < size; i++) {
        const double slope = whole[i] = g[i];
        const bool is_held = (lower[i] == upper[i]) | is_blocked(problem, x, i, -slope);
        changes |= is_held ^ held[i];
        count += is_held;
        held[i] = is_held;
        g[i] = is_held ? 0 : slope;
    }
    *changed = changes;
    return count;
}

void vmin_find_held(vmin_solver *s)
{
    if (!s->held) return;
    s->bounds.held_count = hold(s->problem, s->here.x, s->here.g, s->bounds.gradient,
                                (unsigned char *)s->held, &s->bounds.changed);
}

const double *vmin_whole_gradient(const vmin_solver *s)
{
    return s->held ? s->bounds.gradient : s->here.g;
}

const bool *vmin_resting_entries(vmin_solver *s)
{
    const double *x = s->here.x;
    bool any = false;
    for (size_t i = 0; s->held && i < s->space->size; i++) {
        s->bounds.resting[i] = x[i] == s->problem->lower[i] || x[i] == s->problem->upper[i];
        any |= s->bounds.resting[i];
    }
    return any ? s->bounds.resting : NULL;
}

bool vmin_is_blocked(const vmin_solver *s, size_t i, double move)
{
    return s->held && (s->held[i] || is_blocked(s->problem, s->here.x, i, move));
}

void vmin_drop_blocked(const vmin_solver *s, double *d)
{
    for (size_t i = 0; s->held && i < s->space->size; i++)
        if (vmin_is_blocked(s, i, d[i])) d[i] = 0;
}

double vmin_path_slope(const vmin_solver *s, const double *d, double t)
{
    if (!s->bounds.bent) return vmin_dot(s->space, s->trial.g, d);
    double slope = 0;
    for (size_t i = 0; i < s->space->size; i++)
        if (!is_blocked(s->problem, s->trial.x, i, t * d[i])) slope += s->trial.g[i] * d[i];
    return slope;
}

void vmin_chord_slopes(const vmin_solver *s, double *before, double *after)
{
    *before = *after = 0;
    for (size_t i = 0; i < s->space->size; i++) {
        const double move = s->trial.x[i] - s->here.x[i];
        *before += s->here.g[i] * move;
        *after += s->trial.g[i] * move;
    }
}
