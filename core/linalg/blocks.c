#include "core/parallel.h"

#include "core/linalg/blocks.h"

#include "core/counts.h"
#include "core/linalg/tiles.h"

#include <math.h>
#include <string.h>

enum { ROWS_A_TASK = 512 };

/* The cliques that each node is in, and room to walk them. */
typedef struct {
    const vmin_index *cliques;
    size_t size;
    size_t *start;
    vmin_index *clique;
    vmin_index *seen_from; /* one more than the last node that met each */
    vmin_index *met;
} membership;

static void list_members(membership *m, size_t nodes, size_t count)
{
    for (size_t p = 0; p < count * m->size; p++) m->start[m->cliques[p] + (size_t)2]++;
    for (size_t i = 0; i < nodes; i++) m->start[i + 2] += m->start[i + 1];
    for (size_t c = 0, p = 0; c < count; c++)
        for (size_t k = 0; k < m->size; k++)
            m->clique[m->start[m->cliques[p++] + (size_t)1]++] = (vmin_index)c;
}

/* Lists a node and its neighbours in `met`, and counts them. */
static size_t meet_neighbours(const membership *m, vmin_index node)
{
    size_t count = 0;
    m->met[count++] = node;
    m->seen_from[node] = node + 1;
    for (size_t p = m->start[node]; p < m->start[node + (size_t)1]; p++)
        for (size_t k = 0; k < m->size; k++) {
            const vmin_index other = m->cliques[m->clique[p] * m->size + k];
            m->met[count] = other;
            count += m->seen_from[other] != node + 1;
            m->seen_from[other] = node + 1;
        }
    return count;
}

/* The pattern is symmetric, so writing it by columns leaves each row sorted. */
static vmin_error lay_out(vmin_context *context, const membership *m, vmin_blocks *a)
{
    size_t entries = 0;
    for (vmin_index i = 0; i < a->nodes; i++) {
        a->row_start[i + (size_t)1] = entries;
        entries += meet_neighbours(m, i);
    }
    a->column = vmin_allocate(context, entries, sizeof *a->column);
    if (!a->column) return VMIN_ERROR_MEMORY;
    memset(m->seen_from, 0, a->nodes * sizeof *m->seen_from);
    for (vmin_index i = 0; i < a->nodes; i++)
        for (size_t k = meet_neighbours(m, i); k-- > 0;)
            a->column[a->row_start[m->met[k] + (size_t)1]++] = i;
    const size_t width = (size_t)a->width;
    a->value = vmin_allocate(context, entries, width * width * sizeof *a->value);
    return a->value ? VMIN_OK : VMIN_ERROR_MEMORY;
}

vmin_error vmin_blocks_from_cliques(vmin_context *context, size_t nodes, int width,
                                    const vmin_index *cliques, size_t count, int size,
                                    vmin_blocks *a)
{
    *a = (vmin_blocks){0};
    if (nodes >= UINT32_MAX || count >= UINT32_MAX)
        return vmin_fail(context, VMIN_ERROR_MEMORY,
                         "a sparse matrix of %zu nodes and %zu terms is too large to number", nodes,
                         count);
    *a = (vmin_blocks){.nodes = nodes, .width = width};
    membership m = {.cliques = cliques, .size = (size_t)size};
    a->row_start = vmin_allocate(context, nodes + 1, sizeof *a->row_start);
    m.start = vmin_allocate(context, nodes + 2, sizeof *m.start);
    m.clique = vmin_allocate(context, count * m.size, sizeof *m.clique);
    m.seen_from = vmin_allocate(context, nodes + 1, 2 * sizeof *m.seen_from);
    vmin_error error = VMIN_ERROR_MEMORY;
    if (a->row_start && m.start && m.clique && m.seen_from) {
        m.met = m.seen_from + nodes;
        list_members(&m, nodes, count);
        error = lay_out(context, &m, a);
    }
    vmin_free(m.start);
    vmin_free(m.clique);
    vmin_free(m.seen_from);
    if (error) vmin_blocks_release(a);
    return error;
}

