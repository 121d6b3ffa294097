#include "problems/kernel/hessian.h"

#include <string.h>

struct vmin_tape_link {
    vmin_node a, b;
    double da, db;
};

/* Each is multiplied by the node's adjoint. */
struct vmin_bend {
    vmin_node a, b;
    double daa, dab, dbb;
};

void vmin_tape_hessian_release(vmin_tape_hessian *hessian)
{
    vmin_free(hessian->links);
    vmin_free(hessian->bends);
    vmin_free(hessian->tangents);
    vmin_free(hessian->adjoints);
    *hessian = (vmin_tape_hessian){0};
}

static vmin_error reserve(vmin_tape_hessian *hessian, const vmin_tape *tape)
{
    size_t bends = 0;
    for (size_t k = 0; k < tape->size; k++) bends += !vmin_step_is_linear(tape->steps[k]);
    if (tape->size <= hessian->capacity && bends <= hessian->bend_capacity) return VMIN_OK;
    vmin_tape_hessian_release(hessian);
    hessian->links = vmin_allocate(tape->context, tape->size, sizeof *hessian->links);
    hessian->bends = vmin_allocate(tape->context, bends, sizeof *hessian->bends);
    hessian->tangents = vmin_allocate(tape->context, tape->size, sizeof *hessian->tangents);
    hessian->adjoints = vmin_allocate(tape->context, tape->size, sizeof *hessian->adjoints);
    if (!hessian->links || !hessian->bends || !hessian->tangents || !hessian->adjoints)
        return VMIN_ERROR_MEMORY;
    hessian->capacity = tape->size;
    hessian->bend_capacity = bends;
    return VMIN_OK;
}

vmin_error vmin_tape_hessian_prepare(vmin_tape_hessian *hessian, const vmin_tape *tape)
{
    const vmin_error error = reserve(hessian, tape);
    if (error) return error;
    hessian->inputs = tape->inputs;
    hessian->size = tape->size;
    hessian->bend_count = 0;
    for (size_t k = tape->inputs; k < tape->size; k++) {
        const vmin_step_record step = tape->steps[k];
        const double adjoint = tape->adjoints[k];
        const bool bends = adjoint != 0 && !vmin_step_is_linear(step);
        double d[VMIN_PARTIALS] = {0};
        if (step.varies) vmin_tape_partials(tape, k, bends, d);
        hessian->links[k] = (vmin_tape_link){step.a, step.b, d[VMIN_DA], d[VMIN_DB]};
        if (bends)
            hessian->bends[hessian->bend_count++] =
                (vmin_bend){step.a, step.b, vmin_chain(adjoint, d[VMIN_DAA]),
                            vmin_chain(adjoint, d[VMIN_DAB]), vmin_chain(adjoint, d[VMIN_DBB])};
    }
    return VMIN_OK;
}

void vmin_tape_hessian_apply(const vmin_tape_hessian *hessian, const double *h, double *out)
{
    double *tangents = hessian->tangents, *adjoints = hessian->adjoints;
    memcpy(tangents, h, hessian->inputs * sizeof *h);
    memset(adjoints, 0, hessian->size * sizeof *adjoints);
    for (size_t k = hessian->inputs; k < hessian->size; k++) {
        const vmin_tape_link link = hessian->links[k];
        tangents[k] = vmin_chain(link.da, tangents[link.a]) + vmin_chain(link.db, tangents[link.b]);
    }
    for (size_t k = 0; k < hessian->bend_count; k++) {
        const vmin_bend bend = hessian->bends[k];
        const double a = tangents[bend.a], b = tangents[bend.b];
        adjoints[bend.a] += vmin_chain(bend.daa, a) + vmin_chain(bend.dab, b);
        adjoints[bend.b] += vmin_chain(bend.dab, a) + vmin_chain(bend.dbb, b);
    }
    for (size_t k = hessian->size; k-- > hessian->inputs;) {
        const double adjoint = adjoints[k];
        if (adjoint == 0) continue;
        const vmin_tape_link link = hessian->links[k];
        adjoints[link.a] += vmin_chain(link.da, adjoint);
        adjoints[link.b] += vmin_chain(link.db, adjoint);
    }
    memcpy(out, adjoints, hessian->inputs * sizeof *out);
}
