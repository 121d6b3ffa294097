/* From runs of elements to the members of sides and regions. */
#include "problems/mesh/building.h"

#include <stdlib.h>

typedef struct {
    const vmin_building *b;
    size_t *first;          /* for each vertex, offsets into `around` */
    vmin_index *around;     /* the cells at each vertex that is on some side */
    vmin_index *first_cell; /* for each element; its others follow */
    vmin_index *last_group; /* for each element, the last group that took it, from 1 */
    vmin_index group;
} gathering;

static int compare_runs(const void *one, const void *other)
{
    const vmin_element_run *a = one, *b = other;
    if (a->dimension != b->dimension) return b->dimension - a->dimension;
    if (a->number != b->number) return a->number < b->number ? -1 : 1;
    return (a->first > b->first) - (a->first < b->first);
}

static void mark_side_vertices(const vmin_building *b, bool *is_on_side)
{
    for (size_t e = 0; e < b->listing->element_count; e++) {
        const vmin_figure *figure = vmin_figure_of(b, e);
        for (int k = 0; figure->dimension < b->dimension && k < figure->corners; k++) {
            const vmin_index vertex = b->vertex[vmin_nodes_of(b, e)[k]];
            if (vertex != VMIN_NO_INDEX) is_on_side[vertex] = true;
        }
    }
}

/* Only counts them while there is no room. */
static void file_cells(const gathering *g, const bool *is_on_side)
{
    const vmin_mesh *mesh = g->b->mesh;
    const size_t size = (size_t)mesh->dimension + 1;
    for (size_t k = 0; k < mesh->cell_count * size; k++) {
        if (!is_on_side[mesh->cells[k]]) continue;
        const size_t place = g->first[mesh->cells[k] + 1]++;
        if (g->around) g->around[place] = (vmin_index)(k / size);
    }
}

static vmin_error find_cells_around(gathering *g)
{
    const size_t nodes = g->b->mesh->node_count;
    bool *is_on_side = vmin_allocate(g->b->context, nodes, sizeof *is_on_side);
    if (!is_on_side) return VMIN_ERROR_MEMORY;
    mark_side_vertices(g->b, is_on_side);
    file_cells(g, is_on_side);
    g->around = vmin_allocate(g->b->context, vmin_open_buckets(g->first, nodes), sizeof *g->around);
    if (g->around) file_cells(g, is_on_side);
    vmin_free(is_on_side);
    return g->around ? VMIN_OK : VMIN_ERROR_MEMORY;
}

static bool is_in_a_cell(const gathering *g, const vmin_index *vertices, int count)
{
    const int size = g->b->dimension + 1;
    const size_t *range = g->first + vertices[0];
    for (int k = 1; k < count; k++)
        if (g->first[vertices[k] + 1] - g->first[vertices[k]] < range[1] - range[0])
            range = g->first + vertices[k];
    for (size_t at = range[0]; at < range[1]; at++) {
        const vmin_index *cell = g->b->mesh->cells + g->around[at] * (size_t)size;
        int shared = 0;
        for (int j = 0; j < size; j++) {
            int k = 0;
            while (k < count && vertices[k] != cell[j]) k++;
            shared += k < count;
        }
        if (shared == count) return true;
    }
    return false;
}

/* Adds a simplex or, as the two triangles from corner `from`, a quadrangle. */
static bool add_if_in_cells(const gathering *g, const vmin_index *vertices, int corners, int from,
                            vmin_group *side)
{
    const int size = side->dimension + 1, pieces = corners > size ? 2 : 1;
    vmin_index *out = side->members + side->count * (size_t)size;
    for (int piece = 0; piece < pieces; piece++, out += size) {
        for (int k = 0; k < size; k++) out[k] = vertices[(from + 2 * piece + k) % corners];
        if (!is_in_a_cell(g, out, size)) return false;
    }
    side->count += (size_t)pieces;
    return true;
}

/* What has a node outside the mesh belongs to a part that was not saved, and is left out. */
static vmin_error add_to_side(const gathering *g, size_t element, vmin_group *side)
{
    const int corners = vmin_figure_of(g->b, element)->corners;
    vmin_index vertices[VMIN_MOST_CORNERS] = {0};
    for (int k = 0; k < corners; k++) {
        vertices[k] = g->b->vertex[vmin_nodes_of(g->b, element)[k]];
        if (vertices[k] == VMIN_NO_INDEX) return VMIN_OK;
    }
    if (add_if_in_cells(g, vertices, corners, 0, side)) return VMIN_OK;
    if (add_if_in_cells(g, vertices, corners, 1, side)) return VMIN_OK;
    return vmin_element_fail(g->b, element,
                             "is in physical group %d but is no %s of any cell. In Gmsh, embed a "
                             "curve or surface that lies inside another",
                             side->number, side->dimension == 1 ? "edge" : "face");
}

