/* A'A, for the normal equations. */
#include "core/parallel.h"

#include "core/counts.h"
#include "core/linalg/lapack.h"

#include <string.h>

enum { PANEL = 32, SLAB = 64, STRIP = 256 };

/* In multiplications. Dense ones run from the cache, several times as fast as a product's. */
static const double ALWAYS_AFFORDABLE = 2e7, MOST_SPARSE_PRODUCTS = 500, MOST_DENSE_PRODUCTS = 2500;
/* What it costs to store an entry of the result. */
static const double ENTRY_COST = 20;

typedef struct {
    const vmin_matrix *a;
    vmin_matrix *gram;
} dense_job;

/* Adds the share of a slab of A's rows to row i of the lower triangle, from column `left` on.
 * Summing the slab apart keeps the rounding from growing with the number of rows. */
static void add_slab(const dense_job *job, size_t top, size_t i, size_t left)
{
    const size_t n = job->a->columns, rows = vmin_fewer(SLAB, job->a->rows - top);
    const size_t width = vmin_fewer(STRIP, i + 1 - left);
    const double *slab = job->a->value + top * n;
    double weights[SLAB], sum[STRIP], *out = job->gram->value + i * n + left;
    for (size_t r = 0; r < rows; r++) weights[r] = slab[r * n + i];
    memset(sum, 0, width * sizeof *sum);
    vmin_add_rows(rows, width, n, slab + left, weights, sum);
    for (size_t k = 0; k < width; k++) out[k] += sum[k];
}

static void fill_panel(void *data, size_t index, int worker)
{
    const dense_job *job = data;
    const size_t n = job->a->columns, panels = vmin_count_runs(n, PANEL);
    /* Short and long panels alternate, so that each thread's run of tasks costs the same. */
    const size_t first = PANEL * (index % 2 ? panels - 1 - index / 2 : index / 2);
    const size_t end = vmin_fewer(first + PANEL, n);
    (void)worker;
    for (size_t top = 0; top < job->a->rows; top += SLAB)
        for (size_t left = 0; left <= first; left += STRIP)
            for (size_t i = first; i < end; i++) add_slab(job, top, i, left);
}

static void mirror_lower_triangle(size_t n, double *a)
{
    for (size_t first = 0; first < n; first += PANEL)
        for (size_t k = 0, end = vmin_fewer(first + PANEL, n); k < end; k++)
            for (size_t i = first > k ? first : k + 1; i < end; i++) a[k * n + i] = a[i * n + k];
}

static vmin_error dense_gram(vmin_context *context, const vmin_matrix *a, vmin_matrix *gram)
{
    const double m = (double)a->rows, n = (double)a->columns, cost = n * n * (m / 2 + ENTRY_COST);
    if (cost > ALWAYS_AFFORDABLE + MOST_DENSE_PRODUCTS * m * n) return VMIN_OK;
    const vmin_error error = vmin_matrix_dense(context, a->columns, a->columns, gram);
    if (error) return error;
    dense_job job = {a, gram};
    const size_t panels = vmin_count_runs(a->columns, PANEL);
    if (!vmin_lapack_gram(context, a, gram->value))
        vmin_parallel(context, panels, a->rows * a->columns, fill_panel, &job);
    mirror_lower_triangle(a->columns, gram->value);
    return VMIN_OK;
}

/* One row of A'A at a time, spread out by column. */
typedef struct {
    size_t *columns, count;
    bool *is_listed;
    double *sum;
} scattered_row;

static void gather_row(const vmin_matrix *a, const vmin_matrix *t, size_t i, scattered_row *row)
{
    for (size_t q = 0; q < row->count; q++) row->is_listed[row->columns[q]] = false;
    row->count = 0;
    for (size_t q = t->row_start[i]; q < t->row_start[i + 1]; q++)
        for (size_t p = a->row_start[t->column[q]]; p < a->row_start[t->column[q] + 1]; p++) {
            const size_t k = a->column[p];
            if (!row->is_listed[k]) {
                row->is_listed[k] = true;
                row->columns[row->count++] = k;
                row->sum[k] = 0;
            }
            row->sum[k] += t->value[q] * a->value[p];
        }
}

/* The result is symmetric, so row i is written as column i, which leaves every row in order. */
static vmin_error multiply_sparse(vmin_context *context, const vmin_matrix *a, const vmin_matrix *t,
                                  scattered_row *row, vmin_matrix *gram)
{
    const size_t n = a->columns;
    size_t entries = 0;
    for (size_t i = 0; i < n; i++) {
        gather_row(a, t, i, row);
        entries += row->count;
    }
    if (ENTRY_COST * (double)entries >
        4 * ALWAYS_AFFORDABLE + MOST_SPARSE_PRODUCTS * (double)a->row_start[a->rows])
        return VMIN_OK;
    const vmin_error error = vmin_matrix_sparse(context, n, n, entries, gram);
    if (error) return error;
    for (size_t i = 0, end = 0; i < n; i++) {
        gather_row(a, t, i, row);
        gram->row_start[i] = end += row->count;
    }
    gram->row_start[n] = entries;
    for (size_t i = n; i-- > 0;) {
        gather_row(a, t, i, row);
        for (size_t q = 0; q < row->count; q++) {
            const size_t k = row->columns[q], p = --gram->row_start[k];
            gram->column[p] = i;
            gram->value[p] = row->sum[k];
        }
    }
    return VMIN_OK;
}

static bool is_affordable(const vmin_matrix *a)
{
    double cost = 0;
    for (size_t i = 0; i < a->rows; i++) {
        const double length = (double)(a->row_start[i + 1] - a->row_start[i]);
        cost += length * length;
    }
    return cost <= ALWAYS_AFFORDABLE + MOST_SPARSE_PRODUCTS * (double)a->row_start[a->rows];
}

vmin_error vmin_matrix_gram(vmin_context *context, const vmin_matrix *a, vmin_matrix *gram)
{
    *gram = (vmin_matrix){0};
    if (!a->row_start) return dense_gram(context, a, gram);
    if (!is_affordable(a)) return VMIN_OK;
    vmin_matrix t = {0};
    scattered_row row = {.columns = vmin_allocate(context, a->columns, sizeof(size_t)),
                         .is_listed = vmin_allocate(context, a->columns, sizeof(bool)),
                         .sum = vmin_allocate(context, a->columns, sizeof(double))};
    vmin_error error = row.columns && row.is_listed && row.sum ? VMIN_OK : VMIN_ERROR_MEMORY;
    if (!error) error = vmin_matrix_transpose(context, a, &t);
    if (!error) error = multiply_sparse(context, a, &t, &row, gram);
    vmin_matrix_release(&t);
    vmin_free(row.columns);
    vmin_free(row.is_listed);
    vmin_free(row.sum);
    return error;
}
