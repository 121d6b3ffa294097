/* Which matrix of a linear system is factorised, and the inverse that its factor gives. */
#include "problems/quadratic/parts.h"

/* The shift for a singular matrix, as a share of |A|. */
static const double SHIFT = 1e-11;

static bool has_negative_diagonal(const vmin_matrix *a)
{
    for (size_t i = 0; i < a->rows; i++)
        if (vmin_matrix_entry(a, i, i) < 0) return true;
    return false;
}

static vmin_error factorise_symmetric(vmin_quadratic *q)
{
    const vmin_matrix *a = &q->system.matrix;
    vmin_factor_outcome outcome;
    vmin_error error = vmin_factorise(q->rows.context, a, 0, &q->factor, &outcome);
    if (error) return error;
    q->state = outcome == VMIN_FACTOR_EXACT ? VMIN_DEFINITE : VMIN_APPROXIMATED;
    if (outcome != VMIN_FACTOR_NOT_DEFINITE || q->system.least_squares) return VMIN_OK;
    vmin_quadratic_measure_norm(q);
    q->shift = SHIFT * q->norm;
    q->state = q->norm > 0 ? VMIN_INDEFINITE : VMIN_UNHELPED;
    if (q->norm == 0 || has_negative_diagonal(a)) return VMIN_OK;
    error = vmin_factorise(q->rows.context, a, q->shift, &q->factor, &outcome);
    if (!error && outcome != VMIN_FACTOR_NOT_DEFINITE)
        q->state = outcome == VMIN_FACTOR_EXACT ? VMIN_SEMIDEFINITE : VMIN_APPROXIMATED;
    return error;
}

static vmin_error factorise_gram(vmin_quadratic *q)
{
    vmin_matrix gram = {0};
    vmin_factor_outcome outcome = VMIN_FACTOR_NOT_DEFINITE;
    const vmin_matrix *a = &q->system.matrix;
    vmin_factor_destroy(q->factor);
    q->factor = NULL;
    vmin_error error =
        a->rows >= a->columns ? vmin_matrix_gram(q->rows.context, a, &gram) : VMIN_OK;
    if (!error && gram.rows > 0)
        error = vmin_factorise(q->rows.context, &gram, 0, &q->factor, &outcome);
    q->state = outcome == VMIN_FACTOR_EXACT ? VMIN_FULL_RANK : VMIN_UNHELPED;
    vmin_matrix_release(&gram);
    return error;
}

/* A symmetric definite matrix needs no squaring, even for least squares. */
vmin_error vmin_quadratic_factorise(vmin_quadratic *q)
{
    const vmin_matrix *a = &q->system.matrix;
    size_t row, column;
    if (q->state != VMIN_UNFACTORISED) return VMIN_OK;
    q->state = VMIN_UNHELPED;
    if (q->system.product.apply) return VMIN_OK;
    if (!q->system.least_squares) return factorise_symmetric(q);
    const bool symmetric = a->rows == a->columns && vmin_matrix_is_symmetric(a, &row, &column);
    const vmin_error error = symmetric ? factorise_symmetric(q) : VMIN_OK;
    return error || q->state == VMIN_DEFINITE ? error : factorise_gram(q);
}

/* With B = (A + shift I)^-1, shift B is nearly the projection on the null space. */
vmin_error vmin_quadratic_remove_null_part(vmin_quadratic *q, double *x)
{
    vmin_error error = VMIN_OK;
    for (int round = 0; round < 2 && !error; round++) {
        error = vmin_factor_solve(q->factor, x, q->image);
        vmin_add(&q->rows, x, -q->shift, q->image, x);
    }
    return error;
}

vmin_error vmin_quadratic_inverse(void *quadratic, const double *in, double *out)
{
    vmin_quadratic *q = quadratic;
    const vmin_error error = vmin_factor_solve(q->factor, in, out);
    if (!error && q->state == VMIN_SEMIDEFINITE) return vmin_quadratic_remove_null_part(q, out);
    const bool twice = q->state == VMIN_DEFINITE && q->system.least_squares;
    return error || !twice ? error : vmin_factor_solve(q->factor, out, out);
}

vmin_error vmin_quadratic_precondition(vmin_problem *problem, const double *x, const double *r,
                                       double *out)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    (void)x;
    vmin_error error = vmin_quadratic_factorise(q);
    vmin_quadratic_weigh(q, r, true, out);
    if (!error && q->factor)
        error = q->state == VMIN_SEMIDEFINITE ? vmin_factor_solve(q->factor, out, out)
                                              : vmin_quadratic_inverse(q, out, out);
    vmin_quadratic_weigh(q, out, true, out);
    return error;
}
