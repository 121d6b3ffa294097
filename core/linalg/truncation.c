#include "core/parallel.h"

#include "core/linalg/truncation.h"

#include <math.h>

/* A held node keeps this share of its couplings' sizes, and no less than LEAST. */
static const double SLIGHT = 1e-11, LEAST = 1e-200;

typedef struct {
    const vmin_stencil *stencil;
    const unsigned char *held; /* compilers vectorise loops over bytes, but not over booleans */
    vmin_stencil *truncated;
} truncation;

/* A weight to a held node joins the excess, as it pulls towards zero. */
VMIN_VECTORISED static void cut_link(size_t count, const double *weight, const unsigned char *own,
                                     const unsigned char *other, double *restrict excess,
                                     double *restrict kept)
{
    for (size_t i = 0; i < count; i++) {
        const double slight = SLIGHT * fabs(weight[i]), pull = other[i] ? weight[i] : 0;
        excess[i] += own[i] ? slight : pull;
    }
    if (!kept) return;
    for (size_t i = 0; i < count; i++) {
        const double whole = weight[i];
        kept[i] = own[i] | other[i] ? 0 : whole;
    }
}

static void truncate_row(void *data, vmin_row row)
{
    const truncation *job = data;
    const vmin_stencil *stencil = job->stencil;
    const size_t length = stencil->lattice.nodes[0], kept = vmin_stencil_row(stencil, row.j, row.k);
    const size_t first = vmin_lattice_row(&stencil->lattice, row.j, row.k);
    double *excess = job->truncated->excess;
    for (size_t i = 0; i < length; i++) {
        const double own = stencil->excess ? stencil->excess[kept + i] : 0;
        excess[first + i] = job->held[first + i] ? LEAST + SLIGHT * fabs(own) : own;
    }
    vmin_link links[VMIN_MOST_LINKS];
    const int count = vmin_stencil_links(stencil, row.j, row.k, links);
    for (const vmin_link *link = links; link < links + count; link++) {
        const int edge = vmin_edge(link->step[0], link->step[1], link->step[2]);
        const size_t skipped = link->step[0] < 0, from = first + skipped;
        if (link->step[0] != 0 && length == 1) continue;
        cut_link(length - (link->step[0] != 0), link->weight + skipped, job->held + from,
                 job->held + from + link->distance, excess + from,
                 edge >= 0 ? job->truncated->weight[edge] + from : NULL);
    }
}

vmin_error vmin_stencil_truncate(vmin_context *context, const vmin_stencil *stencil,
                                 const bool *held, vmin_stencil *truncated)
{
    if (!truncated->memory) {
        unsigned edges = 0;
        for (int edge = 0; edge < VMIN_EDGES; edge++)
            if (stencil->weight[edge]) edges |= 1U << edge;
        truncated->lattice = stencil->lattice;
        const vmin_error error = vmin_stencil_allocate(context, truncated, edges, true);
        if (error) return error;
    }
    truncation job = {stencil, (const unsigned char *)held, truncated};
    vmin_sweep(context, stencil->lattice.nodes, VMIN_SWEEP_FORWARD, truncate_row, &job);
    return VMIN_OK;
}
