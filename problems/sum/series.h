/* Lists of numbers that take no memory for as long as they are evenly spaced, as indices often are.
 */
#ifndef VMIN_SERIES_H
#define VMIN_SERIES_H

#include "core/context.h"

/* All zeros is an empty list. */
typedef struct {
    double first, stride;
    double *values; /* NULL while entry k is first + k stride */
    size_t count;
    size_t capacity; /* may be set beforehand, to the length that is expected */
} vmin_series;

static inline double vmin_series_at(const vmin_series *series, size_t k)
{
    return series->values ? series->values[k] : series->first + series->stride * (double)k;
}

/* For a list of whole numbers, none of them negative. */
static inline size_t vmin_series_index(const vmin_series *series, size_t k)
{
    return (size_t)(ptrdiff_t)vmin_series_at(series, k);
}

static inline bool vmin_series_is_constant(const vmin_series *series)
{
    return !series->values && series->stride == 0;
}

vmin_error vmin_series_append(vmin_context *context, vmin_series *series, double value);

vmin_error vmin_series_extend(vmin_context *context, vmin_series *series, size_t count,
                              const double *values);

/* Entries from `first` on: in the list's own memory, or else written to the buffer. */
const double *vmin_series_view(const vmin_series *series, size_t first, size_t count,
                               double *buffer);

bool vmin_series_are_equal(const vmin_series *a, const vmin_series *b);

/* Leaves the list empty. */
void vmin_series_release(vmin_series *series);

/* Makes room for `needed` items in an array that grows, and which the caller gives to vmin_free.
 * Returns the array, with any new items not zeroed; or NULL, and the old one stays valid. */
void *vmin_grow(vmin_context *context, void *array, size_t *capacity, size_t needed, size_t size);

#endif
