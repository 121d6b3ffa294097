/* Arithmetic on the small dense blocks of sparse matrices, each stored by rows. Callers pass the
 * common sizes as constants, so that the loops unroll. */
#ifndef VMIN_TILES_H
#define VMIN_TILES_H

#include "core/parallel.h"

/* The rigid motions of space. Wider blocks are never unrolled. */
enum { VMIN_WIDEST_TILE = 6 };

/* out -= A x */
VMIN_UNROLLED void vmin_tile_subtract(size_t width, const double *a, const double *x,
                                      double *restrict out)
{
    for (size_t r = 0; r < width; r++) {
        double sum = a[r * width] * x[0];
        for (size_t c = 1; c < width; c++) sum += a[r * width + c] * x[c];
        out[r] -= sum;
    }
}

/* out -= A' x */
VMIN_UNROLLED void vmin_tile_subtract_transposed(size_t width, const double *a, const double *x,
                                                 double *restrict out)
{
    for (size_t c = 0; c < width; c++) {
        double sum = a[c] * x[0];
        for (size_t r = 1; r < width; r++) sum += a[r * width + c] * x[r];
        out[c] -= sum;
    }
}

/* x = A^-1 x, given the inverse of L below the diagonal and that of D on it, where A = L D L'.
 * Unlike the inverse of A, this is accurate where A is all but singular. */
VMIN_UNROLLED void vmin_tile_solve(size_t width, const double *pivots, double *restrict x)
{
    for (size_t r = width; r-- > 0;) {
        for (size_t c = 0; c < r; c++) x[r] += pivots[r * width + c] * x[c];
        x[r] *= pivots[r * width + r];
    }
    for (size_t r = 1; r < width; r++)
        for (size_t c = 0; c < r; c++) x[c] += pivots[r * width + c] * x[r];
}

#endif
