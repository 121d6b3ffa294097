/* Sorts items into drafts, one for each sequence of steps. */
#ifndef VMIN_SORTER_H
#define VMIN_SORTER_H

#include "problems/sum/group.h"

/* Start with zeros and a context. The drafts are in the order of their first items. */
typedef struct {
    vmin_context *context;
    vmin_draft *drafts;
    size_t count, capacity;
    size_t *buckets; /* open addressing: a draft's place plus one, or 0 */
    size_t bucket_count, last;
} vmin_sorter;

/* `shape` has no lists, and is not kept. `leaves` holds the item's entry for each leaf. */
vmin_error vmin_sorter_add(vmin_sorter *sorter, const vmin_draft *shape, size_t item,
                           const double *leaves);
void vmin_sorter_release(vmin_sorter *sorter);

#endif
