/* Damped linear least squares, min |A x + b|^2 + lambda |D x|^2, for any shape, rank and scale of
 * the columns. It is by QR unless the matrix is large. */
#ifndef VMIN_DAMPED_H
#define VMIN_DAMPED_H

#include "core/linalg/normal.h"
#include "core/linalg/qr.h"

/* Start with zeros. It may be used again, for matrices of the same shape. Call `take`, `pin` and
 * `factorise` in that order; each may be repeated without those before it. */
typedef struct {
    vmin_context *context;
    const vmin_matrix *a;
    const double *b;
    const bool *pinned;
    double *norms, *weights;
    bool by_qr;
    vmin_qr qr;
    vmin_normal normal;
} vmin_damped;

/* The Euclidean norms of the columns, with zero for one that is not finite. */
void vmin_column_norms(const vmin_matrix *a, double *norms, double *work);

/* A and b are borrowed, and b may be NULL. This sets `norms`. */
vmin_error vmin_damped_take(vmin_context *context, const vmin_matrix *a, const double *b,
                            vmin_damped *damped);

/* x is to be zero where `pinned`, which is borrowed and may be NULL. */
vmin_error vmin_damped_pin(vmin_damped *damped, const bool *pinned);

/* `scale` is the diagonal of D. It is not read if lambda is zero. */
vmin_error vmin_damped_factorise(vmin_damped *damped, const double *scale, double lambda);

/* For another right side b, or for the one that was taken if that is NULL. */
vmin_error vmin_damped_solve(vmin_damped *damped, const double *b, double *x);

/* x = B x, with B near (A'A + lambda D^2)^-1, and definite on the entries that are not pinned. */
vmin_error vmin_damped_invert(vmin_damped *damped, double *x);

void vmin_damped_release(vmin_damped *damped);

#endif
