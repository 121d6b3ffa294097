/* The inverse of a stored positive definite matrix: by its factor, or else by iteration. */
#ifndef VMIN_INVERSE_H
#define VMIN_INVERSE_H

#include "core/linalg/cg.h"
#include "core/linalg/factor.h"

/* Start with zeros, and fill in the matrix, which it then owns. */
typedef struct {
    vmin_matrix matrix;
    vmin_space space;
    vmin_factor *factor;
    vmin_factor_outcome outcome;
    vmin_cg_work work;
} vmin_inverse;

/* Clears *definite if the matrix is shown not to be. */
vmin_error vmin_inverse_prepare(vmin_context *context, vmin_inverse *inverse, bool *definite);

/* `in` and `out` are distinct. */
vmin_error vmin_inverse_apply(vmin_inverse *inverse, const double *in, double *out);

void vmin_inverse_release(vmin_inverse *inverse);

#endif
