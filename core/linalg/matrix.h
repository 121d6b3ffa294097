/* Real matrices, dense or sparse. Products give the same bits on any number of threads. */
#ifndef VMIN_MATRIX_H
#define VMIN_MATRIX_H

#include "core/context.h"

/* By rows. It owns its arrays, and all zeros is an empty matrix. */
typedef struct {
    size_t rows, columns;
    size_t *row_start; /* rows + 1 offsets into the next two; NULL if the matrix is dense */
    size_t *column;    /* rising within each row */
    double *value;
} vmin_matrix;

/* Zeros, to be filled in through `value`. */
vmin_error vmin_matrix_dense(vmin_context *context, size_t rows, size_t columns, vmin_matrix *a);

/* Room for `entries`, and empty rows. */
vmin_error vmin_matrix_sparse(vmin_context *context, size_t rows, size_t columns, size_t entries,
                              vmin_matrix *a);

/* Frees the arrays, and leaves the matrix empty. */
void vmin_matrix_release(vmin_matrix *a);

/* out = A x, and out = A' x. */
void vmin_matrix_product(const vmin_context *context, const vmin_matrix *a, const double *x,
                         double *out);
void vmin_matrix_transposed_product(const vmin_context *context, const vmin_matrix *a,
                                    const double *x, double *out);

/* out = |A| |x|, which sets the rounding in A x. */
void vmin_matrix_absolute_product(const vmin_context *context, const vmin_matrix *a,
                                  const double *x, double *out);

double vmin_matrix_entry(const vmin_matrix *a, size_t row, size_t column);

/* Whether an entry is stored, and where in `value`. */
bool vmin_matrix_find(const vmin_matrix *a, size_t row, size_t column, size_t *position);

/* Where a row begins in `value`, dense or sparse. At `rows`, it is the number of stored entries. */
size_t vmin_matrix_row_start(const vmin_matrix *a, size_t row);

/* Whether a square matrix is symmetric to rounding. If not, gives the worst pair. */
bool vmin_matrix_is_symmetric(const vmin_matrix *a, size_t *row, size_t *column);

/* A', of a sparse matrix. */
vmin_error vmin_matrix_transpose(vmin_context *context, const vmin_matrix *a, vmin_matrix *t);

/* A'A. It is left empty if it would cost far more than a few hundred products with A. */
vmin_error vmin_matrix_gram(vmin_context *context, const vmin_matrix *a, vmin_matrix *gram);

/* The dense products' inner loops: (row, x); and out += x[i] times row i, for rows of `width`
 * numbers that begin `stride` apart and do not overlap `out`. */
double vmin_row_product(size_t count, const double *row, const double *x);
void vmin_add_rows(size_t rows, size_t width, size_t stride, const double *a, const double *x,
                   double *out);

#endif
