#include "core/parallel.h"

#include "core/linalg/matrix.h"

#include "core/counts.h"
#include "core/room.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

enum { LANES = 16, ROWS_A_TASK = 64, COLUMNS_A_TASK = 1024, TILE = 32 };

static const double SYMMETRY_TOLERANCE = 1024 * DBL_EPSILON;

typedef struct {
    const vmin_matrix *a;
    const double *x;
    double *out;
    bool absolute;
} product;

vmin_error vmin_matrix_dense(vmin_context *context, size_t rows, size_t columns, vmin_matrix *a)
{
    *a = (vmin_matrix){0};
    const vmin_error error =
        vmin_require_room(context, (double)rows * (double)columns * sizeof(double), NULL,
                          "out of memory: a %zu by %zu matrix needs", rows, columns);
    if (error) return error;
    double *value = vmin_allocate(context, rows * columns, sizeof *value);
    if (!value) return VMIN_ERROR_MEMORY;
    *a = (vmin_matrix){.rows = rows, .columns = columns, .value = value};
    return VMIN_OK;
}

vmin_error vmin_matrix_sparse(vmin_context *context, size_t rows, size_t columns, size_t entries,
                              vmin_matrix *a)
{
    *a = (vmin_matrix){.rows = rows, .columns = columns};
    a->row_start = vmin_allocate(context, rows + (rows < SIZE_MAX), sizeof *a->row_start);
    if (a->row_start) a->column = vmin_allocate(context, entries, sizeof *a->column);
    if (a->column) a->value = vmin_allocate(context, entries, sizeof *a->value);
    if (a->value) return VMIN_OK;
    vmin_matrix_release(a);
    return VMIN_ERROR_MEMORY;
}

void vmin_matrix_release(vmin_matrix *a)
{
    vmin_free(a->row_start);
    vmin_free(a->column);
    vmin_free(a->value);
    *a = (vmin_matrix){0};
}

size_t vmin_matrix_row_start(const vmin_matrix *a, size_t row)
{
    return a->row_start ? a->row_start[row] : row * a->columns;
}

VMIN_VECTORISED static double dense_row(size_t count, const double *a, const double *x,
                                        bool absolute)
{
    double lanes[LANES] = {0}, sum = 0;
    const size_t whole = count - count % LANES;
    if (absolute)
        for (size_t i = 0; i < whole; i += LANES)
            for (size_t k = 0; k < LANES; k++) lanes[k] += fabs(a[i + k] * x[i + k]);
    else
        for (size_t i = 0; i < whole; i += LANES)
            for (size_t k = 0; k < LANES; k++) lanes[k] += a[i + k] * x[i + k];
    for (size_t i = whole; i < count; i++) sum += absolute ? fabs(a[i] * x[i]) : a[i] * x[i];
    if (whole > 0)
        for (size_t k = 0; k < LANES; k++) sum += lanes[k];
    return sum;
}

double vmin_row_product(size_t count, const double *row, const double *x)
{
    return dense_row(count, row, x, false);
}

static double sparse_row(const vmin_matrix *a, size_t row, const double *x, bool absolute)
{
    double sum = 0;
    for (size_t p = a->row_start[row]; p < a->row_start[row + 1]; p++) {
        const double term = a->value[p] * x[a->column[p]];
        sum += absolute ? fabs(term) : term;
    }
    return sum;
}

static void multiply_rows(void *data, size_t index, int worker)
{
    const product job = *(const product *)data;
    const vmin_matrix *a = job.a;
    const size_t first = index * ROWS_A_TASK, end = vmin_fewer(first + ROWS_A_TASK, a->rows);
    (void)worker;
    for (size_t i = first; i < end; i++)
        job.out[i] = a->row_start
                         ? sparse_row(a, i, job.x, job.absolute)
                         : dense_row(a->columns, a->value + i * a->columns, job.x, job.absolute);
}

static void multiply(const vmin_context *context, product job)
{
    vmin_parallel(context, vmin_count_runs(job.a->rows, ROWS_A_TASK),
                  vmin_matrix_row_start(job.a, job.a->rows), multiply_rows, &job);
}

void vmin_matrix_product(const vmin_context *context, const vmin_matrix *a, const double *x,
                         double *out)
{
    multiply(context, (product){a, x, out, false});
}

void vmin_matrix_absolute_product(const vmin_context *context, const vmin_matrix *a,
                                  const double *x, double *out)
{
    multiply(context, (product){a, x, out, true});
}

/* Four rows a pass, so that `out` is loaded and stored a quarter as often. */
VMIN_VECTORISED static void add_rows(size_t rows, size_t width, size_t stride, const double *a,
                                     const double *x, double *restrict out)
{
    size_t i = 0;
    for (; i + 4 <= rows; i += 4, a += 4 * stride)
        for (size_t k = 0; k < width; k++)
            out[k] += (x[i] * a[k] + x[i + 1] * a[stride + k]) +
                      (x[i + 2] * a[2 * stride + k] + x[i + 3] * a[3 * stride + k]);
    for (; i < rows; i++, a += stride)
        for (size_t k = 0; k < width; k++) out[k] += x[i] * a[k];
}

