/* Incomplete Cholesky with no fill. Where it breaks down, the diagonal is raised and it starts
 * again (Manteuffel's shift). */
#include "core/linalg/cholesky.h"

#include "core/alarm.h"

#include <math.h>

/* A smaller pivot, relative to its diagonal entry, would make a poor preconditioner. */
static const double LEAST_PIVOT = 1e-8, FIRST_BOOST = 1e-3;

static void release(void *data)
{
    vmin_matrix_release(data);
    vmin_free(data);
}

/* The lower triangle's pattern. Every row ends with its diagonal, which A may not store. */
static vmin_error lay_out(vmin_context *context, const vmin_matrix *a, vmin_matrix *lower)
{
    const size_t n = a->rows;
    size_t count = 0, diagonal;
    for (size_t i = 0; i < n; i++) {
        (void)vmin_matrix_find(a, i, i, &diagonal);
        count += diagonal - a->row_start[i] + 1;
    }
    const vmin_error error = vmin_matrix_sparse(context, n, n, count, lower);
    for (size_t i = 0, q = 0; !error && i < n; i++) {
        for (size_t p = a->row_start[i]; p < a->row_start[i + 1] && a->column[p] < i; p++)
            lower->column[q++] = a->column[p];
        lower->column[q++] = i;
        lower->row_start[i + 1] = q;
    }
    return error;
}

/* Row i of L times x, without the diagonal. */
static double left_product(const vmin_matrix *lower, size_t i, const double *x)
{
    double sum = 0;
    for (size_t q = lower->row_start[i]; q + 1 < lower->row_start[i + 1]; q++)
        sum += lower->value[q] * x[lower->column[q]];
    return sum;
}

static double diagonal_of(const vmin_matrix *lower, size_t i)
{
    return lower->value[lower->row_start[i + 1] - 1];
}

/* `spread` holds the row by column while it is worked on, and is all zeros before and after. */
static bool eliminate_row(const vmin_matrix *lower, const vmin_matrix *a, size_t i, double diagonal,
                          double *spread)
{
    const size_t first = lower->row_start[i], last = lower->row_start[i + 1] - 1;
    for (size_t q = first; q < last; q++) {
        const size_t j = lower->column[q];
        const double entry = a->value[a->row_start[i] + (q - first)];
        spread[j] = (entry - left_product(lower, j, spread)) / diagonal_of(lower, j);
        lower->value[q] = spread[j];
    }
    const double pivot = diagonal - left_product(lower, i, spread);
    for (size_t q = first; q < last; q++) spread[lower->column[q]] = 0;
    lower->value[last] = sqrt(pivot);
    return pivot > LEAST_PIVOT * diagonal;
}

static bool eliminate(const vmin_matrix *lower, const vmin_matrix *a, double shift, double boost,
                      double *spread)
{
    for (size_t i = 0; i < a->rows; i++)
        if (!eliminate_row(lower, a, i, (1 + boost) * (vmin_matrix_entry(a, i, i) + shift), spread))
            return false;
    return true;
}

static vmin_error solve(vmin_factor *factor, double *x)
{
    const vmin_matrix *lower = factor->data;
    for (size_t i = 0; i < lower->rows; i++)
        x[i] = (x[i] - left_product(lower, i, x)) / diagonal_of(lower, i);
    for (size_t i = lower->rows; i-- > 0;) {
        x[i] /= diagonal_of(lower, i);
        for (size_t q = lower->row_start[i]; q + 1 < lower->row_start[i + 1]; q++)
            x[lower->column[q]] -= lower->value[q] * x[i];
    }
    return VMIN_OK;
}

vmin_error vmin_cholesky_incomplete(vmin_factor *factor, const vmin_matrix *a, double shift)
{
    vmin_matrix *lower = factor->data = vmin_allocate(factor->context, 1, sizeof *lower);
    if (!lower) return VMIN_ERROR_MEMORY;
    factor->solve = solve;
    factor->release = release;
    const vmin_error error = lay_out(factor->context, a, lower);
    if (error) return error;
    double *spread = vmin_allocate(factor->context, a->rows, sizeof *spread);
    if (!spread) return VMIN_ERROR_MEMORY;
    /* Scaled to a unit diagonal, a definite matrix has entries below 1. So a boost of n makes it
     * diagonally dominant, and then nothing breaks down. */
    double boost = 0;
    bool done = eliminate(lower, a, shift, boost, spread);
    while (!done && boost <= (double)a->rows && !vmin_must_halt(factor->context)) {
        boost = fmax(4 * boost, FIRST_BOOST);
        done = eliminate(lower, a, shift, boost, spread);
    }
    factor->outcome = done ? VMIN_FACTOR_APPROXIMATE : VMIN_FACTOR_NOT_DEFINITE;
    vmin_free(spread);
    return vmin_poll(factor->context);
}
