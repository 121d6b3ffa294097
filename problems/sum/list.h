/* Lists of numbers that take no memory while they are evenly spaced, as indices often are. */
#ifndef VMIN_LIST_H
#define VMIN_LIST_H

#include "core/context.h"

/* All zeros is an empty list. */
typedef struct {
    double first, stride;
    double *values; /* NULL while entry k is first + k stride */
    size_t count;
    size_t capacity; /* may be set beforehand, to the length that is expected */
} vmin_list;

static inline double vmin_list_at(const vmin_list *list, size_t k)
{
    return list->values ? list->values[k] : list->first + list->stride * (double)k;
}

/* For a list of whole numbers, none of them negative. */
static inline size_t vmin_list_index(const vmin_list *list, size_t k)
{
    return (size_t)(ptrdiff_t)vmin_list_at(list, k);
}

static inline bool vmin_list_is_constant(const vmin_list *list)
{
    return !list->values && list->stride == 0;
}

vmin_error vmin_list_append(vmin_context *context, vmin_list *list, double value);

vmin_error vmin_list_extend(vmin_context *context, vmin_list *list, size_t count,
                            const double *values);

/* Entries from `first` on: in the list's own memory, or else written to the buffer. */
const double *vmin_list_view(const vmin_list *list, size_t first, size_t count, double *buffer);

bool vmin_list_are_equal(const vmin_list *a, const vmin_list *b);

/* Leaves the list empty. */
void vmin_list_release(vmin_list *list);

/* Makes room for `needed` items in an array that grows, and which the caller gives to vmin_free.
 * Returns the array, with any new items not zeroed; or NULL, and the old one stays valid. */
void *vmin_grow(vmin_context *context, void *array, size_t *capacity, size_t needed, size_t size);

#endif
