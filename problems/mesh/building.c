/* From a listing to a mesh: the order of the steps, and the cells. */
#include "problems/mesh/building.h"

#include "core/counts.h"

#include <stdarg.h>
#include <stdio.h>

enum { PLACE_SIZE = 48, BATCH = 128 };

typedef vmin_index corner_list[VMIN_MOST_CORNERS + 1];

vmin_error vmin_element_fail(const vmin_building *b, size_t element, const char *format, ...)
{
    const vmin_listed_element *listed = b->listing->elements + element;
    char cause[VMIN_MESSAGE_SIZE], line[PLACE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (listed->line) snprintf(line, sizeof line, ":%lu", (unsigned long)listed->line);
    return vmin_fail(b->context, VMIN_ERROR_INPUT, "%s%s: element %llu, a %s, %s", b->listing->file,
                     line, (unsigned long long)listed->tag, vmin_figure_of(b, element)->name,
                     cause);
}

/* With room for every element to be cut into as many pieces as it can be. Edges are curved only if
 * all the elements are of second order, since a straight neighbour would leave a gap. */
static vmin_error reserve_mesh(vmin_building *b)
{
    size_t nodes = b->listing->node_count, cells = 0;
    bool is_second_order = true;
    for (size_t e = 0; e < b->listing->element_count; e++) {
        if (!vmin_makes_cells(b, e)) continue;
        const vmin_figure *figure = vmin_figure_of(b, e);
        cells += vmin_most_pieces(figure);
        nodes += figure->face_count > 1;
        is_second_order &= b->listing->elements[e].size > figure->corners;
    }
    const vmin_error error = vmin_mesh_create(b->context, b->dimension, nodes, cells, &b->mesh);
    if (error) return error;
    b->mesh->order = vmin_allocate(b->context, nodes, sizeof(vmin_index));
    b->source = vmin_allocate(b->context, cells, sizeof(vmin_index));
    if (!b->mesh->order || !b->source) return VMIN_ERROR_MEMORY;
    if (!is_second_order) return VMIN_OK;
    b->mesh->bends =
        vmin_allocate(b->context, cells, vmin_bends_per_cell(b->mesh) * sizeof(double));
    return b->mesh->bends ? VMIN_OK : VMIN_ERROR_MEMORY;
}

/* The queue jumps about in the file. In short loops of their own, the cache misses overlap. */
static void fetch_vertices(const vmin_building *b, const vmin_index *queue, size_t count,
                           corner_list vertices[BATCH])
{
    vmin_listed_element elements[BATCH];
    for (size_t k = 0; k < count; k++) elements[k] = b->listing->elements[queue[k]];
    for (size_t k = 0; k < count; k++) vertices[k][0] = b->listing->references[elements[k].first];
    for (size_t k = 0; k < count; k++) {
        const vmin_index *nodes = b->listing->references + elements[k].first;
        vertices[k][0] = b->vertex[vertices[k][0]];
        for (int j = 1; j < vmin_figures[elements[k].figure].corners; j++)
            vertices[k][j] = b->vertex[nodes[j]];
    }
}

static vmin_index lowest_vertex(const vmin_building *b, size_t element)
{
    const vmin_index *nodes = vmin_nodes_of(b, element);
    vmin_index lowest = VMIN_NO_INDEX;
    for (int k = 0; k < vmin_figure_of(b, element)->corners; k++)
        lowest = b->vertex[nodes[k]] < lowest ? b->vertex[nodes[k]] : lowest;
    return lowest;
}

/* Lists the elements that make cells by their lowest vertices, and then the others. */
static vmin_error queue_elements(const vmin_building *b, vmin_index *queue, size_t *count)
{
    const size_t elements = b->listing->element_count, nodes = b->mesh->node_count;
    size_t *first = vmin_allocate(b->context, nodes + 2, sizeof *first);
    vmin_index *bucket = vmin_allocate(b->context, elements, sizeof *bucket);
    const vmin_error error = first && bucket ? VMIN_OK : VMIN_ERROR_MEMORY;
    if (!error) {
        for (size_t e = 0; e < elements; e++)
            bucket[e] = vmin_makes_cells(b, e) ? lowest_vertex(b, e) : (vmin_index)nodes;
        for (size_t e = 0; e < elements; e++) first[bucket[e] + 1]++;
        vmin_open_buckets(first, nodes + 1);
        for (size_t e = 0; e < elements; e++) queue[first[bucket[e] + 1]++] = (vmin_index)e;
        *count = first[nodes];
    }
    vmin_free(first);
    vmin_free(bucket);
    return error;
}

static vmin_index add_centre(vmin_mesh *mesh, const double centre[VMIN_AXES])
{
    const size_t node = mesh->node_count++;
    for (int axis = 0; axis < VMIN_AXES; axis++)
        mesh->points[VMIN_AXES * node + axis] = centre[axis];
    return mesh->order[node] = (vmin_index)node;
}

/* Writes the next cell with a positive volume, turning the piece if need be. Returns the sign that
 * it had. */
static int write_cell(vmin_mesh *mesh, const vmin_index *vertices, int *piece)
{
    const int d = mesh->dimension;
    vmin_index *cell = mesh->cells + mesh->cell_count * (size_t)(d + 1);
    for (int k = 0; k <= d; k++) cell[k] = vertices[piece[k]];
    const int sign = vmin_orientation(d, mesh->points, cell), first = piece[0];
    if (sign < 0) {
        cell[0] = vertices[piece[0] = piece[1]];
        cell[1] = vertices[piece[1] = first];
    }
    return sign;
}

static vmin_error refuse_shape(const vmin_building *b, size_t element)
{
    static const char *const measures[VMIN_AXES + 1] = {"", "length", "area", "volume"};
    if (vmin_figure_of(b, element)->face_count == 0)
        return vmin_element_fail(b, element, "is flat: it has no %s", measures[b->dimension]);
    return vmin_element_fail(b, element, "is flat or twisted: check the order of its nodes");
}

static vmin_error add_cells(const vmin_building *b, size_t element, corner_list vertices,
                            bool *is_bent)
{
    vmin_mesh *mesh = b->mesh;
    vmin_pieces pieces;
    vmin_cut_element(b, element, &pieces);
    if (pieces.has_centre)
        vertices[vmin_figure_of(b, element)->corners] = add_centre(mesh, pieces.centre);
    for (int k = 0, last = 0; k < pieces.count; k++) {
        const int sign = write_cell(mesh, vertices, pieces.simplices[k]);
        if (sign == 0 || sign == -last) return refuse_shape(b, element);
        if (mesh->bends)
            *is_bent |= vmin_bend_piece(b, element, pieces.simplices[k],
                                        mesh->bends + mesh->cell_count * vmin_bends_per_cell(mesh));
        b->source[mesh->cell_count++] = (vmin_index)element;
        last = sign;
    }
    return VMIN_OK;
}

static vmin_error make_cells(const vmin_building *b)
{
    vmin_index *queue = vmin_allocate(b->context, b->listing->element_count, sizeof *queue);
    size_t count = 0;
    corner_list vertices[BATCH];
    bool is_bent = false;
    vmin_error error = queue ? queue_elements(b, queue, &count) : VMIN_ERROR_MEMORY;
    b->mesh->cell_count = 0;
    for (size_t k = 0; k < count && !error; k++) {
        if (k % BATCH == 0) fetch_vertices(b, queue + k, vmin_fewer(count - k, BATCH), vertices);
        error = add_cells(b, queue[k], vertices[k % BATCH], &is_bent);
    }
    vmin_free(queue);
    if (!is_bent) {
        vmin_free(b->mesh->bends);
        b->mesh->bends = NULL;
    }
    return error;
}

static vmin_error find_boundary(const vmin_building *b)
{
    size_t cells[2] = {0};
    const vmin_error error = vmin_mesh_find_boundary(b->context, b->mesh, cells);
    if (error != VMIN_ERROR_INPUT) return error;
    const vmin_index one = b->source[cells[0]], other = b->source[cells[1]];
    return vmin_element_fail(
        b, one > other ? one : other,
        "overlaps element %llu: it is listed twice, or the mesh is tangled",
        (unsigned long long)b->listing->elements[one > other ? other : one].tag);
}

static int highest_dimension(const vmin_building *b)
{
    int highest = 0;
    for (size_t e = 0; e < b->listing->element_count; e++)
        if (vmin_figure_of(b, e)->dimension > highest) highest = vmin_figure_of(b, e)->dimension;
    return highest;
}

vmin_error vmin_mesh_from_listing(vmin_context *context, const vmin_listing *listing,
                                  vmin_mesh **mesh)
{
    vmin_building b = {.context = context, .listing = listing};
    *mesh = NULL;
    b.dimension = highest_dimension(&b);
    if (b.dimension == 0)
        return vmin_fail(context, VMIN_ERROR_INPUT,
                         "%s: there are no lines, surfaces or solids among its elements. Was it "
                         "saved before it was meshed?",
                         listing->file);
    b.vertex = vmin_allocate(context, listing->node_count, sizeof *b.vertex);
    b.original = vmin_allocate(context, listing->element_count, sizeof *b.original);
    vmin_error error = b.vertex && b.original ? vmin_find_repeats(&b) : VMIN_ERROR_MEMORY;
    if (!error) error = reserve_mesh(&b);
    if (!error) error = vmin_number_nodes(&b);
    if (!error) error = make_cells(&b);
    if (!error) error = find_boundary(&b);
    if (!error) error = vmin_gather_groups(&b);
    vmin_free(b.vertex);
    vmin_free(b.original);
    vmin_free(b.source);
    *mesh = b.mesh;
    return vmin_mesh_keep_unless(error, mesh);
}
