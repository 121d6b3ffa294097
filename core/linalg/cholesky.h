/* The ways to factorise, among which factor.c chooses. */
#ifndef VMIN_CHOLESKY_H
#define VMIN_CHOLESKY_H

#include "core/linalg/factor.h"

struct vmin_factor {
    vmin_context *context;
    size_t size;
    const size_t *order; /* of the rows, for CHOLMOD to start from; NULL if it is to find one */
    vmin_factor_outcome outcome;
    void *data; /* the method's own; NULL until one takes the matrix on */
    vmin_error (*solve)(vmin_factor *factor, double *x); /* in place */
    void (*release)(void *data);
    /* Of the exact sparse methods: starts again from new values in the same pattern. */
    vmin_error (*renew)(vmin_factor *factor, const vmin_matrix *a, double shift);
};

/* Each is given an empty factor, and factorises A + shift I, whose diagonal is positive. If it
 * declines, it leaves the factor empty. Otherwise it sets the outcome, with NOT_DEFINITE for a
 * pivot that is not positive. After an error the factor is still to be released. */

/* For a dense matrix. It never declines. */
vmin_error vmin_cholesky_dense(vmin_factor *factor, const vmin_matrix *a, double shift);

/* Declines if it would take more than `most_work` multiplications. */
vmin_error vmin_cholesky_skyline(vmin_factor *factor, const vmin_matrix *a, double shift,
                                 double most_work);

/* Declines if CHOLMOD cannot be loaded, if the factor would be too costly even so, or if it would
 * take longer than `most_work` of the skyline's multiplications. */
vmin_error vmin_cholesky_cholmod(vmin_factor *factor, const vmin_matrix *a, double shift,
                                 double most_work);

/* Keeps only the entries where A has one. It never declines. */
vmin_error vmin_cholesky_incomplete(vmin_factor *factor, const vmin_matrix *a, double shift);

/* Lists the rows of a sparse matrix as they come, but with the dense ones last. */
void vmin_order_dense_rows_last(const vmin_matrix *a, size_t *order);

/* Reverse Cuthill-McKee: lists the rows of a sparse matrix in an order that keeps its entries near
 * the diagonal. */
vmin_error vmin_order_rows(vmin_context *context, const vmin_matrix *a, size_t *order);

#endif
