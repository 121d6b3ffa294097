#include "core/linalg/aggregates.h"

#include <math.h>

/* Two nodes are tied if their coupling is this share of the strongest of each. Asking it of both
 * keeps an aggregate on one side of a jump in the coefficients. */
static const double SCALAR_TIE = 0.25, BLOCK_TIE = 0.15;

/* A node whose couplings add up to less than this share of its diagonal needs no coarse level. */
static const double LOOSE = 0.2;

static const vmin_index UNDECIDED = VMIN_NO_AGGREGATE - 1;

typedef struct {
    const vmin_blocks *a;
    vmin_aggregates *out;
    double tie;
} graph;

/* A single number counts with its sign: on stretched cells, large positive entries join nodes
 * whose errors are not alike. A block counts by its norm. */
static double measure(const vmin_blocks *a, const bool *held, size_t components, size_t i, size_t q)
{
    const size_t width = (size_t)a->width, j = a->column[q];
    const double *block = a->value + q * width * width;
    if (width == 1) return held[i] || held[j] ? 0 : i == j ? block[0] : -block[0];
    const double *diagonal = vmin_blocks_diagonal(a, i);
    double sum = 0, unit = 0; /* the unit keeps the squares within range */
    for (size_t r = 0; r < components; r++)
        unit += held[i * width + r] ? 0 : diagonal[r * width + r];
    const double scale = 1 / unit;
    for (size_t r = 0; r < components; r++)
        for (size_t c = 0; c < components; c++) {
            const double entry = scale * block[r * width + c];
            sum += held[i * width + r] || held[j * width + c] ? 0 : entry * entry;
        }
    return unit * sqrt(sum);
}

static void measure_row(const graph *g, const bool *held, size_t components, size_t i)
{
    double own = 0, sum = 0, strongest = 0;
    for (size_t q = g->a->row_start[i]; q < g->a->row_start[i + 1]; q++) {
        double coupling = measure(g->a, held, components, i, q);
        if (g->a->column[q] == i) own = coupling;
        g->out->coupling[q] = coupling = g->a->column[q] != i && coupling > 0 ? coupling : 0;
        sum += coupling;
        strongest = coupling > strongest ? coupling : strongest;
    }
    g->out->strongest[i] = strongest;
    g->out->of[i] = sum > LOOSE * own ? UNDECIDED : VMIN_NO_AGGREGATE;
}

static bool is_tied(const graph *g, size_t i, size_t q)
{
    const vmin_aggregates *out = g->out;
    const size_t j = g->a->column[q];
    return (out->coupling[q] >= g->tie * out->strongest[i]) &
           (out->coupling[q] >= g->tie * out->strongest[j]) & (out->of[j] != VMIN_NO_AGGREGATE);
}

/* Makes an aggregate of a node and all that are tied to it, if none of them is taken. */
static void try_root(const graph *g, size_t i)
{
    const size_t first = g->a->row_start[i], end = g->a->row_start[i + 1];
    vmin_index *of = g->out->of;
    size_t ties = 0;
    for (size_t q = first; q < end; q++) {
        if (!is_tied(g, i, q)) continue;
        if (of[g->a->column[q]] != UNDECIDED) return;
        ties++;
    }
    if (ties == 0) return;
    of[i] = (vmin_index)g->out->count++;
    for (size_t q = first; q < end; q++)
        if (is_tied(g, i, q)) of[g->a->column[q]] = of[i];
}

/* The neighbour to which a node is best coupled, among those in an aggregate that it is tied to, or
 * else among all. The node itself if there is none. */
static size_t best_neighbour(const graph *g, size_t i, bool tied)
{
    size_t best = i;
    double strongest = 0;
    for (size_t q = g->a->row_start[i]; q < g->a->row_start[i + 1]; q++) {
        const vmin_index other = g->out->of[g->a->column[q]];
        if (other == VMIN_NO_AGGREGATE || !(g->out->coupling[q] > strongest)) continue;
        if (tied && (other == UNDECIDED || !is_tied(g, i, q))) continue;
        best = g->a->column[q];
        strongest = g->out->coupling[q];
    }
    return best;
}

/* A node with no tie follows its best neighbour, as a soft one among stiff ones does. */
static void place_loner(const graph *g, size_t i)
{
    vmin_index *of = g->out->of;
    const size_t best = best_neighbour(g, i, false);
    if (of[best] == UNDECIDED)
        of[best] = best == i ? VMIN_NO_AGGREGATE : (vmin_index)g->out->count++;
    of[i] = of[best];
}

static void group(const graph *g, vmin_index *joined)
{
    const size_t nodes = g->a->nodes;
    vmin_index *of = g->out->of;
    for (size_t i = 0; i < nodes; i++)
        if (of[i] == UNDECIDED) try_root(g, i);
    /* All join at once, or aggregates would grow tails. */
    for (size_t i = 0; i < nodes; i++)
        joined[i] = of[of[i] == UNDECIDED ? best_neighbour(g, i, true) : i];
    for (size_t i = 0; i < nodes; i++) of[i] = joined[i];
    for (size_t i = 0; i < nodes; i++)
        if (of[i] == UNDECIDED) place_loner(g, i);
}

vmin_error vmin_aggregates_create(vmin_context *context, const vmin_blocks *a, const bool *held,
                                  int components, vmin_aggregates *aggregates)
{
    aggregates->of = vmin_allocate(context, a->nodes, 2 * sizeof *aggregates->of);
    aggregates->strongest =
        vmin_allocate(context, a->nodes + a->row_start[a->nodes], sizeof *aggregates->strongest);
    if (!aggregates->of || !aggregates->strongest) return VMIN_ERROR_MEMORY;
    aggregates->coupling = aggregates->strongest + a->nodes;
    const graph g = {a, aggregates, a->width == 1 ? SCALAR_TIE : BLOCK_TIE};
    for (size_t i = 0; i < a->nodes; i++) measure_row(&g, held, (size_t)components, i);
    group(&g, aggregates->of + a->nodes);
    return VMIN_OK;
}

void vmin_aggregates_release(vmin_aggregates *aggregates)
{
    vmin_free(aggregates->of);
    vmin_free(aggregates->strongest);
    *aggregates = (vmin_aggregates){0};
}
