/* Householder's QR of a matrix of few columns and any number of rows, for min |A x + b|. It works
 * on A with each column divided by its `unit`, and Q is never stored. */
#ifndef VMIN_QR_H
#define VMIN_QR_H

#include "core/linalg/matrix.h"

/* Start with zeros. It may be used again, for matrices with as many columns. */
typedef struct {
    size_t size, rank;
    double *reduced; /* [R, Q'b], by rows */
    double *pivoted; /* the same after pivoting, by columns, with zeros from row `rank` on */
    double *damped;  /* and after damping, by rows */
    size_t *order;   /* the column of A in each place of those two */
    double *block, *work;
} vmin_qr;

/* One pass over the rows. A unit of zero makes its column zero. b may be NULL, for zeros. */
vmin_error vmin_qr_reduce(vmin_context *context, const vmin_matrix *a, const double *unit,
                          const double *b, vmin_qr *qr);

/* Finds the rank without the `pinned` columns, which may be NULL: a column counts if more than
 * `tolerance` of it lies outside the span of those before it. */
void vmin_qr_pivot(vmin_qr *qr, const bool *pinned, double tolerance);

/* Adds the rows of a diagonal matrix W. Short of full rank, W is raised to a size that makes the
 * solution the shortest one and otherwise hardly changes it. */
void vmin_qr_damp(vmin_qr *qr, const double *weights);

/* The x that minimises |A x + b|^2 + |W x|^2; and x = (A'A + W^2)^-1 x. */
void vmin_qr_solve(vmin_qr *qr, double *x);
void vmin_qr_invert(vmin_qr *qr, double *x);

/* After pivoting: the diagonal of (A'A)^-1. It is infinite for a column that has more than `share`
 * in some null vector, the pinned ones included. */
void vmin_qr_variances(vmin_qr *qr, double share, double *variances);

void vmin_qr_release(vmin_qr *qr);

#endif
