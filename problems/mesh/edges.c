#include "problems/mesh/parts.h"

/* Counts each cell's edges at their earlier nodes or, given `ends`, lists them there. */
static void visit_edges(const vmin_mesh *mesh, size_t *first, vmin_index *ends)
{
    const int count = vmin_simplex_edges(mesh->dimension);
    const vmin_index *cell = mesh->cells;
    for (size_t c = 0; c < mesh->cell_count; c++, cell += mesh->dimension + 1)
        for (int e = 0; e < count; e++) {
            const vmin_index a = cell[vmin_cell_edges[e][0]], b = cell[vmin_cell_edges[e][1]];
            const size_t place = first[(a < b ? a : b) + 1]++;
            if (ends) ends[place] = a < b ? b : a;
        }
}

/* Keeps each edge once, in rising order. Both scratch arrays have an entry for each node. */
static void drop_repeats(vmin_edges *edges, size_t nodes, vmin_index *seen_from, uint64_t *row)
{
    size_t at = 0;
    for (size_t node = 0; node < nodes; node++) {
        size_t count = 0;
        for (; at < edges->first[node + 1]; at++) {
            const vmin_index end = edges->ends[at];
            row[count] = end;
            count += seen_from[end] != node + 1;
            seen_from[end] = (vmin_index)(node + 1);
        }
        vmin_sort_keys(row, count);
        edges->first[node] = edges->count;
        for (size_t k = 0; k < count; k++) edges->ends[edges->count++] = (vmin_index)row[k];
    }
    edges->first[nodes] = edges->count;
}

static vmin_error list_edges(vmin_context *context, const vmin_mesh *mesh, vmin_edges *edges,
                             vmin_index *seen_from, uint64_t *row)
{
    visit_edges(mesh, edges->first, NULL);
    const size_t total = vmin_open_buckets(edges->first, mesh->node_count);
    edges->ends = vmin_allocate(context, total, sizeof *edges->ends);
    if (!edges->ends) return VMIN_ERROR_MEMORY;
    visit_edges(mesh, edges->first, edges->ends);
    drop_repeats(edges, mesh->node_count, seen_from, row);
    vmin_index *ends = vmin_reallocate(context, edges->ends, edges->count, sizeof *ends);
    if (!ends) return VMIN_ERROR_MEMORY;
    edges->ends = ends;
    return VMIN_OK;
}

vmin_error vmin_mesh_edges(vmin_context *context, const vmin_mesh *mesh, vmin_edges *edges)
{
    *edges = (vmin_edges){.first = vmin_allocate(context, mesh->node_count + 1, sizeof(size_t))};
    vmin_index *seen_from = vmin_allocate(context, mesh->node_count, sizeof *seen_from);
    uint64_t *row = vmin_allocate(context, mesh->node_count, sizeof *row);
    vmin_error error = edges->first && seen_from && row ? VMIN_OK : VMIN_ERROR_MEMORY;
    if (!error) error = list_edges(context, mesh, edges, seen_from, row);
    vmin_free(seen_from);
    vmin_free(row);
    if (error) vmin_edges_release(edges);
    return error;
}

size_t vmin_edge_between(const vmin_edges *edges, vmin_index a, vmin_index b)
{
    const vmin_index start = a < b ? a : b, end = a < b ? b : a;
    size_t at = edges->first[start], count = edges->first[start + 1] - at;
    for (; count > 1; count -= count / 2) at += edges->ends[at + count / 2] <= end ? count / 2 : 0;
    return count > 0 && edges->ends[at] == end ? at : edges->count;
}

void vmin_edges_release(vmin_edges *edges)
{
    vmin_free(edges->first);
    vmin_free(edges->ends);
    *edges = (vmin_edges){0};
}
