#include "tests/core/bodies.h"

#include "core/linalg/cg.h"
#include "core/linalg/dense.h"
#include "tests/harness.h"

#include <math.h>

static const double JITTER = 0.15;

/* Each simplex of a cell walks from its first corner to its last, along the axes in some order. */
static const int WALKS[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};

static size_t node_count(const size_t cells[3])
{
    return (cells[0] + 1) * (cells[1] + 1) * (cells[2] + 1);
}

static void locate(const size_t cells[3], size_t node, size_t at[3])
{
    for (int axis = 0; axis < 3; node /= cells[axis++] + 1) at[axis] = node % (cells[axis] + 1);
}

static size_t node_at(const size_t cells[3], const size_t at[3])
{
    return at[0] + (cells[0] + 1) * (at[1] + (cells[1] + 1) * at[2]);
}

static size_t list_simplices(const size_t cells[3], size_t dimension, vmin_index *corners)
{
    size_t count = 0;
    for (size_t node = 0; node < node_count(cells); node++)
        for (size_t walk = 0; walk < (dimension == 2 ? 2 : 6); walk++) {
            size_t at[3], steps = 0;
            locate(cells, node, at);
            vmin_index *own = corners + count * (dimension + 1);
            own[0] = (vmin_index)node;
            while (steps < dimension && ++at[WALKS[walk][steps]] <= cells[WALKS[walk][steps]])
                own[++steps] = (vmin_index)node_at(cells, at);
            count += steps == dimension;
        }
    return count;
}

/* Of the barycentric coordinates, by the normal equations of the edges. */
static void find_gradients(const body *b, const vmin_index *corners, double gradients[4][3])
{
    const size_t d = (size_t)b->hints.dimension;
    double edges[3][3] = {{0}}, gram[9] = {0};
    for (size_t i = 0; i < d; i++)
        for (size_t k = 0; k < d; k++)
            edges[i][k] = b->points[corners[i + 1] * d + k] - b->points[corners[0] * d + k];
    for (size_t n = 0; n < d * d; n++)
        for (size_t i = 0; i < d; i++) gram[n] += edges[i][n / d] * edges[i][n % d];
    CU_ASSERT(vmin_dense_cholesky(d, gram) == d);
    for (size_t i = 0; i < d; i++) {
        vmin_dense_solve(d, gram, edges[i]);
        for (size_t k = 0; k < d; k++) gradients[0][k] -= gradients[i + 1][k] = edges[i][k];
    }
}

static void add_simplex(body *b, const body_kind *kind, const vmin_index *corners)
{
    const size_t d = (size_t)b->hints.dimension, width = (size_t)b->a.width;
    double gradients[4][3] = {{0}};
    size_t at[3];
    find_gradients(b, corners, gradients);
    locate(kind->cells, corners[0], at);
    const bool inside = at[0] % 11 > 4 && at[1] % 7 > 2 && (d == 2 || at[2] % 9 > 3);
    const double weight = inside && kind->jump > 0 ? kind->jump : 1;
    for (size_t n = 0; n < (d + 1) * (d + 1); n++) {
        const double *g = gradients[n / (d + 1)], *h = gradients[n % (d + 1)];
        const size_t place = vmin_blocks_find(&b->a, corners[n / (d + 1)], corners[n % (d + 1)]);
        const double dot = g[0] * h[0] + g[1] * h[1] + g[2] * h[2];
        for (size_t k = 0; k < width * width; k++) {
            const size_t r = k / width, c = k % width;
            const double coupling =
                kind->lambda > 0 ? kind->lambda * g[r] * h[c] + g[c] * h[r] : dot;
            const double entry = weight * (coupling + (r == c) * dot);
            b->a.value[place * width * width + k] += entry * (1 + (g == h && r == c) * kind->shift);
        }
    }
}

/* A fine node lies midway between the coarse ones that it rounds down and up to. */
static void make_transfer(vmin_context *context, size_t cells[3], vmin_matrix *transfer)
{
    const size_t fine[3] = {cells[0], cells[1], cells[2]}, rows = node_count(fine);
    for (int axis = 0; axis < 3; axis++) cells[axis] /= 2;
    CU_ASSERT_FATAL(!vmin_matrix_sparse(context, rows, node_count(cells), 2 * rows, transfer));
    for (size_t i = 0, q = 0; i < rows; transfer->row_start[++i] = q) {
        size_t at[3];
        locate(fine, i, at);
        const size_t low = node_at(cells, (size_t[]){at[0] / 2, at[1] / 2, at[2] / 2});
        const size_t high =
            node_at(cells, (size_t[]){(at[0] + 1) / 2, (at[1] + 1) / 2, (at[2] + 1) / 2});
        transfer->column[q] = low;
        transfer->value[q++] = low == high ? 1 : 0.5;
        if (low == high) continue;
        transfer->column[q] = high;
        transfer->value[q++] = 0.5;
    }
}

