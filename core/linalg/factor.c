/* The choice among the factors, and the test that a matrix is truly definite. */
#include "core/linalg/cholesky.h"

#include "core/linalg/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* In multiplications: what takes as long as loading CHOLMOD, and what takes a few seconds. */
static const double SMALL_WORK = 1e8, MOST_SKYLINE_WORK = 1e10;

/* A curvature (Av, v) below this share of (|A||v|, |v|) cannot be told from zero. */
static const double ROUNDING = 16 * DBL_EPSILON;

enum { INVERSE_ITERATIONS = 2 };

static bool has_positive_diagonal(const vmin_matrix *a, double shift)
{
    for (size_t i = 0; i < a->rows; i++) {
        const double diagonal = vmin_matrix_entry(a, i, i) + shift;
        if (!(diagonal > 0 && isfinite(diagonal))) return false;
    }
    return true;
}

static vmin_error factorise_exactly(vmin_factor *factor, const vmin_matrix *a, double shift,
                                    double most_work)
{
    vmin_error error = vmin_cholesky_skyline(factor, a, shift, fmin(most_work, SMALL_WORK));
    if (error || factor->data || most_work <= SMALL_WORK) return error;
    error = vmin_cholesky_cholmod(factor, a, shift, most_work);
    if (error || factor->data) return error;
    return vmin_cholesky_skyline(factor, a, shift, fmin(most_work, MOST_SKYLINE_WORK));
}

static vmin_error factorise_sparse(vmin_factor *factor, const vmin_matrix *a, double shift)
{
    const vmin_error error = factorise_exactly(factor, a, shift, INFINITY);
    return error || factor->data ? error : vmin_cholesky_incomplete(factor, a, shift);
}

/* Inverse iteration on the matrix scaled to a unit diagonal, from a start with no pattern. */
static vmin_error find_flattest(vmin_factor *factor, const double *root_diagonal, double *v)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < factor->size; i++) v[i] = (vmin_random(&seed) + 0.5) / root_diagonal[i];
    vmin_error error = VMIN_OK;
    for (int step = 0; !error && step < INVERSE_ITERATIONS; step++) {
        for (size_t i = 0; i < factor->size; i++) v[i] = v[i] * root_diagonal[i] * root_diagonal[i];
        error = factor->solve(factor, v);
    }
    return error;
}

/* The pivots of a singular matrix end in rounding noise, of either sign and of no telling size.
 * But the factor then magnifies the null vector above all others, and A itself shows it flat. */
static vmin_error confirm_definite(vmin_factor *factor, const vmin_matrix *a, double shift)
{
    const size_t n = a->rows;
    double *v = vmin_allocate(factor->context, n, 2 * sizeof *v);
    if (!v) return VMIN_ERROR_MEMORY;
    double *other = v + n, curvature = 0, size = 0;
    for (size_t i = 0; i < n; i++) other[i] = sqrt(vmin_matrix_entry(a, i, i) + shift);
    const vmin_error error = find_flattest(factor, other, v);
    vmin_matrix_product(factor->context, a, v, other);
    for (size_t i = 0; i < n; i++) curvature += v[i] * (other[i] + shift * v[i]);
    vmin_matrix_absolute_product(factor->context, a, v, other);
    for (size_t i = 0; i < n; i++) size += fabs(v[i]) * (other[i] + fabs(shift * v[i]));
    if (n > 0 && !(curvature > ROUNDING * size)) factor->outcome = VMIN_FACTOR_NOT_DEFINITE;
    vmin_free(v);
    return error;
}

vmin_error vmin_factorise(vmin_context *context, const vmin_matrix *a, double shift,
                          vmin_factor **factor, vmin_factor_outcome *outcome)
{
    *factor = NULL;
    *outcome = VMIN_FACTOR_NOT_DEFINITE;
    if (!has_positive_diagonal(a, shift)) return VMIN_OK;
    vmin_factor *made = vmin_allocate(context, 1, sizeof *made);
    if (!made) return VMIN_ERROR_MEMORY;
    *made = (vmin_factor){.context = context, .size = a->rows};
    vmin_error error =
        a->row_start ? factorise_sparse(made, a, shift) : vmin_cholesky_dense(made, a, shift);
    if (!error && made->outcome == VMIN_FACTOR_EXACT) error = confirm_definite(made, a, shift);
    if (error || made->outcome == VMIN_FACTOR_NOT_DEFINITE) {
        vmin_factor_destroy(made);
        return error;
    }
    *factor = made;
    *outcome = made->outcome;
    return VMIN_OK;
}

vmin_error vmin_factorise_within(vmin_context *context, const vmin_matrix *a, const size_t *order,
                                 double most_work, vmin_factor **factor, bool *definite)
{
    *factor = NULL;
    vmin_factor *made = vmin_allocate(context, 1, sizeof *made);
    if (!made) return VMIN_ERROR_MEMORY;
    *made = (vmin_factor){.context = context, .size = a->rows, .order = order};
    const vmin_error error = factorise_exactly(made, a, 0, most_work);
    made->order = NULL;
    if (error || !made->data) {
        vmin_factor_destroy(made);
        return error;
    }
    *factor = made;
    *definite = made->outcome == VMIN_FACTOR_EXACT;
    return VMIN_OK;
}

vmin_error vmin_factor_renew(vmin_factor *factor, const vmin_matrix *a, bool *definite)
{
    const vmin_error error = factor->renew(factor, a, 0);
    *definite = !error && factor->outcome == VMIN_FACTOR_EXACT;
    return error;
}

vmin_error vmin_factor_solve(vmin_factor *factor, const double *in, double *out)
{
    if (in != out) memcpy(out, in, factor->size * sizeof *out);
    return factor->solve(factor, out);
}

void vmin_factor_destroy(vmin_factor *factor)
{
    if (factor && factor->data) factor->release(factor->data);
    vmin_free(factor);
}
