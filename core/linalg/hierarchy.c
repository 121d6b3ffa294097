/* The choice between multigrid and a factor. It rests on counts of operations and of iterations,
 * never on the clock, so every run makes the same one. */
#include "core/linalg/hierarchy.h"

#include "core/linalg/direct.h"
#include "core/linalg/levels.h"
#include "core/linalg/trial.h"

#include <math.h>

/* In a factor's multiplications, for each entry of the matrix: an iteration with multigrid; a
 * factor that beats the best of multigrid; and one that is slight enough for the bottom level. */
static const double ITERATION_WORK = 8, CHEAP_WORK = 150, BOTTOM_WORK = 4;

/* Iterations for six digits: as many as good multigrid takes, and too many at any price. */
static const double GOOD = 30, TOO_MANY = 200;

/* Aggregates are chosen again once this share of the entries have been freed, or held. */
static const double MOST_FREED = 0.005, MOST_TAKEN = 0.05;

struct vmin_hierarchy {
    vmin_space space;
    const vmin_blocks *a;
    vmin_hierarchy_hints hints;
    double entries;
    bool *held, *held_at_first; /* the second is from when the levels were made */

    vmin_direct direct; /* once it exists, it stays */
    vmin_level *levels;
    double refused_work; /* a factor is known to cost more than this */
    double expected;     /* iterations, by the last trial; 0 if the levels have had none */
    size_t cycles;       /* since the last update */
    vmin_trial trial;
};

vmin_error vmin_hierarchy_create(vmin_context *context, const vmin_blocks *a,
                                 vmin_hierarchy_hints hints, vmin_hierarchy **hierarchy)
{
    vmin_hierarchy *self = *hierarchy = vmin_allocate(context, 1, sizeof *self);
    if (!self) return VMIN_ERROR_MEMORY;
    const size_t size = a->nodes * (size_t)a->width;
    *self = (vmin_hierarchy){.space = {context, size}, .a = a, .hints = hints};
    self->entries = (double)vmin_blocks_entries(a);
    self->held = vmin_allocate(context, size, 2 * sizeof *self->held);
    if (self->held) {
        self->held_at_first = self->held + size;
        self->trial = (vmin_trial){.space = self->space, .a = a, .held = self->held};
        return VMIN_OK;
    }
    vmin_hierarchy_destroy(self);
    *hierarchy = NULL;
    return VMIN_ERROR_MEMORY;
}

static vmin_error apply_cycle(void *data, const double *in, double *out)
{
    const vmin_hierarchy *self = data;
    return self->levels ? vmin_levels_cycle(self->levels, in, out)
                        : vmin_direct_solve(&self->direct, self->held, in, out);
}

static vmin_error check_curvature(vmin_hierarchy *self, bool *definite)
{
    return vmin_trial_start(&self->trial, (vmin_operator){apply_cycle, self}, definite);
}

static vmin_error run_trial(vmin_hierarchy *self, double *expected, bool *definite)
{
    return vmin_trial_finish(&self->trial, (vmin_operator){apply_cycle, self}, expected, definite);
}

static vmin_error update_levels(vmin_hierarchy *self, bool *definite)
{
    const vmin_error error = vmin_levels_update(self->levels, self->trial.diagonal, definite);
    return error || !*definite ? error : check_curvature(self, definite);
}

/* Makes new levels, and tries them. */
static vmin_error make_levels(vmin_hierarchy *self, vmin_hierarchy_hints hints, bool *definite)
{
    self->expected = 0;
    for (size_t i = 0; i < self->space.size; i++) self->held_at_first[i] = self->held[i];
    vmin_error error = vmin_levels_create(self->space.context, self->a, self->held, hints,
                                          BOTTOM_WORK * self->entries, &self->levels);
    if (!error) error = update_levels(self, definite);
    return error || !*definite ? error : run_trial(self, &self->expected, definite);
}

/* Coarser meshes know nothing of stretched cells, or of jumps inside their own. Aggregates do. */
static vmin_error try_without_transfers(vmin_hierarchy *self, bool *definite)
{
    vmin_level *rival = self->levels;
    const double to_beat = self->expected;
    vmin_hierarchy_hints hints = self->hints;
    hints.transfer_count = 0;
    const vmin_error error = make_levels(self, hints, definite);
    if (!error && *definite && self->expected < to_beat) {
        self->hints = hints;
        vmin_levels_destroy(rival);
        return VMIN_OK;
    }
    vmin_levels_destroy(self->levels);
    self->levels = rival;
    self->expected = to_beat;
    return error;
}

