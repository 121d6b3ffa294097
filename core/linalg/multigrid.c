#include "core/linalg/multigrid.h"

#include "core/linalg/banded.h"
#include "core/linalg/galerkin.h"
#include "core/linalg/smoother.h"
#include "core/linalg/truncation.h"

#include <float.h>
#include <math.h>

/* A band this narrow, or a factorisation this small, costs no more than a few cycles. */
enum { NARROW_BAND = 6, SMALL_FACTORISATION = 200000 };

enum { SAMPLES_PER_AXIS = 7 };

/* Halving one axis alone makes it four times weaker against the others. */
static const double STRONG_ENOUGH = 0.4;

/* One level, which owns those below it. */
struct vmin_multigrid {
    vmin_context *context;
    vmin_stencil *stencil;
    vmin_stencil truncated; /* at the top, once nodes have been held */
    vmin_banded bottom;
    vmin_coarsening coarsening;
    vmin_stencil coarse;
    double *scratch;
    vmin_cycle_room *room; /* at the top */
    vmin_multigrid *below;
};

static bool is_bottom(const vmin_lattice *lattice)
{
    const double width = (double)vmin_banded_width(lattice);
    return width <= NARROW_BAND ||
           width * width * (double)vmin_lattice_unknowns(lattice) <= SMALL_FACTORISATION;
}

static size_t sample_position(const vmin_lattice *lattice, int axis, size_t sample)
{
    return lattice->fixed[axis][0] +
           (2 * sample + 1) * vmin_lattice_free(lattice, axis) / (2 * (size_t)SAMPLES_PER_AXIS);
}

/* Adds each axis's part of the coupling at some nodes of a row. False at a diagonal entry that is
 * not positive and finite. */
static bool measure_row(const vmin_stencil *stencil, size_t j, size_t k, double strength[VMIN_AXES])
{
    vmin_link links[VMIN_MOST_LINKS];
    const int count = vmin_stencil_links(stencil, j, k, links);
    for (size_t sample = 0; sample < SAMPLES_PER_AXIS; sample++) {
        const size_t i = sample_position(&stencil->lattice, 0, sample);
        double diagonal =
            stencil->excess ? stencil->excess[vmin_stencil_row(stencil, j, k) + i] : 0;
        for (int n = 0; n < count; n++) diagonal += links[n].weight[i];
        if (!(diagonal > DBL_MIN && diagonal <= DBL_MAX)) return false;
        for (int axis = 0; axis < VMIN_AXES; axis++) {
            double coupling = 0;
            for (int n = 0; n < count; n++)
                if (links[n].step[axis]) coupling += links[n].weight[i];
            strength[axis] += fmax(coupling, 0) / diagonal;
        }
    }
    return true;
}

/* Gauss-Seidel smooths only along strong couplings, so only those axes may be coarsened.
 * There are none if the matrix is seen not to be definite. */
static unsigned choose_axes(const vmin_stencil *stencil)
{
    const vmin_lattice *lattice = &stencil->lattice;
    const size_t layers = lattice->nodes[2] > 1 ? SAMPLES_PER_AXIS : 1;
    double strength[VMIN_AXES] = {0}, strongest = 0;
    for (size_t k = 0; k < layers; k++)
        for (size_t j = 0; j < SAMPLES_PER_AXIS; j++)
            if (!measure_row(stencil, sample_position(lattice, 1, j),
                             sample_position(lattice, 2, k), strength))
                return 0;
    for (int axis = 0; axis < VMIN_AXES; axis++)
        if (vmin_lattice_free(lattice, axis) > 1) strongest = fmax(strongest, strength[axis]);
    unsigned axes = 0;
    for (int axis = 0; axis < VMIN_AXES; axis++)
        if (vmin_lattice_free(lattice, axis) > 1 && strength[axis] >= STRONG_ENOUGH * strongest)
            axes |= 1U << axis;
    return axes;
}

static void release_coarse(vmin_multigrid *level)
{
    vmin_multigrid_destroy(level->below);
    vmin_coarsening_release(&level->coarsening);
    vmin_stencil_release(&level->coarse);
    vmin_free(level->scratch);
    level->below = NULL;
    level->scratch = NULL;
}