void vmin_add_rows(size_t rows, size_t width, size_t stride, const double *a, const double *x,
                   double *out)
{
    add_rows(rows, width, stride, a, x, out);
}

static void multiply_columns(void *data, size_t index, int worker)
{
    const product *job = data;
    const vmin_matrix *a = job->a;
    const size_t first = index * COLUMNS_A_TASK;
    (void)worker;
    add_rows(a->rows, vmin_fewer(COLUMNS_A_TASK, a->columns - first), a->columns, a->value + first,
             job->x, job->out + first);
}

void vmin_matrix_transposed_product(const vmin_context *context, const vmin_matrix *a,
                                    const double *x, double *out)
{
    memset(out, 0, a->columns * sizeof *out);
    if (a->row_start) {
        for (size_t i = 0; i < a->rows; i++)
            for (size_t p = a->row_start[i]; p < a->row_start[i + 1]; p++)
                out[a->column[p]] += a->value[p] * x[i];
        return;
    }
    product job = {a, x, out, false};
    vmin_parallel(context, vmin_count_runs(a->columns, COLUMNS_A_TASK), a->rows * a->columns,
                  multiply_columns, &job);
}

vmin_error vmin_matrix_transpose(vmin_context *context, const vmin_matrix *a, vmin_matrix *t)
{
    const size_t entries = a->row_start[a->rows];
    const vmin_error error = vmin_matrix_sparse(context, a->columns, a->rows, entries, t);
    if (error) return error;
    for (size_t p = 0; p < entries; p++) t->row_start[a->column[p]]++;
    for (size_t k = 0; k < t->rows; k++) t->row_start[k + 1] += t->row_start[k];
    /* Each offset counts down from the end of its row to the start. */
    for (size_t i = a->rows; i-- > 0;)
        for (size_t p = a->row_start[i]; p < a->row_start[i + 1]; p++) {
            const size_t q = --t->row_start[a->column[p]];
            t->column[q] = i;
            t->value[q] = a->value[p];
        }
    return VMIN_OK;
}

bool vmin_matrix_find(const vmin_matrix *a, size_t row, size_t column, size_t *position)
{
    if (!a->row_start) {
        *position = row * a->columns + column;
        return true;
    }
    size_t low = a->row_start[row], high = a->row_start[row + 1];
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (a->column[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    *position = low;
    return low < a->row_start[row + 1] && a->column[low] == column;
}

double vmin_matrix_entry(const vmin_matrix *a, size_t row, size_t column)
{
    size_t position;
    return vmin_matrix_find(a, row, column, &position) ? a->value[position] : 0;
}

typedef struct {
    double gap;
    size_t row, column;
} asymmetry;

/* The diagonal sets the scale too, since an entry may be all that is left of a cancellation. */
static void compare_pair(const vmin_matrix *a, size_t i, size_t k, asymmetry *worst)
{
    const double entry = vmin_matrix_entry(a, i, k), mirror = vmin_matrix_entry(a, k, i);
    if (entry == mirror) return;
    const double gap = fabs(entry - mirror);
    if (gap <= worst->gap) return;
    const double diagonal =
        sqrt(fabs(vmin_matrix_entry(a, i, i))) * sqrt(fabs(vmin_matrix_entry(a, k, k)));
    if (!(gap <= SYMMETRY_TOLERANCE * fmax(fabs(entry), diagonal)))
        *worst = (asymmetry){isnan(gap) ? INFINITY : gap, i < k ? i : k, i < k ? k : i};
}

static void compare_tile(const vmin_matrix *a, size_t top, size_t left, asymmetry *worst)
{
    const size_t n = a->rows;
    for (size_t i = top; i < vmin_fewer(top + TILE, n); i++)
        for (size_t k = left; k < vmin_fewer(left + TILE, i); k++)
            if (a->value[i * n + k] != a->value[k * n + i]) compare_pair(a, i, k, worst);
}

bool vmin_matrix_is_symmetric(const vmin_matrix *a, size_t *row, size_t *column)
{
    asymmetry worst = {0};
    if (a->row_start)
        for (size_t i = 0; i < a->rows; i++)
            for (size_t p = a->row_start[i]; p < a->row_start[i + 1]; p++)
                compare_pair(a, i, a->column[p], &worst);
    else
        for (size_t top = 0; top < a->rows; top += TILE)
            for (size_t left = 0; left <= top; left += TILE) compare_tile(a, top, left, &worst);
    *row = worst.row;
    *column = worst.column;
    return worst.gap == 0;
}
