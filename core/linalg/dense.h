/* Symmetric n by n matrices, stored whole and by rows. */
#ifndef VMIN_DENSE_H
#define VMIN_DENSE_H

#include <stddef.h>

void vmin_dense_product(size_t n, const double *a, const double *x, double *out);

/* Replaces each pair of entries by their mean. */
void vmin_dense_symmetrise(size_t n, double *a);

/* Overwrites the lower triangle with L, where A = L L'. Returns n; or, if A is not positive
 * definite to rounding, the first row whose pivot is not positive. */
size_t vmin_dense_cholesky(size_t n, double *a);

/* The same for some rows, once those above them are done. Returns `to` if all is well. */
size_t vmin_dense_cholesky_rows(size_t n, double *a, size_t from, size_t to);

/* x = (L L')^-1 x */
void vmin_dense_solve(size_t n, const double *factor, double *x);

/* After a factorisation that stopped at `row`: a vector v for which (Av, v) is that pivot. */
void vmin_dense_flat_direction(size_t n, const double *factor, size_t row, double *v);

/* Jacobi's method, for a small n: leaves the eigenvalues on the diagonal, and the eigenvectors in
 * the rows of `vectors`. It keeps the small eigenvalues of a badly scaled definite matrix. */
void vmin_dense_diagonalise(size_t n, double *a, double *vectors);

#endif
