/* Dense work that is handed to LAPACK and its BLAS. Each function is false, and has done nothing,
 * if the build lacks them, they cannot be loaded, or the job is too small to repay loading them.
 * They work in pieces, and leave the rest undone if the run halts. */
#ifndef VMIN_LAPACK_H
#define VMIN_LAPACK_H

#include "core/linalg/matrix.h"

/* As vmin_dense_cholesky. */
bool vmin_lapack_cholesky(const vmin_context *context, size_t n, double *a, bool *is_definite);

/* The lower triangle of A'A, by rows, for a dense A. */
bool vmin_lapack_gram(const vmin_context *context, const vmin_matrix *a, double *gram);

#endif
