/* Galerkin multigrid for a stencil: a symmetric V(1,1) cycle, with a direct solution at the
 * bottom. A lattice that is small or narrow is all bottom.
 *
 * The cycle B is symmetric and definite. If A is positive definite, B is never above A^-1. */
#ifndef VMIN_MULTIGRID_H
#define VMIN_MULTIGRID_H

#include "core/linalg/stencil.h"

typedef struct vmin_multigrid vmin_multigrid;

/* The coarse vectors of a cycle, which several multigrids may share. Start with zeros, and give
 * `numbers` to vmin_free. */
typedef struct {
    double *numbers;
    size_t size;
} vmin_cycle_room;

/* Borrows the stencil and the room, and builds the coarser ones. *multigrid is NULL at first;
 * later calls, for the same stencil with new entries, reuse its memory. Clears *definite if A is
 * seen not to be positive definite, and there is then no cycle. */
vmin_error vmin_multigrid_build(vmin_context *context, vmin_stencil *stencil, vmin_cycle_room *room,
                                vmin_multigrid **multigrid, bool *definite);

/* The same for A without the rows and columns that are `held`, which may be NULL and is not kept.
 * The cycle must then be given zeros there, and gives zeros. */
vmin_error vmin_multigrid_build_without(vmin_context *context, vmin_stencil *stencil,
                                        vmin_cycle_room *room, const bool *held,
                                        vmin_multigrid **multigrid, bool *definite);

/* x = B b on the free nodes, and zero on the fixed. The two are distinct. */
void vmin_multigrid_cycle(vmin_multigrid *multigrid, const double *b, double *x);

void vmin_multigrid_destroy(vmin_multigrid *multigrid);

#endif
