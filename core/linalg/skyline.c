/* Sparse Cholesky: each row of L is kept whole, from its first entry to the diagonal. */
#include "core/linalg/cholesky.h"

#include "core/alarm.h"

#include <math.h>
#include <string.h>

static const double MOST_ENTRIES = 1e8;

/* Finding a better order costs about as much as this many multiplications for each entry. */
static const double ORDERING_WORK = 20;

typedef struct {
    size_t *order, *rank; /* row i of L is row order[i] of A, and rank is the inverse */
    size_t *row_start;
    double *value, *permuted;
} skyline;

static void release(void *data)
{
    skyline *lower = data;
    vmin_free(lower->order);
    vmin_free(lower->rank);
    vmin_free(lower->row_start);
    vmin_free(lower->value);
    vmin_free(lower->permuted);
    vmin_free(lower);
}

static size_t first_column(const skyline *lower, size_t i)
{
    return i + 1 - (lower->row_start[i + 1] - lower->row_start[i]);
}

/* To be indexed by column. Every row holds its diagonal, so this lies within `value`. */
static double *row_of(const skyline *lower, size_t i)
{
    return lower->value + (lower->row_start[i + 1] - 1 - i);
}

/* Sets the rows' lengths, and returns the number of multiplications that they will cost. */
static double lay_out(skyline *lower, const vmin_matrix *a)
{
    double work = 0;
    for (size_t i = 0; i < a->rows; i++) lower->rank[lower->order[i]] = i;
    for (size_t i = 0; i < a->rows; i++) {
        size_t first = i;
        for (size_t p = a->row_start[lower->order[i]]; p < a->row_start[lower->order[i] + 1]; p++)
            if (lower->rank[a->column[p]] < first) first = lower->rank[a->column[p]];
        lower->row_start[i + 1] = lower->row_start[i] + (i + 1 - first);
        if ((double)lower->row_start[i + 1] > MOST_ENTRIES) return INFINITY;
        /* Each entry costs the overlap of two rows: at most half a square, or all rows above. */
        const double length = (double)(i - first);
        work += fmin(length * length / 2, (double)(lower->row_start[i] - lower->row_start[first]));
    }
    return work;
}

static bool eliminate_row(const skyline *lower, const vmin_matrix *a, double shift, size_t i)
{
    const size_t first = first_column(lower, i);
    double *row = row_of(lower, i);
    memset(row + first, 0, (i + 1 - first) * sizeof *row);
    for (size_t p = a->row_start[lower->order[i]]; p < a->row_start[lower->order[i] + 1]; p++)
        if (lower->rank[a->column[p]] <= i) row[lower->rank[a->column[p]]] = a->value[p];
    for (size_t j = first; j < i; j++) {
        const double *above = row_of(lower, j);
        const size_t other = first_column(lower, j), from = other > first ? other : first;
        row[j] = (row[j] - vmin_row_product(j - from, row + from, above + from)) / above[j];
    }
    const double pivot = row[i] + shift - vmin_row_product(i - first, row + first, row + first);
    row[i] = sqrt(pivot);
    return pivot > 0;
}

static vmin_error solve(vmin_factor *factor, double *x)
{
    const skyline *lower = factor->data;
    double *y = lower->permuted;
    for (size_t i = 0; i < factor->size; i++) { /* y = L^-1 x */
        const size_t first = first_column(lower, i);
        const double *row = row_of(lower, i);
        y[i] = (x[lower->order[i]] - vmin_row_product(i - first, row + first, y + first)) / row[i];
    }
    for (size_t i = factor->size; i-- > 0;) { /* x = L'^-1 y */
        const size_t first = first_column(lower, i);
        const double *row = row_of(lower, i), weight = -y[i] / row[i];
        x[lower->order[i]] = -weight;
        vmin_add_rows(1, i - first, 0, row + first, &weight, y + first);
    }
    return VMIN_OK;
}

static vmin_error renew(vmin_factor *factor, const vmin_matrix *a, double shift)
{
    size_t done = 0;
    for (double work = 0; done < a->rows && eliminate_row(factor->data, a, shift, done); done++) {
        const double length = (double)(done + 1 - first_column(factor->data, done));
        const vmin_error error = vmin_poll_after(factor->context, length * length, &work);
        if (error) return error;
    }
    factor->outcome = done == a->rows ? VMIN_FACTOR_EXACT : VMIN_FACTOR_NOT_DEFINITE;
    return VMIN_OK;
}

static vmin_error choose_order(vmin_context *context, skyline *lower, const vmin_matrix *a,
                               double *work)
{
    vmin_order_dense_rows_last(a, lower->order);
    *work = lay_out(lower, a);
    if (*work <= ORDERING_WORK * (double)a->row_start[a->rows]) return VMIN_OK;
    const vmin_error error = vmin_order_rows(context, a, lower->order);
    if (!error) *work = lay_out(lower, a);
    return error;
}

vmin_error vmin_cholesky_skyline(vmin_factor *factor, const vmin_matrix *a, double shift,
                                 double most_work)
{
    vmin_context *context = factor->context;
    const size_t n = a->rows;
    skyline *lower = factor->data = vmin_allocate(context, 1, sizeof *lower);
    if (!lower) return VMIN_ERROR_MEMORY;
    factor->solve = solve;
    factor->release = release;
    factor->renew = renew;
    lower->order = vmin_allocate(context, n, sizeof *lower->order);
    lower->rank = vmin_allocate(context, n, sizeof *lower->rank);
    lower->row_start = vmin_allocate(context, n + 1, sizeof *lower->row_start);
    if (!lower->order || !lower->rank || !lower->row_start) return VMIN_ERROR_MEMORY;
    double work;
    const vmin_error error = choose_order(context, lower, a, &work);
    if (error) return error;
    if (!(work <= most_work)) {
        release(lower);
        factor->data = NULL;
        return VMIN_OK;
    }
    lower->value = vmin_allocate(context, lower->row_start[n], sizeof *lower->value);
    lower->permuted = vmin_allocate(context, n, sizeof *lower->permuted);
    if (!lower->value || !lower->permuted) return VMIN_ERROR_MEMORY;
    return renew(factor, a, shift);
}
