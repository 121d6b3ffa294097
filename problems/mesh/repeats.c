/* Elements that are listed more than once, in any order of their corners. */
#include "problems/mesh/building.h"

static size_t hash_of(const vmin_building *b, size_t element)
{
    uint64_t sum = 0;
    for (int k = 0; k < vmin_figure_of(b, element)->corners; k++) {
        const uint64_t mixed = (vmin_nodes_of(b, element)[k] + 1ULL) * 0x9E3779B97F4A7C15U;
        sum += (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93U;
    }
    return (size_t)(sum >> 32);
}

static bool has_corners_of(const vmin_building *b, size_t element, size_t other)
{
    const int corners = vmin_figure_of(b, element)->corners;
    for (int k = 0; k < corners; k++) {
        int j = 0;
        while (j < corners && vmin_nodes_of(b, element)[j] != vmin_nodes_of(b, other)[k]) j++;
        if (j == corners) return false;
    }
    return true;
}

static bool are_alike(const vmin_building *b, size_t one, size_t other)
{
    return vmin_figure_of(b, one) == vmin_figure_of(b, other) && has_corners_of(b, one, other) &&
           has_corners_of(b, other, one);
}

static bool has_several_regions(const vmin_building *b)
{
    const vmin_element_run *first = NULL;
    for (size_t k = 0; k < b->listing->run_count; k++) {
        const vmin_element_run *run = b->listing->runs + k;
        if (run->dimension != b->dimension) continue;
        if (first && run->number != first->number) return true;
        first = run;
    }
    return false;
}

/* A cell that is repeated with no such reason is left to be found as an overlap. */
vmin_error vmin_find_repeats(const vmin_building *b)
{
    const int below = b->dimension + (b->listing->repeats_cells && has_several_regions(b));
    size_t count = 0, slots = 1;
    for (size_t e = 0; e < b->listing->element_count; e++) {
        b->original[e] = (vmin_index)e;
        count += vmin_figure_of(b, e)->dimension < below;
    }
    while (slots / 2 < count) slots *= 2;
    vmin_index *table = vmin_allocate(b->context, slots, sizeof *table); /* elements, from 1 */
    if (!table) return VMIN_ERROR_MEMORY;
    for (size_t e = 0; e < b->listing->element_count; e++) {
        if (vmin_figure_of(b, e)->dimension >= below) continue;
        size_t at = hash_of(b, e) & (slots - 1);
        while (table[at] && !are_alike(b, table[at] - 1, e)) at = (at + 1) & (slots - 1);
        if (!table[at]) table[at] = (vmin_index)e + 1;
        b->original[e] = table[at] - 1;
    }
    vmin_free(table);
    return VMIN_OK;
}
