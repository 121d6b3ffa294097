/* The extremes, over the points, of the eigenvalues of the integrand's second derivative. */
#ifndef VMIN_EXTREMES_H
#define VMIN_EXTREMES_H

#include "problems/element/inequalities.h"
#include "problems/element/sampler.h"

/* The extremes of no points at all. */
void vmin_extremes_init(vmin_extremes *extremes);

/* Takes in a block's second derivatives, each uncertain by as much as its slot in `radii`, which
 * is NULL if none is. Only reachable cells count. It overwrites the block's work rows. */
void vmin_extremes_include(vmin_extremes *extremes, const vmin_sampler *sampler, vmin_block *block,
                           const double *const *radii);

void vmin_extremes_merge(vmin_extremes *extremes, const vmin_extremes *other);

/* The extremes of the blocks of one pass, which may have several threads. */
typedef struct {
    const vmin_sampler *sampler;
    vmin_extremes slabs[VMIN_MOST_SLABS];
} vmin_extremes_tally;

void vmin_extremes_open(vmin_extremes_tally *tally, const vmin_sampler *sampler);
/* Takes in a block whose second derivatives have been found. */
void vmin_extremes_note(void *tally, vmin_block *block);
void vmin_extremes_close(const vmin_extremes_tally *tally, vmin_extremes *extremes);

/* The extremes over every quadrature point, at the field x. */
vmin_error vmin_find_extremes(const vmin_sampler *sampler, const double *x,
                              vmin_extremes *extremes);

#endif
