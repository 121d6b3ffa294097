/* Orders of the rows that keep a skyline low. */
#include "core/linalg/cholesky.h"

#include <stdlib.h>

enum { SEARCHES_FOR_AN_END = 2 };

/* A dense row has more entries than this times the root of the number of rows. */
static const double DENSE = 10;

bool vmin_is_dense_row(size_t length, size_t rows)
{
    return (double)length * (double)length > DENSE * DENSE * (double)rows;
}

void vmin_order_dense_rows_last(const vmin_matrix *a, size_t *order)
{
    for (size_t i = 0, early = 0, late = a->rows; i < a->rows; i++)
        order[vmin_is_dense_row(a->row_start[i + 1] - a->row_start[i], a->rows) ? --late
                                                                                : early++] = i;
}

typedef struct {
    size_t degree, row;
} vertex;

static int by_degree(const void *left, const void *right)
{
    const vertex *a = left, *b = right;
    if (a->degree != b->degree) return a->degree < b->degree ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static vertex visit(const vmin_matrix *a, size_t row, bool *is_seen)
{
    is_seen[row] = true;
    return (vertex){a->row_start[row + 1] - a->row_start[row], row};
}

/* Queues the unseen rows that `root` leads to, breadth first, and counts them. */
static size_t search(const vmin_matrix *a, size_t root, bool *is_seen, vertex *queue)
{
    size_t count = 0;
    queue[count++] = visit(a, root, is_seen);
    for (size_t head = 0; head < count; head++) {
        const size_t row = queue[head].row, first = count;
        for (size_t p = a->row_start[row]; p < a->row_start[row + 1]; p++)
            if (!is_seen[a->column[p]]) queue[count++] = visit(a, a->column[p], is_seen);
        if (count - first > 1) qsort(queue + first, count - first, sizeof *queue, by_degree);
    }
    return count;
}

/* The last row that a search reaches lies at an end of the graph, from where levels are narrow. */
static size_t search_from_an_end(const vmin_matrix *a, size_t root, bool *is_seen, vertex *queue)
{
    size_t count = search(a, root, is_seen, queue);
    for (int round = 0; round < SEARCHES_FOR_AN_END; round++) {
        for (size_t k = 0; k < count; k++) is_seen[queue[k].row] = false;
        count = search(a, queue[count - 1].row, is_seen, queue);
    }
    return count;
}

vmin_error vmin_order_rows(vmin_context *context, const vmin_matrix *a, size_t *order)
{
    const size_t n = a->rows;
    bool *is_seen = vmin_allocate(context, n, sizeof *is_seen);
    vertex *queue = vmin_allocate(context, n, sizeof *queue);
    const vmin_error error = is_seen && queue ? VMIN_OK : VMIN_ERROR_MEMORY;
    for (size_t root = 0, count = 0; !error && root < n; root++) {
        if (!is_seen[root]) count += search_from_an_end(a, root, is_seen, queue + count);
        /* A negligible entry may lack its mirror image, and then an end does not lead back. */
        if (!is_seen[root]) count += search(a, root, is_seen, queue + count);
    }
    for (size_t k = 0; !error && k < n; k++) order[k] = queue[n - 1 - k].row;
    vmin_free(is_seen);
    vmin_free(queue);
    return error;
}
