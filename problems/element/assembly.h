/* Sums the integrand's results on a grid into the gradient and the Hessian. */
#ifndef VMIN_ASSEMBLY_H
#define VMIN_ASSEMBLY_H

#include "core/linalg/stencil.h"
#include "problems/element/sampler.h"

/* Adds the block's first derivatives to the gradient, at fixed nodes too. */
void vmin_scatter_gradient(const vmin_sampler *sampler, const vmin_block *block, double *g);

/* The same for all the points of a simplex that were run together. */
void vmin_scatter_simplex_gradient(const vmin_sampler *sampler, const vmin_block *block, double *g);

/* Sees a block's second derivatives before they are summed, and may change them. */
typedef struct {
    void (*apply)(void *data, vmin_block *block);
    void *data;
    vmin_slot_list slots; /* those that it leaves */
} vmin_hessian_filter;

/* The Hessian at x, filtered unless `filter` is NULL. The stencil is allocated if it is empty, and
 * must be released if the sampler or the filter's slots have changed. */
vmin_error vmin_assemble_hessian(const vmin_sampler *sampler, const double *x,
                                 const vmin_hessian_filter *filter, vmin_stencil *hessian);

/* The matrix of the integral of |du|^2, of u^2, or of their sum, in a thin stencil that is empty
 * on entry. */
vmin_error vmin_assemble_gram(vmin_context *context, const vmin_grid *grid, bool slope, bool mass,
                              vmin_stencil *gram);

#endif
