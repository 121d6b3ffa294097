/* Cutting a count of items into runs. */
#ifndef VMIN_COUNTS_H
#define VMIN_COUNTS_H

#include <stddef.h>

static inline size_t vmin_fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* How many runs of `length` it takes to hold the items. */
static inline size_t vmin_count_runs(size_t items, size_t length)
{
    return (items + length - 1) / length;
}

#endif
