/* Dense Cholesky. */
#include "core/alarm.h"
#include "core/linalg/cholesky.h"
#include "core/linalg/dense.h"
#include "core/linalg/lapack.h"

#include <string.h>

static vmin_error solve(vmin_factor *factor, double *x)
{
    vmin_dense_solve(factor->size, factor->data, x);
    return VMIN_OK;
}

static bool factorise(const vmin_context *context, size_t n, double *a)
{
    bool is_definite = true;
    if (vmin_lapack_cholesky(context, n, a, &is_definite)) return is_definite;
    for (size_t i = 0; i < n && is_definite && !vmin_poll(context); i++)
        is_definite = vmin_dense_cholesky_rows(n, a, i, i + 1) > i;
    return is_definite;
}

vmin_error vmin_cholesky_dense(vmin_factor *factor, const vmin_matrix *a, double shift)
{
    const size_t n = a->rows;
    double *lower = factor->data = vmin_allocate(factor->context, n * n, sizeof *lower);
    if (!lower) return VMIN_ERROR_MEMORY;
    factor->solve = solve;
    factor->release = vmin_free;
    for (size_t i = 0; i < n && !vmin_must_halt(factor->context); i++) {
        memcpy(lower + i * n, a->value + i * n, (i + 1) * sizeof *lower);
        lower[i * n + i] += shift;
    }
    const bool is_definite = factorise(factor->context, n, lower);
    factor->outcome = is_definite ? VMIN_FACTOR_EXACT : VMIN_FACTOR_NOT_DEFINITE;
    return vmin_poll(factor->context);
}