static vmin_error allocate_coarse(vmin_multigrid *level, const vmin_coarsening *finer,
                                  unsigned axes)
{
    vmin_context *context = level->context;
    const vmin_lattice *lattice = &level->stencil->lattice;
    vmin_error error = vmin_coarsening_create(context, lattice, finer, axes, &level->coarsening);
    if (!error)
        error = vmin_galerkin_allocate(context, level->stencil, &level->coarsening, &level->coarse);
    if (error) return error;

    const size_t smoothing = vmin_smoother_scratch(lattice->nodes[0]);
    const size_t forming = vmin_galerkin_scratch(lattice->nodes[0]);
    const size_t scratch = (size_t)context->threads * (smoothing > forming ? smoothing : forming);
    level->scratch = vmin_allocate(context, scratch, sizeof(double));
    return level->scratch ? VMIN_OK : VMIN_ERROR_MEMORY;
}

static vmin_error build_level(vmin_context *context, vmin_stencil *stencil,
                              const vmin_coarsening *finer, vmin_multigrid **place, bool *definite)
{
    if (!*place) *place = vmin_allocate(context, 1, sizeof **place);
    vmin_multigrid *level = *place;
    if (!level) return VMIN_ERROR_MEMORY;
    /* The coarse stencils take their layout from this one. */
    if (level->stencil != stencil) release_coarse(level);
    level->context = context;
    level->stencil = stencil;
    if (is_bottom(&stencil->lattice))
        return vmin_banded_factor(context, stencil, &level->bottom, definite);
    const unsigned axes = choose_axes(stencil);
    *definite = axes != 0;
    if (!*definite) return VMIN_OK;

    if (!level->scratch || axes != level->coarsening.axes) {
        release_coarse(level);
        const vmin_error error = allocate_coarse(level, finer, axes);
        if (error) return error;
    }
    *definite = vmin_galerkin(context, stencil, &level->coarsening, level->scratch, &level->coarse);
    if (!*definite) return VMIN_OK;
    return build_level(context, &level->coarse, &level->coarsening, &level->below, definite);
}

vmin_error vmin_multigrid_build(vmin_context *context, vmin_stencil *stencil, vmin_cycle_room *room,
                                vmin_multigrid **multigrid, bool *definite)
{
    const vmin_error error = build_level(context, stencil, NULL, multigrid, definite);
    if (error || !*definite) return error;
    size_t size = 0;
    for (const vmin_multigrid *level = *multigrid; level->below; level = level->below)
        size += 2 * vmin_lattice_size(&level->coarse.lattice);
    (*multigrid)->room = room;
    if (size <= room->size) return VMIN_OK;
    double *larger = vmin_allocate(context, size, sizeof *larger);
    if (!larger) return VMIN_ERROR_MEMORY;
    vmin_free(room->numbers);
    *room = (vmin_cycle_room){larger, size};
    return VMIN_OK;
}

vmin_error vmin_multigrid_build_without(vmin_context *context, vmin_stencil *stencil,
                                        vmin_cycle_room *room, const bool *held,
                                        vmin_multigrid **multigrid, bool *definite)
{
    if (!held) return vmin_multigrid_build(context, stencil, room, multigrid, definite);
    if (!*multigrid) *multigrid = vmin_allocate(context, 1, sizeof **multigrid);
    if (!*multigrid) return VMIN_ERROR_MEMORY;
    vmin_stencil *truncated = &(*multigrid)->truncated;
    const vmin_error error = vmin_stencil_truncate(context, stencil, held, truncated);
    return error ? error : vmin_multigrid_build(context, truncated, room, multigrid, definite);
}

static void cycle(vmin_multigrid *level, const double *b, double *x, double *room)
{
    if (!level->below) {
        vmin_banded_solve(&level->bottom, b, x);
        return;
    }
    const size_t size = vmin_lattice_size(&level->coarse.lattice);
    vmin_smoother smoother = {.stencil = level->stencil,
                              .coarsening = &level->coarsening,
                              .b = b,
                              .x = x,
                              .coarse_b = room,
                              .coarse_x = room + size,
                              .scratch = level->scratch};
    vmin_smooth_down(level->context, &smoother);
    cycle(level->below, room, room + size, room + 2 * size);
    vmin_smooth_up(level->context, &smoother);
}

void vmin_multigrid_cycle(vmin_multigrid *multigrid, const double *b, double *x)
{
    cycle(multigrid, b, x, multigrid->room->numbers);
}

void vmin_multigrid_destroy(vmin_multigrid *multigrid)
{
    if (!multigrid) return;
    release_coarse(multigrid);
    vmin_banded_release(&multigrid->bottom);
    vmin_stencil_release(&multigrid->truncated);
    vmin_free(multigrid);
}
