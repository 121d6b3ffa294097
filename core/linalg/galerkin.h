/* The coarse stencil P^T A P, formed one row at a time. */
#ifndef VMIN_GALERKIN_H
#define VMIN_GALERKIN_H

#include "core/linalg/coarsening.h"

/* Allocates the coarse stencil, which starts as zeros. It is thin if the fine one is. */
vmin_error vmin_galerkin_allocate(vmin_context *context, const vmin_stencil *fine,
                                  const vmin_coarsening *coarsening, vmin_stencil *coarse);

/* The numbers of scratch that each thread needs, for rows of this length. */
size_t vmin_galerkin_scratch(size_t length);

/* Sets the coarse weights and excess. Returns whether the fine diagonal is positive and finite on
 * the free nodes. */
bool vmin_galerkin(const vmin_context *context, const vmin_stencil *fine,
                   const vmin_coarsening *coarsening, double *scratch, vmin_stencil *coarse);

#endif
