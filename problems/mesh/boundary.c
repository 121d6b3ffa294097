/* The facets that only one cell has. Each facet is filed under its lowest node, by a key that holds
 * its other nodes and, in the last bit, the side of it on which the cell lies. */
#include "problems/mesh/parts.h"

typedef struct {
    vmin_index lowest;
    uint64_t key;
} facet;

typedef struct {
    size_t *first; /* for each node */
    uint64_t *keys;
} facet_file;

/* Returns whether it swapped them. */
static inline unsigned order_pair(vmin_index *a, vmin_index *b)
{
    const vmin_index x = *a, y = *b;
    *a = x < y ? x : y;
    *b = x < y ? y : x;
    return x > y;
}

static inline facet make_facet(vmin_index a, vmin_index b, vmin_index c, unsigned side)
{
    return (facet){a, (uint64_t)b << 32 | (uint64_t)c << 1 | (side & 1)};
}

/* Facet k is the one without the cell's k-th lowest node. */
static inline void facets_of(const vmin_mesh *mesh, size_t cell, facet facets[VMIN_AXES + 1])
{
    const int d = mesh->dimension;
    const vmin_index *nodes = mesh->cells + cell * (size_t)(d + 1);
    vmin_index a = nodes[0], b = nodes[1], c = d > 1 ? nodes[2] : 0, e = d > 2 ? nodes[3] : 0;
    unsigned swaps = order_pair(&a, &b);
    if (d > 1) swaps += order_pair(&b, &c);
    if (d > 1) swaps += order_pair(&a, &b);
    if (d > 2) swaps += order_pair(&c, &e);
    if (d > 2) swaps += order_pair(&b, &c);
    if (d > 2) swaps += order_pair(&a, &b);
    facets[0] = make_facet(b, c, e, swaps);
    facets[1] = make_facet(a, c, e, swaps + 1);
    facets[2] = make_facet(a, b, e, swaps);
    facets[3] = make_facet(a, b, c, swaps + 1);
}

/* Only counts them while there is no room for keys. */
static void file_facets(const vmin_mesh *mesh, const facet_file *file)
{
    for (size_t cell = 0; cell < mesh->cell_count; cell++) {
        facet facets[VMIN_AXES + 1];
        facets_of(mesh, cell, facets);
        for (int k = 0; k <= mesh->dimension; k++) {
            const size_t place = file->first[facets[k].lowest + 1]++;
            if (file->keys) file->keys[place] = facets[k].key;
        }
    }
}

static vmin_error report_overlap(vmin_context *context, const vmin_mesh *mesh, facet twice,
                                 size_t overlapping[2])
{
    int found = 0;
    for (size_t cell = 0; cell < mesh->cell_count; cell++) {
        facet facets[VMIN_AXES + 1];
        facets_of(mesh, cell, facets);
        for (int k = 0; k <= mesh->dimension && found < 2; k++)
            if (facets[k].lowest == twice.lowest && facets[k].key == twice.key)
                overlapping[found++] = cell;
    }
    return vmin_fail(context, VMIN_ERROR_INPUT, "two cells of the mesh overlap");
}

/* Leaves in the file only the facets that have no cell on their other side. */
static vmin_error cancel_pairs(vmin_context *context, const vmin_mesh *mesh, const facet_file *file,
                               size_t overlapping[2])
{
    uint64_t *keys = file->keys;
    size_t at = 0, kept = 0;
    for (size_t node = 0; node < mesh->node_count; node++) {
        const size_t end = file->first[node + 1];
        vmin_sort_keys(keys + at, end - at);
        for (size_t k = at + 1; k < end; k++)
            if (keys[k] == keys[k - 1])
                return report_overlap(context, mesh, (facet){(vmin_index)node, keys[k]},
                                      overlapping);
        file->first[node] = kept;
        while (at < end) {
            const bool is_inner = at + 1 < end && (keys[at] ^ keys[at + 1]) == 1;
            if (!is_inner) keys[kept++] = keys[at];
            at += 1 + (size_t)is_inner;
        }
    }
    file->first[mesh->node_count] = kept;
    return VMIN_OK;
}

static vmin_error list_boundary(vmin_context *context, vmin_mesh *mesh, const facet_file *file)
{
    const int d = mesh->dimension;
    const size_t count = file->first[mesh->node_count];
    vmin_index *out = vmin_allocate(context, count, (size_t)d * sizeof *out);
    if (!out) return VMIN_ERROR_MEMORY;
    mesh->boundary = (vmin_group){.dimension = d - 1, .count = count, .members = out};
    for (size_t node = 0; node < mesh->node_count; node++)
        for (size_t at = file->first[node]; at < file->first[node + 1]; at++) {
            *out++ = (vmin_index)node;
            if (d > 1) *out++ = (vmin_index)(file->keys[at] >> 32);
            if (d > 2) *out++ = (vmin_index)file->keys[at] >> 1;
        }
    return VMIN_OK;
}

vmin_error vmin_mesh_find_boundary(vmin_context *context, vmin_mesh *mesh, size_t overlapping[2])
{
    facet_file file = {vmin_allocate(context, mesh->node_count + 1, sizeof(size_t)), NULL};
    if (!file.first) return VMIN_ERROR_MEMORY;
    file_facets(mesh, &file);
    const size_t total = vmin_open_buckets(file.first, mesh->node_count);
    file.keys = vmin_allocate(context, total, sizeof *file.keys);
    vmin_error error = file.keys ? VMIN_OK : VMIN_ERROR_MEMORY;
    if (!error) file_facets(mesh, &file);
    if (!error) error = cancel_pairs(context, mesh, &file, overlapping);
    if (!error) error = list_boundary(context, mesh, &file);
    vmin_free(file.first);
    vmin_free(file.keys);
    return error;
}
