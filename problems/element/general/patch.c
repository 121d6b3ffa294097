#include "core/parallel.h"

#include "problems/element/general/patch.h"

#include "core/counts.h"

#include <string.h>

/* A slab has at least so many strips, to be worth a thread's while. */
enum { FEWEST_STRIPS = 4 };

static vmin_error gather(vmin_context *context, const vmin_group *group, bool is_side,
                         vmin_patch *patch)
{
    const vmin_nodes *nodes = patch->nodes;
    const size_t size = (size_t)patch->size, corners = (size_t)patch->dimension + 1;
    patch->items = patch->owned = vmin_allocate(context, patch->count, size * sizeof(vmin_index));
    if (!patch->owned) return VMIN_ERROR_MEMORY;
    for (size_t n = 0; n < patch->count; n++) {
        vmin_index *own = patch->owned + n * size;
        if (!is_side)
            memcpy(own, nodes->cells + group->members[n] * size, size * sizeof *own);
        else
            vmin_nodes_of_simplex(nodes, patch->dimension, group->members + n * corners, own);
    }
    return VMIN_OK;
}

/* Each slab takes the first colour that no earlier slab with one of its nodes has. */
static vmin_error colour_slabs(vmin_context *context, vmin_patch *patch)
{
    uint64_t *met = vmin_allocate(context, patch->nodes->count, sizeof *met);
    if (!met) return VMIN_ERROR_MEMORY;
    const size_t length = patch->slab_length * (size_t)patch->size;
    const vmin_index *end = patch->items + patch->count * (size_t)patch->size;
    for (size_t slab = 0; slab < patch->slab_count; slab++) {
        const vmin_index *first = patch->items + slab * length;
        const vmin_index *last = slab + 1 < patch->slab_count ? first + length : end;
        uint64_t taken = 0;
        for (const vmin_index *node = first; node < last; node++) taken |= met[*node];
        int colour = 0;
        while (taken >> colour & 1) colour++;
        for (const vmin_index *node = first; node < last; node++) met[*node] |= 1ULL << colour;
        patch->colours[slab] = colour;
    }
    vmin_free(met);
    return VMIN_OK;
}

vmin_error vmin_patch_open(vmin_context *context, const vmin_nodes *nodes, const vmin_group *group,
                           bool is_side, vmin_patch *patch)
{
    patch->nodes = nodes;
    patch->dimension = is_side ? group->dimension : nodes->mesh->dimension;
    patch->size = vmin_element_nodes(nodes->element, patch->dimension);
    patch->count = group ? group->count : nodes->mesh->cell_count;
    patch->items = nodes->cells;
    const size_t strips = patch->count / VMIN_BLOCK / VMIN_MOST_SLABS + 1;
    patch->slab_length = VMIN_BLOCK * (strips > FEWEST_STRIPS ? strips : FEWEST_STRIPS);
    patch->slab_count = vmin_count_runs(patch->count, patch->slab_length);
    const vmin_error error = group ? gather(context, group, is_side, patch) : VMIN_OK;
    return error || patch->slab_count < 2 ? error : colour_slabs(context, patch);
}

void vmin_patch_release(vmin_patch *patch)
{
    vmin_free(patch->owned);
    vmin_free(patch->offsets);
}

typedef struct {
    const vmin_patch *patch;
    size_t slabs[VMIN_MOST_SLABS]; /* of the colour in hand */
    vmin_strip_visitor *visit;
    void *data;
} traversal;

static void visit_slab(void *data, size_t index, int worker)
{
    const traversal *job = data;
    const size_t slab = job->slabs[index], first = slab * job->patch->slab_length;
    const size_t end = vmin_fewer(first + job->patch->slab_length, job->patch->count);
    for (size_t i = first; i < end; i += VMIN_BLOCK)
        job->visit(job->data, (vmin_strip){i, 0, 0, vmin_fewer(end - i, VMIN_BLOCK)}, slab, worker);
}

void vmin_patch_sweep(const vmin_sampler *sampler, bool alone, vmin_strip_visitor *visit,
                      void *data)
{
    const vmin_patch *patch = sampler->patch;
    const size_t each = patch->slab_length * (size_t)(patch->size * sampler->point_count) *
                        (size_t)sampler->integrand->arguments.count;
    traversal job = {.patch = patch, .visit = visit, .data = data};
    for (int colour = 0;; colour++) {
        size_t count = 0;
        for (size_t slab = 0; slab < patch->slab_count; slab++)
            if (patch->colours[slab] == colour) job.slabs[count++] = slab;
        if (count == 0) return;
        vmin_parallel(sampler->integrand->context, count, alone ? 0 : count * each, visit_slab,
                      &job);
    }
}
