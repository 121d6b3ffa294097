/* Bounds on the eigenvalues of the integrand's second derivative at each point of a block. */
#ifndef VMIN_EIGENVALUES_H
#define VMIN_EIGENVALUES_H

#include "problems/element/sampler.h"

/* The arguments from `first` up to `end`. */
typedef struct {
    int first, end;
} vmin_part;

/* In the next two, each second derivative is uncertain by as much as its slot in `radii`, which is
 * NULL if none is. They may overwrite the block's work rows, and give NULL for zeros. */
void vmin_part_eigenvalues(vmin_part of, vmin_block *block, const double *const *radii,
                           const double **least, const double **most);

/* The Frobenius norm of the second derivatives in one argument of each part. */
const double *vmin_cross_lengths(vmin_part sizes, vmin_part slopes, vmin_block *block,
                                 const double *const *radii);

/* Bounds on the eigenvalues of the second derivative in du of a scalar field, at each of `count`
 * points, with rounding counted. `results` is by slot, finite, and NULL for zero. */
void vmin_slope_eigenvalues(int dimension, size_t count, const double *const *results,
                            double *least, double *most);

#endif