static void add_to_region(const gathering *g, size_t element, vmin_group *region)
{
    for (size_t cell = g->first_cell[element];
         cell < g->b->mesh->cell_count && g->b->source[cell] == element; cell++)
        region->members[region->count++] = (vmin_index)cell;
}

/* Reading off all the cells is quicker than sorting for a large region, but not for many small. */
static vmin_error sort_region(const gathering *g, vmin_group *region)
{
    const size_t cells = g->b->mesh->cell_count;
    if (region->count > cells / 64) {
        region->count = 0;
        for (size_t cell = 0; cell < cells; cell++)
            if (g->last_group[g->b->source[cell]] == g->group)
                region->members[region->count++] = (vmin_index)cell;
        return VMIN_OK;
    }
    uint64_t *keys = vmin_allocate(g->b->context, region->count, sizeof *keys);
    if (!keys) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < region->count; k++) keys[k] = region->members[k];
    vmin_sort_keys(keys, region->count);
    for (size_t k = 0; k < region->count; k++) region->members[k] = (vmin_index)keys[k];
    vmin_free(keys);
    return VMIN_OK;
}

static vmin_error reserve_members(const vmin_building *b, const vmin_element_run *runs,
                                  size_t count, vmin_group *group)
{
    const size_t size = runs->dimension < b->dimension ? (size_t)runs->dimension + 1 : 1;
    size_t room = 0;
    for (const vmin_element_run *run = runs; run < runs + count; run++)
        for (size_t e = run->first; e < run->first + run->count; e++)
            room += vmin_most_pieces(vmin_figure_of(b, e));
    *group = (vmin_group){.number = runs->number, .dimension = runs->dimension};
    group->members = vmin_allocate(b->context, room, size * sizeof(vmin_index));
    if (!group->members) return VMIN_ERROR_MEMORY;
    return runs->name ? vmin_name_group(b->context, group, runs->name, runs->name_length) : VMIN_OK;
}

/* A side with nothing on the mesh is dropped, so that naming it is an error. */
static vmin_error add_group(gathering *g, const vmin_element_run *runs, size_t count)
{
    vmin_mesh *mesh = g->b->mesh;
    const bool is_side = runs->dimension < mesh->dimension;
    vmin_group *group =
        is_side ? mesh->sides + mesh->side_count++ : mesh->regions + mesh->region_count++;
    vmin_error error = reserve_members(g->b, runs, count, group);
    g->group++;
    for (const vmin_element_run *run = runs; run < runs + count; run++)
        for (size_t e = run->first; e < run->first + run->count && !error; e++) {
            const size_t element = g->b->original[e];
            if (g->last_group[element] == g->group) continue;
            g->last_group[element] = g->group;
            if (is_side) error = add_to_side(g, element, group);
            if (!is_side) add_to_region(g, element, group);
        }
    if (error || !is_side) return error ? error : sort_region(g, group);
    if (group->count == 0) {
        vmin_free(group->name);
        vmin_free(group->members);
        mesh->side_count--;
    }
    return VMIN_OK;
}

static size_t end_of_group(const vmin_listing *listing, size_t first)
{
    const vmin_element_run *runs = listing->runs;
    size_t end = first + 1;
    while (end < listing->run_count && runs[end].dimension == runs[first].dimension &&
           runs[end].number == runs[first].number)
        end++;
    return end;
}

static vmin_error add_groups(gathering *g)
{
    const vmin_listing *listing = g->b->listing;
    vmin_mesh *mesh = g->b->mesh;
    size_t groups = 0;
    for (size_t cell = mesh->cell_count; cell-- > 0;)
        g->first_cell[g->b->source[cell]] = (vmin_index)cell;
    qsort(listing->runs, listing->run_count, sizeof *listing->runs, compare_runs);
    for (size_t k = 0; k < listing->run_count; k = end_of_group(listing, k)) groups++;
    vmin_error error = vmin_mesh_reserve_groups(g->b->context, mesh, groups, groups);
    mesh->side_count = mesh->region_count = 0;
    for (size_t k = 0; k < listing->run_count && !error; k = end_of_group(listing, k))
        error = add_group(g, listing->runs + k, end_of_group(listing, k) - k);
    return error;
}

vmin_error vmin_gather_groups(const vmin_building *b)
{
    if (b->listing->run_count == 0) return vmin_mesh_reserve_groups(b->context, b->mesh, 0, 0);
    gathering g = {.b = b};
    g.first = vmin_allocate(b->context, b->mesh->node_count + 1, sizeof *g.first);
    g.first_cell = vmin_allocate(b->context, b->listing->element_count, sizeof *g.first_cell);
    g.last_group = vmin_allocate(b->context, b->listing->element_count, sizeof *g.last_group);
    vmin_error error = g.first && g.first_cell && g.last_group ? VMIN_OK : VMIN_ERROR_MEMORY;
    if (!error) error = find_cells_around(&g);
    if (!error) error = add_groups(&g);
    vmin_free(g.first);
    vmin_free(g.around);
    vmin_free(g.first_cell);
    vmin_free(g.last_group);
    return error;
}