static void drop_levels(vmin_hierarchy *self)
{
    vmin_levels_destroy(self->levels);
    self->levels = NULL;
}

static vmin_error try_factor(vmin_hierarchy *self, double work, bool hastily, bool *definite)
{
    if (work <= 2 * self->refused_work) return VMIN_OK;
    self->refused_work = work;
    const vmin_direct_terms terms = {work, hastily,
                                     self->hints.dimension == 3 ? self->hints.points : NULL};
    const vmin_error error =
        vmin_direct_try(self->space.context, self->a, self->held, terms, &self->direct, definite);
    if (vmin_direct_exists(&self->direct)) drop_levels(self);
    return error;
}

static vmin_error start_afresh(vmin_hierarchy *self, bool *definite)
{
    drop_levels(self);
    vmin_error error = make_levels(self, self->hints, definite);
    if (!error && *definite && self->expected > GOOD && self->hints.transfer_count > 0)
        error = try_without_transfers(self, definite);
    if (error || !*definite || self->expected <= GOOD) return error;
    const double work = self->expected * ITERATION_WORK * self->entries;
    return try_factor(self, self->expected < TOO_MANY ? work : INFINITY, false, definite);
}

/* Levels that were made for a matrix that proved indefinite have had no trial, and are not kept. */
static bool levels_still_fit(const vmin_hierarchy *self)
{
    if (!self->levels || self->expected == 0) return false;
    size_t freed = 0, taken = 0;
    for (size_t i = 0; i < self->space.size; i++) {
        freed += self->held_at_first[i] && !self->held[i];
        taken += self->held[i] && !self->held_at_first[i];
    }
    const double size = (double)self->space.size;
    return (double)freed <= MOST_FREED * size && (double)taken <= MOST_TAKEN * size;
}

/* Many cycles since the last update may have been many solves, so a trial has the last word. */
static vmin_error update_multigrid(vmin_hierarchy *self, bool *definite)
{
    vmin_error error = vmin_trial_read(&self->trial);
    if (error || !levels_still_fit(self)) return error ? error : start_afresh(self, definite);
    const double bearable = fmax(GOOD, 1.5 * self->expected);
    double expected = 0;
    error = update_levels(self, definite);
    if (!error && *definite && (double)self->cycles > bearable)
        error = run_trial(self, &expected, definite);
    return !error && *definite && expected > bearable ? start_afresh(self, definite) : error;
}

static vmin_error update(vmin_hierarchy *self, bool *definite)
{
    const bool wanted = self->hints.wants_factor;
    vmin_error error =
        vmin_direct_exists(&self->direct)
            ? vmin_direct_renew(&self->direct, self->a, self->held, definite)
            : try_factor(self, wanted ? INFINITY : CHEAP_WORK * self->entries, !wanted, definite);
    if (!error && !vmin_direct_exists(&self->direct)) error = update_multigrid(self, definite);
    if (error || !*definite || self->levels || vmin_direct_is_clear(&self->direct)) return error;
    error = vmin_trial_read(&self->trial);
    return error ? error : check_curvature(self, definite);
}

vmin_error vmin_hierarchy_update(vmin_hierarchy *self, const bool *held, bool *definite)
{
    *definite = true;
    if (self->space.size == 0) return VMIN_OK;
    for (size_t i = 0; i < self->space.size; i++) self->held[i] = held && held[i];
    const vmin_error error = update(self, definite);
    self->cycles = 0;
    if (!error) return VMIN_OK;
    drop_levels(self);
    vmin_direct_release(&self->direct);
    self->refused_work = 0;
    *definite = false;
    return error;
}

vmin_error vmin_hierarchy_cycle(vmin_hierarchy *self, const double *b, double *x)
{
    self->cycles++;
    return self->space.size > 0 ? apply_cycle(self, b, x) : VMIN_OK;
}

bool vmin_hierarchy_is_exact(const vmin_hierarchy *self)
{
    return !self->levels;
}

void vmin_hierarchy_destroy(vmin_hierarchy *self)
{
    if (!self) return;
    drop_levels(self);
    vmin_direct_release(&self->direct);
    vmin_free(self->held);
    vmin_trial_release(&self->trial);
    vmin_free(self);
}