void vmin_blocks_release(vmin_blocks *a)
{
    vmin_free(a->row_start);
    vmin_free(a->column);
    vmin_free(a->value);
    *a = (vmin_blocks){0};
}

size_t vmin_blocks_find(const vmin_blocks *a, size_t row, size_t column)
{
    size_t low = a->row_start[row];
    for (size_t count = a->row_start[row + 1] - low; count > 1; count -= count / 2)
        low += a->column[low + count / 2] <= column ? count / 2 : 0;
    return low;
}

double *vmin_blocks_diagonal(const vmin_blocks *a, size_t node)
{
    return a->value + vmin_blocks_find(a, node, node) * (size_t)a->width * (size_t)a->width;
}

size_t vmin_blocks_entries(const vmin_blocks *a)
{
    return a->nodes > 0 ? a->row_start[a->nodes] * (size_t)a->width * (size_t)a->width : 0;
}

typedef struct {
    const vmin_blocks *a;
    const bool *held;
    const double *x;
    double *out;
} product;

VMIN_UNROLLED void multiply_rows(product job, size_t first, size_t end, size_t width)
{
    const vmin_blocks a = *job.a;
    for (size_t i = first; i < end; i++) {
        double near[VMIN_WIDEST_TILE], *out = job.out + i * width;
        double *negative = width <= VMIN_WIDEST_TILE ? near : out;
        for (size_t r = 0; r < width; r++) negative[r] = 0;
        for (size_t q = a.row_start[i]; q < a.row_start[i + 1]; q++)
            vmin_tile_subtract(width, a.value + q * width * width, job.x + a.column[q] * width,
                               negative);
        for (size_t r = 0; r < width; r++)
            out[r] = job.held && job.held[i * width + r] ? 0 : 0 - negative[r];
    }
}

VMIN_VECTORISED static void multiply_by_width(const product *job, size_t first, size_t end)
{
    switch (job->a->width) {
    case 1: multiply_rows(*job, first, end, 1); break;
    case 2: multiply_rows(*job, first, end, 2); break;
    case 3: multiply_rows(*job, first, end, 3); break;
    case 6: multiply_rows(*job, first, end, 6); break;
    default: multiply_rows(*job, first, end, (size_t)job->a->width);
    }
}

static void multiply_task(void *data, size_t index, int worker)
{
    const product *job = data;
    const size_t first = index * ROWS_A_TASK;
    (void)worker;
    multiply_by_width(job, first, vmin_fewer(first + ROWS_A_TASK, job->a->nodes));
}

void vmin_blocks_product(const vmin_context *context, const vmin_blocks *a, const bool *held,
                         const double *x, double *out)
{
    product job = {.a = a, .held = held, .x = x};
    job.out = out;
    vmin_parallel(context, vmin_count_runs(a->nodes, ROWS_A_TASK), vmin_blocks_entries(a),
                  multiply_task, &job);
}

static double free_part(const vmin_blocks *a, const bool *held, const double *x, size_t i)
{
    const size_t width = (size_t)a->width, node = i / width;
    double sum = 0;
    for (size_t q = a->row_start[node]; q < a->row_start[node + 1]; q++)
        for (size_t c = 0, j = a->column[q] * width; c < width; c++, j++)
            if (!held[j]) sum += a->value[(q * width + i % width) * width + c] * x[j];
    return sum;
}

void vmin_blocks_product_without(const vmin_context *context, const vmin_blocks *a,
                                 const bool *held, const double *x, double *out)
{
    vmin_blocks_product(context, a, held, x, out);
    for (size_t i = 0; held && i < a->nodes * (size_t)a->width; i++)
        if (isnan(out[i])) out[i] = free_part(a, held, x, i);
}
