#include "problems/sum/sorter.h"

#include <string.h>

enum { FIRST_BUCKETS = 16 };

static bool has_shape(const vmin_draft *draft, const vmin_draft *shape)
{
    return draft->step_count == shape->step_count && draft->result == shape->result &&
           memcmp(draft->steps, shape->steps, shape->step_count * sizeof *shape->steps) == 0;
}

/* The bucket that holds the shape, or the empty one where it belongs. */
static size_t *find_bucket(const vmin_sorter *sorter, const vmin_draft *shape)
{
    uint64_t hash = shape->result;
    for (const vmin_draft_step *at = shape->steps; at < shape->steps + shape->step_count; at++) {
        hash += at->code ^ (uint64_t)at->operands[0] << 8 ^ (uint64_t)at->operands[1] << 32;
        hash *= 0x9E3779B97F4A7C15U;
        hash ^= hash >> 32;
    }
    for (;; hash++) {
        size_t *bucket = &sorter->buckets[hash & (sorter->bucket_count - 1)];
        if (*bucket == 0 || has_shape(&sorter->drafts[*bucket - 1], shape)) return bucket;
    }
}

static vmin_error make_room(vmin_sorter *sorter)
{
    vmin_draft *drafts = vmin_grow(sorter->context, sorter->drafts, &sorter->capacity,
                                   sorter->count + 1, sizeof *drafts);
    if (!drafts) return VMIN_ERROR_MEMORY;
    sorter->drafts = drafts;
    if (2 * sorter->count < sorter->bucket_count) return VMIN_OK;
    const size_t count = sorter->bucket_count ? 2 * sorter->bucket_count : FIRST_BUCKETS;
    size_t *buckets = vmin_allocate(sorter->context, count, sizeof *buckets);
    if (!buckets) return VMIN_ERROR_MEMORY;
    vmin_free(sorter->buckets);
    sorter->buckets = buckets;
    sorter->bucket_count = count;
    for (size_t k = 0; k < sorter->count; k++) *find_bucket(sorter, &drafts[k]) = k + 1;
    return VMIN_OK;
}

/* Makes the draft of this shape the last that was used. */
static vmin_error find_draft(vmin_sorter *sorter, const vmin_draft *shape)
{
    if (sorter->count && has_shape(&sorter->drafts[sorter->last], shape)) return VMIN_OK;
    if (make_room(sorter)) return VMIN_ERROR_MEMORY;
    size_t *bucket = find_bucket(sorter, shape);
    if (*bucket == 0) {
        vmin_draft *draft = &sorter->drafts[sorter->count++];
        *draft = *shape;
        draft->steps = vmin_allocate(sorter->context, shape->step_count, sizeof *draft->steps);
        draft->leaves = vmin_allocate(sorter->context, shape->leaf_count, sizeof *draft->leaves);
        if (!draft->steps || !draft->leaves) return VMIN_ERROR_MEMORY;
        memcpy(draft->steps, shape->steps, shape->step_count * sizeof *draft->steps);
        *bucket = sorter->count;
    }
    sorter->last = *bucket - 1;
    return VMIN_OK;
}

vmin_error vmin_sorter_add(vmin_sorter *sorter, const vmin_draft *shape, size_t item,
                           const double *leaves)
{
    vmin_error error = find_draft(sorter, shape);
    if (error) return error;
    vmin_draft *draft = &sorter->drafts[sorter->last];
    error = vmin_list_append(sorter->context, &draft->items, (double)item);
    for (size_t k = 0; k < draft->leaf_count && !error; k++)
        error = vmin_list_append(sorter->context, &draft->leaves[k], leaves[k]);
    return error;
}

void vmin_sorter_release(vmin_sorter *sorter)
{
    for (size_t k = 0; k < sorter->count; k++) vmin_draft_release(&sorter->drafts[k]);
    vmin_free(sorter->drafts);
    vmin_free(sorter->buckets);
    *sorter = (vmin_sorter){.context = sorter->context};
}
