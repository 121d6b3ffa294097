/* Cholesky factors of symmetric matrices: by CHOLMOD or LAPACK where the build has them and the
 * size repays loading them, and otherwise by the project's own code. */
#ifndef VMIN_FACTOR_H
#define VMIN_FACTOR_H

#include "core/linalg/matrix.h"

typedef struct vmin_factor vmin_factor;

typedef enum {
    VMIN_FACTOR_EXACT,       /* to rounding, which also shows the matrix to be positive definite */
    VMIN_FACTOR_APPROXIMATE, /* too costly: a definite preconditioner, which shows nothing */
    VMIN_FACTOR_NOT_DEFINITE /* a pivot was not positive beyond rounding, and there is no factor */
} vmin_factor_outcome;

/* Of A + shift I. The factor keeps no pointer to A, and is the caller's to destroy. */
vmin_error vmin_factorise(vmin_context *context, const vmin_matrix *a, double shift,
                          vmin_factor **factor, vmin_factor_outcome *outcome);

/* An exact factor of a sparse matrix whose values will change, or NULL if it would take longer than
 * `most_work` multiplications. *definite tells only whether every pivot was positive; if not, the
 * factor is good for nothing but to be renewed. `order` suggests one for the rows, and may be NULL.
 */
vmin_error vmin_factorise_within(vmin_context *context, const vmin_matrix *a, const size_t *order,
                                 double most_work, vmin_factor **factor, bool *definite);

/* Gives such a factor new values in the same pattern, and reuses its order and its memory. */
vmin_error vmin_factor_renew(vmin_factor *factor, const vmin_matrix *a, bool *definite);

/* Whether a row of this length is best eliminated last. */
bool vmin_is_dense_row(size_t length, size_t rows);

/* out = (A + shift I)^-1 in. They may be the same vector. */
vmin_error vmin_factor_solve(vmin_factor *factor, const double *in, double *out);

/* NULL is allowed. */
void vmin_factor_destroy(vmin_factor *factor);

#endif
