#include "core/linalg/qr.h"

#include "core/alarm.h"
#include "core/counts.h"

#include <math.h>
#include <string.h>

/* Rows are taken this many at a time, and stored by columns, so that the work stays in cache. */
enum { BLOCK = 128 };

/* A sum of squares below this has lost digits to underflow, and is nothing beside a unit. */
static const double NEGLIGIBLE = 1e-280;

/* The share of the last pivot that stands in for the rows that are missing. */
static const double LEAST_DAMPING = 1e-5;

/* Finds the reflection I - tau v v' that folds `tail` into *head. It leaves v = (1, tail). */
static double find_reflection(double *head, double *tail, size_t count)
{
    const double square = vmin_row_product(count, tail, tail);
    if (!(square > NEGLIGIBLE)) return 0;
    const double norm = -copysign(sqrt(*head * *head + square), *head), gap = *head - norm;
    const double inverse = 1 / gap;
    for (size_t i = 0; i < count; i++) tail[i] *= inverse;
    *head = norm;
    return -gap / norm;
}

static void reflect(double tau, const double *v, size_t count, double *head, double *tail)
{
    const double share = -tau * (*head + vmin_row_product(count, v, tail));
    *head += share;
    vmin_add_rows(1, count, count, v, &share, tail);
}

/* Folds the block, which is zero before column `first`, into a triangle. */
static void absorb(const vmin_qr *qr, size_t count, size_t first, double *triangle)
{
    const size_t n = qr->size;
    for (size_t k = first; k < n; k++) {
        double *row = triangle + k * (n + 1), *v = qr->block + k * BLOCK;
        const double tau = find_reflection(row + k, v, count);
        for (size_t j = k + 1; tau != 0 && j <= n; j++)
            reflect(tau, v, count, row + j, qr->block + j * BLOCK);
    }
}

static vmin_error reserve(vmin_context *context, size_t n, vmin_qr *qr)
{
    if (qr->order) return VMIN_OK;
    vmin_qr_release(qr);
    qr->reduced = vmin_allocate(context, n + 1, (3 * n + BLOCK + 1) * sizeof *qr->reduced);
    if (qr->reduced) qr->order = vmin_allocate(context, n, sizeof *qr->order);
    if (!qr->order) return VMIN_ERROR_MEMORY;
    qr->size = n;
    qr->pivoted = qr->reduced + n * (n + 1);
    qr->damped = qr->pivoted + n * (n + 1);
    qr->block = qr->damped + n * (n + 1);
    qr->work = qr->block + BLOCK * (n + 1);
    return VMIN_OK;
}

static void load_row(const vmin_matrix *a, size_t row, const double *unit, double *place)
{
    const size_t first = vmin_matrix_row_start(a, row), end = vmin_matrix_row_start(a, row + 1);
    for (size_t p = first; p < end; p++) {
        const size_t j = a->row_start ? a->column[p] : p - first;
        if (unit[j] > 0) place[j * BLOCK] = a->value[p] / unit[j];
    }
}

vmin_error vmin_qr_reduce(vmin_context *context, const vmin_matrix *a, const double *unit,
                          const double *b, vmin_qr *qr)
{
    const size_t n = a->columns;
    vmin_error error = reserve(context, n, qr);
    if (error) return error;
    memset(qr->reduced, 0, n * (n + 1) * sizeof *qr->reduced);
    double work = 0;
    for (size_t top = 0; !error && top < a->rows; top += BLOCK) {
        const size_t count = vmin_fewer(BLOCK, a->rows - top);
        memset(qr->block, 0, BLOCK * (n + 1) * sizeof *qr->block);
        for (size_t i = 0; i < count; i++) load_row(a, top + i, unit, qr->block + i);
        if (b) memcpy(qr->block + n * BLOCK, b + top, count * sizeof *b);
        absorb(qr, count, 0, qr->reduced);
        error = vmin_poll_after(context, (double)(count * n * n), &work);
    }
    return error;
}

/* Brings to place k the column with most left from row k on, and gives the size of that. */
static double choose_pivot(vmin_qr *qr, size_t k)
{
    const size_t n = qr->size;
    size_t best = k;
    double most = 0;
    for (size_t j = k; j < n; j++) {
        const double *rest = qr->pivoted + j * n + k, square = vmin_row_product(n - k, rest, rest);
        if (square > most) most = square, best = j;
    }
    const size_t column = qr->order[best];
    qr->order[best] = qr->order[k];
    qr->order[k] = column;
    memcpy(qr->work, qr->pivoted + best * n, n * sizeof *qr->work);
    memmove(qr->pivoted + best * n, qr->pivoted + k * n, n * sizeof *qr->work);
    memcpy(qr->pivoted + k * n, qr->work, n * sizeof *qr->work);
    return sqrt(most);
}

