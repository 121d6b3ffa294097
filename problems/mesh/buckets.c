/* Sorting in linear time: by node, and then among the few items of each node. */
#include "problems/mesh/parts.h"

#include <stdlib.h>

enum { MOST_TO_INSERT = 96 };

size_t vmin_open_buckets(size_t *first, size_t buckets)
{
    size_t total = 0;
    for (size_t k = 1; k <= buckets; k++) {
        const size_t count = first[k];
        first[k] = total;
        total += count;
    }
    return total;
}

static int compare_keys(const void *a, const void *b)
{
    const uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

void vmin_sort_keys(uint64_t *keys, size_t count)
{
    if (count > MOST_TO_INSERT) {
        qsort(keys, count, sizeof *keys, compare_keys);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        const uint64_t key = keys[i];
        size_t j = i;
        for (; j > 0 && keys[j - 1] > key; j--) keys[j] = keys[j - 1];
        keys[j] = key;
    }
}
