#include "core/linalg/aggregation.h"

#include "core/linalg/tiles.h"

#include <string.h>

/* Jacobi's step is damped by about 3/2 over the largest eigenvalue of D^-1 A. */
static const double SCALAR_DAMPING = 0.75, BLOCK_DAMPING = 0.7;

/* A node takes from the aggregates of neighbours with this share of its strongest coupling. */
static const double REACH = 0.2;

enum { MOST_PARENTS = 16 };

/* The place of an aggregate in a rising list, or where it would go. */
static size_t find_parent(const vmin_index *parents, size_t count, vmin_index aggregate)
{
    size_t place = 0;
    for (size_t k = 0; k < count; k++) place += parents[k] < aggregate;
    return place;
}

/* Lists in rising order the aggregates that a node takes from, and counts them. */
static size_t list_parents(const vmin_aggregation *from, size_t i, vmin_index *parents)
{
    const vmin_aggregates *aggregates = from->aggregates;
    if (aggregates->of[i] == VMIN_NO_AGGREGATE) return 0;
    const double least = REACH * aggregates->strongest[i];
    size_t count = 0;
    parents[count++] = aggregates->of[i];
    for (size_t q = from->a->row_start[i]; from->spreads && q < from->a->row_start[i + 1]; q++) {
        const vmin_index other = aggregates->of[from->a->column[q]];
        if (other == VMIN_NO_AGGREGATE || aggregates->coupling[q] < least) continue;
        const size_t place = find_parent(parents, count, other);
        if (count == MOST_PARENTS || (place < count && parents[place] == other)) continue;
        for (size_t k = count++; k > place; k--) parents[k] = parents[k - 1];
        parents[place] = other;
    }
    return count;
}

/* out += force . the motions of a node, as each motion of an aggregate moves it. */
VMIN_UNROLLED void add_force(const vmin_aggregation *from, size_t node, size_t aggregate,
                             const double *force, double *out, size_t stride, size_t width)
{
    const bool *held = from->smoother->held + node * width;
    for (size_t c = 0; c < width; c++) out[c * stride] += held[c] ? 0 : force[c];
    if (width == 1 || !from->fine.points) return;
    const size_t dimension = (size_t)from->fine.components;
    const double *x = from->fine.points + node * dimension;
    const double *centre = from->coarse.points + aggregate * dimension;
    double *moment = out + dimension * stride;
    for (size_t a = 1; a < dimension; a++)
        for (size_t b = 0; b < a; b++, moment += stride)
            *moment += (held[a] ? 0 : force[a] * (x[b] - centre[b])) -
                       (held[b] ? 0 : force[b] * (x[a] - centre[a]));
}

/* A row of P is that of D^-1 (D - damping A) T, where T moves the aggregates rigidly. A neighbour
 * in an aggregate that is out of reach is moved with the node's own, so that rigid motions of the
 * whole are still reproduced. `sums` holds the blocks by columns. */
VMIN_UNROLLED void smooth_row(const vmin_aggregation *from, const vmin_interpolation *p, size_t i,
                              double *sums, size_t width, size_t coarse_width, bool is_scalar)
{
    const vmin_blocks *a = from->a;
    const vmin_index *of = from->aggregates->of, *parents = p->column + p->row_start[i];
    const size_t count = p->row_start[i + 1] - p->row_start[i], area = width * coarse_width;
    const double damping = is_scalar ? SCALAR_DAMPING : BLOCK_DAMPING;
    const bool *held = from->smoother->held + i * width;
    const size_t own = find_parent(parents, count, of[i]);
    double *force = sums + count * area;
    memset(sums, 0, count * area * sizeof *sums);
    for (size_t q = a->row_start[i]; count > 0 && q < a->row_start[i + 1]; q++) {
        const size_t j = a->column[q];
        if (of[j] == VMIN_NO_AGGREGATE) continue;
        size_t place = find_parent(parents, count, of[j]);
        if (place == count || parents[place] != of[j]) place = own;
        for (size_t r = 0; r < width; r++) {
            if (held[r]) continue;
            for (size_t c = 0; c < width; c++)
                force[c] = ((j == i) - damping) * a->value[(q * width + r) * width + c];
            add_force(from, j, parents[place], force, sums + place * area + r, width, width);
        }
    }
    float *out = p->value + p->row_start[i] * area;
    for (size_t k = 0; k < count; k++, out += area)
        for (size_t c = 0; c < coarse_width; c++, sums += width) {
            vmin_tile_solve(width, from->smoother->pivots + i * width * width, sums);
            for (size_t r = 0; r < width; r++) out[r * coarse_width + c] = (float)sums[r];
        }
}

static vmin_error lay_out(vmin_context *context, const vmin_aggregation *from,
                          vmin_interpolation *p)
{
    p->row_start = vmin_allocate(context, p->nodes + 1, sizeof *p->row_start);
    vmin_index *parents = vmin_allocate(context, from->a->row_start[p->nodes], sizeof *parents);
    vmin_error error = p->row_start && parents ? VMIN_OK : VMIN_ERROR_MEMORY;
    for (size_t i = 0; !error && i < p->nodes; i++)
        p->row_start[i + 1] = p->row_start[i] + list_parents(from, i, parents + p->row_start[i]);
    if (!error) error = vmin_interpolation_allocate(context, p);
    if (!error) memcpy(p->column, parents, p->row_start[p->nodes] * sizeof *parents);
    vmin_free(parents);
    return error;
}

vmin_error vmin_aggregation_interpolate(vmin_context *context, const vmin_aggregation *from,
                                        vmin_interpolation *p)
{
    const int width = from->a->width, dimension = from->fine.components;
    *p = (vmin_interpolation){.nodes = from->a->nodes,
                              .coarse_nodes = from->aggregates->count,
                              .width = width,
                              .coarse_width =
                                  from->fine.points ? dimension * (dimension + 1) / 2 : width,
                              .is_scalar = width == 1};
    const vmin_error error = lay_out(context, from, p);
    if (error) return error;
    double *sums = vmin_allocate(context, (size_t)width * (size_t)p->coarse_width,
                                 (MOST_PARENTS + 1) * sizeof *sums);
    if (!sums) return VMIN_ERROR_MEMORY;
    for (size_t i = 0; i < p->nodes; i++) VMIN_BY_SHAPE(p, smooth_row, from, p, i, sums);
    vmin_free(sums);
    return VMIN_OK;
}