void vmin_qr_pivot(vmin_qr *qr, const bool *pinned, double tolerance)
{
    const size_t n = qr->size;
    double *a = qr->pivoted;
    for (size_t j = 0; j <= n; j++)
        for (size_t i = 0; i < n; i++)
            a[j * n + i] = j < n && pinned && pinned[j] ? 0 : qr->reduced[i * (n + 1) + j];
    for (size_t j = 0; j < n; j++) qr->order[j] = j;
    size_t k = 0;
    for (; k < n && choose_pivot(qr, k) > tolerance; k++) {
        const size_t count = n - k - 1;
        double *head = a + k * n + k;
        const double tau = find_reflection(head, head + 1, count);
        for (size_t j = k + 1; j <= n; j++)
            reflect(tau, head + 1, count, a + j * n + k, a + j * n + k + 1);
        memset(head + 1, 0, count * sizeof *head);
    }
    qr->rank = k;
    for (size_t j = k; j <= n; j++) memset(a + j * n + k, 0, (n - k) * sizeof *a);
}

/* R is folded into W, since the reverse would lose b under a heavy weight. */
void vmin_qr_damp(vmin_qr *qr, const double *weights)
{
    const size_t n = qr->size, rank = qr->rank;
    const double last = rank > 0 ? fabs(qr->pivoted[(rank - 1) * (n + 1)]) : 1;
    memset(qr->damped, 0, n * (n + 1) * sizeof *qr->damped);
    for (size_t k = 0; k < n; k++)
        qr->damped[k * (n + 2)] = fmax(weights[qr->order[k]], rank < n ? LEAST_DAMPING * last : 0);
    for (size_t top = 0; top < rank; top += BLOCK) {
        const size_t count = vmin_fewer(BLOCK, rank - top);
        for (size_t j = top; j <= n; j++)
            memcpy(qr->block + j * BLOCK, qr->pivoted + j * n + top, count * sizeof *qr->block);
        absorb(qr, count, top, qr->damped);
    }
}

/* x = P R^-1 work */
static void substitute_back(vmin_qr *qr, double *x)
{
    const size_t n = qr->size;
    double *y = qr->work;
    for (size_t k = n; k-- > 0;) {
        const double *diagonal = qr->damped + k * (n + 2);
        y[k] = (y[k] - vmin_row_product(n - k - 1, diagonal + 1, y + k + 1)) / *diagonal;
        x[qr->order[k]] = y[k];
    }
}

void vmin_qr_solve(vmin_qr *qr, double *x)
{
    const size_t n = qr->size;
    for (size_t k = 0; k < n; k++) qr->work[k] = -qr->damped[k * (n + 1) + n];
    substitute_back(qr, x);
}

void vmin_qr_invert(vmin_qr *qr, double *x)
{
    const size_t n = qr->size;
    double *y = qr->work;
    for (size_t k = 0; k < n; k++) y[k] = x[qr->order[k]];
    for (size_t k = 0; k < n; k++) {
        const double *diagonal = qr->damped + k * (n + 2);
        y[k] /= *diagonal;
        for (size_t j = k + 1; j < n; j++) y[j] -= y[k] * diagonal[j - k];
    }
    substitute_back(qr, x);
}

/* work = R^-1 work, with the first `count` rows and columns of the pivoted triangle. */
static void solve_leading(vmin_qr *qr, size_t count)
{
    for (size_t k = count; k-- > 0;) {
        const double *column = qr->pivoted + k * qr->size;
        qr->work[k] /= column[k];
        const double share = -qr->work[k];
        vmin_add_rows(1, k, k, column, &share, qr->work);
    }
}

void vmin_qr_variances(vmin_qr *qr, double share, double *variances)
{
    const size_t n = qr->size, rank = qr->rank;
    for (size_t k = 0; k < n; k++) variances[qr->order[k]] = k < rank ? 0 : INFINITY;
    for (size_t j = 0; j < rank; j++) {
        for (size_t k = 0; k <= j; k++) qr->work[k] = k == j;
        solve_leading(qr, j + 1);
        for (size_t k = 0; k <= j; k++) variances[qr->order[k]] += qr->work[k] * qr->work[k];
    }
    for (size_t j = rank; j < n; j++) {
        memcpy(qr->work, qr->pivoted + j * n, rank * sizeof *qr->work);
        solve_leading(qr, rank);
        for (size_t k = 0; k < rank; k++)
            if (fabs(qr->work[k]) > share) variances[qr->order[k]] = INFINITY;
    }
}

void vmin_qr_release(vmin_qr *qr)
{
    vmin_free(qr->reduced);
    vmin_free(qr->order);
    *qr = (vmin_qr){0};
}
