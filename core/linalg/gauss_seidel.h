/* Block Gauss-Seidel on a sparse symmetric matrix. Each sweep reads only its lower triangle, and
 * only once. */
#ifndef VMIN_GAUSS_SEIDEL_H
#define VMIN_GAUSS_SEIDEL_H

#include "core/linalg/blocks.h"

/* Start with zeros. */
typedef struct {
    vmin_blocks lower; /* strictly below the diagonal, padded, and with zeros for what is held */
    const bool *held;
    double *pivots; /* of each diagonal block, for vmin_tile_solve; zero where held */
    double *scratch;
} vmin_gauss_seidel;

/* Copies the values of A, and borrows `held`, which has a flag for every entry of a vector. Clears
 * *definite if a diagonal block is not. Later calls must be for the same pattern. */
vmin_error vmin_gauss_seidel_load(vmin_context *context, const vmin_blocks *a, const bool *held,
                                  vmin_gauss_seidel *smoother, bool *definite);

/* Sweeps forward from x = 0, and sets residual = b - A x. */
void vmin_gauss_seidel_down(const vmin_gauss_seidel *smoother, const double *b, double *x,
                            double *residual);

/* Sweeps backward from x, with a vector for scratch. */
void vmin_gauss_seidel_up(const vmin_gauss_seidel *smoother, const double *b, double *x,
                          double *work);

void vmin_gauss_seidel_release(vmin_gauss_seidel *smoother);

#endif
