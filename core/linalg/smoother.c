#include "core/parallel.h"

#include "core/linalg/smoother.h"

#include "core/linalg/rows.h"
#include "core/linalg/vector.h"

#include <string.h>

enum { SCRATCH_ROWS = 3, MARGIN = 8, EVEN = 0, ODD = 1 };

/* One free row. Each scratch row has a zero before it and one after it. */
typedef struct {
    const vmin_lattice *lattice;
    ptrdiff_t last;
    const double *b;
    const double *along; /* the weights to the next node of the row, with a zero before them */
    double *x, *sum, *copy;
    double *inverse; /* of the diagonal, and zero at a fixed end */
    int count;
    vmin_link links[VMIN_MOST_LINKS];
} line;

size_t vmin_smoother_scratch(size_t length)
{
    return SCRATCH_ROWS * (length + MARGIN) + MARGIN;
}

/* False for a fixed row. */
static bool open_line(const vmin_smoother *smoother, vmin_row row, line *own)
{
    const vmin_stencil *stencil = smoother->stencil;
    const vmin_lattice *lattice = own->lattice = &stencil->lattice;
    const size_t length = lattice->nodes[0], first = vmin_lattice_row(lattice, row.j, row.k);
    const double *along = stencil->weight[vmin_edge(1, 0, 0)];
    own->last = (ptrdiff_t)length - 1;
    own->b = smoother->b + first;
    own->x = smoother->x + first;
    own->sum = smoother->scratch + (size_t)row.worker * vmin_smoother_scratch(length) + MARGIN;
    own->copy = own->sum + length + MARGIN;
    own->inverse = own->copy + length + MARGIN;
    own->sum[-1] = own->sum[length] = own->copy[-1] = own->copy[length] = 0;
    /* A row of one node has no such edge, and only zeros beside it. */
    own->along = along ? along + vmin_stencil_row(stencil, row.j, row.k) : own->sum;
    return vmin_lattice_row_is_free(lattice, row.j, row.k);
}

static void clear_ends(const line *own, double *values)
{
    if (own->lattice->fixed[0][0]) values[0] = 0;
    if (own->lattice->fixed[0][1]) values[own->last] = 0;
}

VMIN_VECTORISED static void invert(ptrdiff_t last, double *values)
{
    for (ptrdiff_t i = 0; i <= last; i++) values[i] = 1 / values[i];
}

/* The diagonal is not stored, since memory costs more than adding up the weights. In a thin
 * stencil it is mostly that of the row before. */
static void find_inverse(vmin_smoother *smoother, vmin_row row, line *own)
{
    const vmin_stencil *stencil = smoother->stencil;
    const size_t place = 1 + vmin_stencil_row(stencil, row.j, row.k);
    own->count = vmin_stencil_links(stencil, row.j, row.k, own->links);
    if (stencil->kept[1] && smoother->inverted[row.slab] == place) return;
    if (stencil->kept[1]) smoother->inverted[row.slab] = place;
    vmin_stencil_diagonal(stencil, row.j, row.k, own->links, own->count, own->inverse);
    invert(own->last, own->inverse);
    clear_ends(own, own->inverse);
}

/* sum = start + what a set of the other rows contributes. It uses up the links. */
static void gather(line *own, unsigned rows, const double *start)
{
    int chosen = 0;
    rows &= ~vmin_adjacent_row(0, 0);
    for (const vmin_link *link = own->links; link < own->links + own->count; link++)
        if (rows & vmin_adjacent_row(link->step[1], link->step[2])) own->links[chosen++] = *link;
    vmin_links_gather(own->lattice, own->links, chosen, own->x, start, own->sum);
}

/* What the two nodes beside node i contribute, with care at the ends. */
static double from_beside(const line *own, const double *x, ptrdiff_t i)
{
    return (i > 0 ? own->along[i - 1] * x[i - 1] : 0) +
           (i < own->last ? own->along[i] * x[i + 1] : 0);
}

/* out = in, with the nodes of one colour solved for. Whole vectors are faster than every other
 * entry, so both colours are computed. */
