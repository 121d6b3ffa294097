#include "core/linalg/damped.h"

#include "core/linalg/vector.h"

#include <float.h>
#include <math.h>

/* QR is for what it can do in this many multiplications, and for dense matrices this narrow. */
static const double QUICK_WORK = 2e7;
enum { NARROW = 300 };

/* A weight whose square is still finite. */
static const double HEAVIEST = 1e140;

/* Adds each entry, as a share of its column's largest, to the column's sum of squares; or without
 * `sums`, finds those largest. */
static void sweep_columns(const vmin_matrix *a, double *largest, double *sums)
{
    for (size_t i = 0, p = 0; i < a->rows; i++) {
        const size_t first = p, end = a->row_start ? a->row_start[i + 1] : first + a->columns;
        for (; p < end; p++) {
            const size_t j = a->row_start ? a->column[p] : p - first;
            const double size = fabs(a->value[p]);
            if (sums)
                sums[j] += (size / largest[j]) * (size / largest[j]);
            else if (size > largest[j])
                largest[j] = size;
        }
    }
}

void vmin_column_norms(const vmin_matrix *a, double *norms, double *work)
{
    for (size_t j = 0; j < a->columns; j++) norms[j] = work[j] = 0;
    sweep_columns(a, work, NULL);
    sweep_columns(a, work, norms);
    for (size_t j = 0; j < a->columns; j++) {
        const double norm = work[j] * sqrt(norms[j]);
        norms[j] = isnormal(norm) ? norm : 0;
    }
}

vmin_error vmin_damped_take(vmin_context *context, const vmin_matrix *a, const double *b,
                            vmin_damped *damped)
{
    const vmin_space columns = {context, a->columns};
    const double m = (double)a->rows, n = (double)a->columns;
    vmin_error error = vmin_reserve(&columns, &damped->norms);
    if (!error) error = vmin_reserve(&columns, &damped->weights);
    if (error) return error;
    damped->context = context;
    damped->a = a;
    damped->b = b;
    damped->by_qr = (m + n) * n * n <= QUICK_WORK || (!a->row_start && a->columns <= NARROW);
    vmin_column_norms(a, damped->norms, damped->weights);
    return damped->by_qr ? vmin_qr_reduce(context, a, damped->norms, b, &damped->qr) : VMIN_OK;
}

vmin_error vmin_damped_pin(vmin_damped *damped, const bool *pinned)
{
    const vmin_matrix *a = damped->a;
    damped->pinned = pinned;
    if (!damped->by_qr)
        return vmin_normal_take(damped->context, a, damped->norms, pinned, &damped->normal);
    const double rounding = DBL_EPSILON * (8 + sqrt((double)(a->rows + a->columns)));
    vmin_qr_pivot(&damped->qr, pinned, rounding);
    return VMIN_OK;
}

vmin_error vmin_damped_factorise(vmin_damped *damped, const double *scale, double lambda)
{
    const double root = sqrt(lambda), *norms = damped->norms;
    for (size_t j = 0; j < damped->a->columns; j++)
        damped->weights[j] =
            lambda > 0 && norms[j] > 0 ? fmin(HEAVIEST, root * (scale[j] / norms[j])) : 0;
    if (!damped->by_qr) return vmin_normal_damp(&damped->normal, damped->weights);
    vmin_qr_damp(&damped->qr, damped->weights);
    return VMIN_OK;
}

/* Divides by the norms. An entry whose column is zero is multiplied by `otherwise`. */
static void divide(const vmin_damped *damped, double otherwise, double *x)
{
    for (size_t j = 0; j < damped->a->columns; j++) {
        const double norm = damped->pinned && damped->pinned[j] ? INFINITY : damped->norms[j];
        x[j] = norm > 0 ? x[j] / norm : otherwise == 0 ? 0 : otherwise * x[j];
    }
}

vmin_error vmin_damped_solve(vmin_damped *damped, const double *b, double *x)
{
    vmin_error error = VMIN_OK;
    if (!damped->by_qr) {
        error = vmin_normal_solve(&damped->normal, b ? b : damped->b, x);
    } else if (!b) {
        vmin_qr_solve(&damped->qr, x);
    } else {
        vmin_matrix_transposed_product(damped->context, damped->a, b, x);
        vmin_scale(&(vmin_space){damped->context, damped->a->columns}, -1, x, x);
        divide(damped, 0, x);
        vmin_qr_invert(&damped->qr, x);
    }
    divide(damped, 0, x);
    return error;
}

vmin_error vmin_damped_invert(vmin_damped *damped, double *x)
{
    vmin_error error = VMIN_OK;
    divide(damped, 1, x);
    if (damped->by_qr)
        vmin_qr_invert(&damped->qr, x);
    else
        error = vmin_normal_invert(&damped->normal, x);
    divide(damped, 1, x);
    return error;
}

void vmin_damped_release(vmin_damped *damped)
{
    vmin_free(damped->norms);
    vmin_free(damped->weights);
    vmin_qr_release(&damped->qr);
    vmin_normal_release(&damped->normal);
    *damped = (vmin_damped){0};
}