/* Nested boxes keep their nodes in line. */
static void place_nodes(body *b, const body_kind *kind)
{
    const size_t d = kind->cells[2] ? 3 : 2, width = (size_t)b->a.width;
    uint64_t seed = 7;
    b->hints.points = b->points = vmin_allocate(&b->context, b->a.nodes, d * sizeof *b->points);
    for (size_t node = 0; node < b->a.nodes; node++) {
        size_t at[3];
        locate(kind->cells, node, at);
        for (size_t k = 0; k < d; k++)
            b->points[node * d + k] =
                (double)at[k] + (kind->transfers ? 0 : uniform(&seed, -JITTER, JITTER));
        if (kind->stretch > 0) b->points[node * d] *= kind->stretch;
        for (size_t r = 0; r < width; r++) b->held[node * width + r] = at[0] == 0 && !kind->floats;
    }
}

static void open_cliques(body *b, size_t nodes, int width, const vmin_index *cliques, size_t count,
                         int size)
{
    CU_ASSERT_FATAL(
        !vmin_blocks_from_cliques(&b->context, nodes, width, cliques, count, size, &b->a));
    b->size = nodes * (size_t)width;
    b->held = vmin_allocate(&b->context, b->size, sizeof *b->held);
}

void open_body(body *b, body_kind kind)
{
    const int d = kind.cells[2] ? 3 : 2, width = kind.lambda > 0 ? d : kind.width ? kind.width : 1;
    const size_t nodes = node_count(kind.cells), size = (size_t)d + 1;
    *b = (body){.hints = {b->transfers, kind.transfers, NULL, d, false}};
    vmin_context_init(&b->context);
    vmin_index *corners = vmin_allocate(&b->context, 6 * nodes, size * sizeof *corners);
    const size_t count = list_simplices(kind.cells, (size_t)d, corners);
    open_cliques(b, nodes, width, corners, count, d + 1);
    place_nodes(b, &kind);
    for (size_t n = 0; n < count; n++) add_simplex(b, &kind, corners + n * size);
    for (size_t n = 0; n < kind.transfers; n++)
        make_transfer(&b->context, kind.cells, &b->transfers[n]);
    vmin_free(corners);
}

void open_graph(body *b, size_t nodes, const vmin_index *pairs, size_t count, double mass)
{
    *b = (body){.size = nodes};
    vmin_context_init(&b->context);
    open_cliques(b, nodes, 1, pairs, count, 2);
    for (size_t i = 0; i < nodes; i++) b->a.value[vmin_blocks_find(&b->a, i, i)] = mass;
    for (size_t n = 0; n < 2 * count; n++) {
        b->a.value[vmin_blocks_find(&b->a, pairs[n], pairs[n])] += 1;
        b->a.value[vmin_blocks_find(&b->a, pairs[n], pairs[n ^ 1])] -= 1;
    }
}

void close_body(body *b)
{
    vmin_hierarchy_destroy(b->hierarchy);
    for (size_t n = 0; n < MOST_TRANSFERS; n++) vmin_matrix_release(&b->transfers[n]);
    vmin_blocks_release(&b->a);
    vmin_free(b->held);
    vmin_free(b->points);
}

bool update_body(body *b)
{
    bool definite = false;
    if (!b->hierarchy)
        CU_ASSERT(!vmin_hierarchy_create(&b->context, &b->a, b->hints, &b->hierarchy));
    CU_ASSERT(!vmin_hierarchy_update(b->hierarchy, b->held, &definite));
    return definite;
}

static vmin_error multiply(void *data, const double *in, double *out)
{
    const body *b = data;
    vmin_blocks_product_without(&b->context, &b->a, b->held, in, out);
    return VMIN_OK;
}

static vmin_error cycle(void *data, const double *in, double *out)
{
    return vmin_hierarchy_cycle(((body *)data)->hierarchy, in, out);
}

double count_iterations(body *b)
{
    const vmin_space space = {&b->context, b->size};
    const vmin_cg_goal goal = {.relative = 1e-8, .most_iterations = 500};
    double *load = vmin_allocate(&b->context, b->size, 2 * sizeof *load);
    uint64_t seed = 3;
    vmin_cg_work work = {0};
    vmin_cg_outcome outcome;
    for (size_t i = 0; i < b->size; i++) load[i] = b->held[i] ? 0 : uniform(&seed, -1, 1);
    CU_ASSERT(!vmin_cg(&space, (vmin_operator){multiply, b}, &(vmin_operator){cycle, b}, load, goal,
                       &work, load + b->size, &outcome));
    vmin_cg_release(&work);
    vmin_free(load);
    return outcome.reached ? (double)outcome.iterations : INFINITY;
}