VMIN_VECTORISED static void relax(const line *own, ptrdiff_t colour, const double *in,
                                  double *restrict out)
{
    const double *sum = own->sum, *along = own->along, *inverse = own->inverse;
    const ptrdiff_t last = own->last;
    for (ptrdiff_t i = 1; i < last; i++) {
        const double kept = in[i];
        const double solved =
            (sum[i] + along[i - 1] * in[i - 1] + along[i] * in[i + 1]) * inverse[i];
        out[i] = (i & 1) == colour ? solved : kept;
    }
    out[0] = colour == EVEN ? (sum[0] + from_beside(own, in, 0)) * inverse[0] : in[0];
    out[last] =
        (last & 1) == colour ? (sum[last] + from_beside(own, in, last)) * inverse[last] : in[last];
}

VMIN_VECTORISED static void divide(const line *own, double *restrict out)
{
    const double *sum = own->sum, *inverse = own->inverse;
    for (ptrdiff_t i = 0, last = own->last; i <= last; i++) out[i] = sum[i] * inverse[i];
}

/* What the odd nodes, which were solved last, leave as a residual on the even ones. */
VMIN_VECTORISED static void leftover(const line *own, double *restrict out)
{
    const double *x = own->x, *along = own->along;
    const ptrdiff_t last = own->last;
    for (ptrdiff_t i = 1; i < last; i++) {
        const double beside = along[i - 1] * x[i - 1] + along[i] * x[i + 1];
        out[i] = (i & 1) == EVEN ? beside : 0;
    }
    out[0] = from_beside(own, x, 0);
    out[last] = (last & 1) == EVEN ? from_beside(own, x, last) : 0;
}

static void smooth_from_zero(void *data, vmin_row row)
{
    vmin_smoother *smoother = data;
    line own;
    if (!open_line(smoother, row, &own)) {
        vmin_row_fill(own.lattice->nodes[0], 0, own.x);
        return;
    }
    find_inverse(smoother, row, &own);
    gather(&own, vmin_earlier_rows(own.lattice->nodes, row), own.b);
    divide(&own, own.copy);
    relax(&own, ODD, own.copy, own.x);
}

/* After a sweep from zero, a node's residual comes only from those that were solved after it. */
static void restrict_residual(void *data, vmin_row row)
{
    const vmin_smoother *smoother = data;
    line own;
    if (!open_line(smoother, row, &own)) return;
    own.count = vmin_stencil_links(smoother->stencil, row.j, row.k, own.links);
    leftover(&own, own.copy);
    gather(&own, ~vmin_earlier_rows(own.lattice->nodes, row), own.copy);
    clear_ends(&own, own.sum);
    vmin_restrict_row(smoother->coarsening, row, own.sum, own.copy, smoother->coarse_b);
}

static void add_correction(void *data, vmin_row row)
{
    const vmin_smoother *smoother = data;
    line own;
    if (open_line(smoother, row, &own))
        vmin_prolong_row(smoother->coarsening, row, smoother->coarse_x, own.copy, own.x);
}

static void smooth_back(void *data, vmin_row row)
{
    vmin_smoother *smoother = data;
    line own;
    if (!open_line(smoother, row, &own)) return;
    find_inverse(smoother, row, &own);
    gather(&own, ~0U, own.b);
    relax(&own, ODD, own.x, own.copy);
    relax(&own, EVEN, own.copy, own.x);
}

static void sweep(const vmin_context *context, vmin_smoother *smoother, vmin_sweep_order order,
                  vmin_row_visitor *smooth, vmin_row_visitor *transfer)
{
    memset(smoother->inverted, 0, sizeof smoother->inverted);
    vmin_sweep_twice(context, smoother->stencil->lattice.nodes, order, smooth, transfer, smoother);
}

void vmin_smooth_down(vmin_context *context, vmin_smoother *smoother)
{
    const vmin_space coarse = {context, vmin_lattice_size(&smoother->coarsening->coarse)};
    vmin_zero(&coarse, smoother->coarse_b);
    sweep(context, smoother, VMIN_SWEEP_FORWARD, smooth_from_zero, restrict_residual);
}

void vmin_smooth_up(const vmin_context *context, vmin_smoother *smoother)
{
    sweep(context, smoother, VMIN_SWEEP_BACKWARD, smooth_back, add_correction);
}
