/* min |A x + b|^2 + |W x|^2 for a matrix too large for QR. A factor of the normal equations only
 * preconditions conjugate gradients on A itself, so the condition of A is not squared. */
#ifndef VMIN_NORMAL_H
#define VMIN_NORMAL_H

#include "core/linalg/factor.h"

/* Start with zeros. It may be used again, for matrices of the same shape. */
typedef struct {
    vmin_context *context;
    vmin_matrix a;    /* with each column divided by its unit */
    vmin_matrix gram; /* near A'A, with a place for each diagonal entry */
    vmin_factor *factor;
    const double *weights;
    double shift; /* the share of its diagonal that `gram` needed added, to be factorised */
    double *diagonal, *work;
} vmin_normal;

/* A column becomes zero if its unit is, or if it is `pinned`, which may be NULL. */
vmin_error vmin_normal_take(vmin_context *context, const vmin_matrix *a, const double *unit,
                            const bool *pinned, vmin_normal *normal);

/* The diagonal of W is borrowed until the next call. */
vmin_error vmin_normal_damp(vmin_normal *normal, const double *weights);

vmin_error vmin_normal_solve(vmin_normal *normal, const double *b, double *x);

/* x = B x, with B definite and near (A'A + W^2)^-1. */
vmin_error vmin_normal_invert(vmin_normal *normal, double *x);

void vmin_normal_release(vmin_normal *normal);

#endif
