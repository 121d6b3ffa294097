/* A field away from its nodes: at any point, and at the nodes of other meshes. */
#include "problems/element/general/nodes.h"

#include <math.h>
#include <string.h>

/* A simplex of a grid steps first along the axis on which its points are furthest from the first
 * corner of the cell. */
vmin_place vmin_place_on_grid(const vmin_grid *grid, const double at[VMIN_AXES])
{
    size_t cell[VMIN_AXES] = {0};
    double distances[VMIN_AXES] = {0}, passed = 1;
    for (int axis = 0; axis < grid->dimension; axis++) {
        cell[axis] = (size_t)fmin(at[axis], (double)grid->cells[axis] - 1);
        distances[axis] = fabs(at[axis] - (double)cell[axis] - (VMIN_FIRST_CORNER >> axis & 1));
    }
    const size_t first = vmin_lattice_row(&grid->lattice, cell[1], cell[2]) + cell[0];
    vmin_place place = {.dimension = grid->dimension};
    for (int v = 0, corner = VMIN_FIRST_CORNER; v <= grid->dimension; v++) {
        int next = 0;
        for (int axis = 1; axis < grid->dimension; axis++)
            if (distances[axis] > distances[next]) next = axis;
        /* A segment's vertices are wanted in rising order. */
        const int rank = grid->dimension - v;
        place.vertices[rank] = (vmin_index)(first + vmin_grid_corner(grid, corner));
        place.weights[rank] = passed - fmax(distances[next], 0);
        passed = distances[next];
        distances[next] = -1;
        corner ^= 1 << next;
    }
    return place;
}

static bool count_cells(const vmin_grid *grid, const double *x, double at[VMIN_AXES])
{
    bool inside = true;
    for (int axis = 0; axis < grid->dimension; axis++)
        inside = vmin_grid_position(grid, axis, x[axis], &at[axis]) && inside;
    return inside;
}

static double squared_distance(const vmin_mesh *mesh, const double *a, const double *b)
{
    double sum = 0;
    for (int axis = 0; axis < mesh->dimension; axis++)
        sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
    return sum;
}

/* Moves along the chord between two vertices of a facet, as far as that brings x nearer. */
static void slide(const vmin_mesh *mesh, const double *x, int from, int to, vmin_place *place,
                  double *at)
{
    const size_t dimension = (size_t)mesh->dimension;
    const double *a = mesh->points + place->vertices[from] * dimension;
    const double *b = mesh->points + place->vertices[to] * dimension;
    double along = 0;
    for (size_t axis = 0; axis < dimension; axis++)
        along += (x[axis] - at[axis]) * (b[axis] - a[axis]);
    const double step =
        fmin(fmax(along / squared_distance(mesh, a, b), -place->weights[to]), place->weights[from]);
    place->weights[from] -= step;
    place->weights[to] += step;
    for (size_t axis = 0; axis < dimension; axis++) at[axis] += step * (b[axis] - a[axis]);
}

/* The squared distance from x to about the nearest point of a facet; infinite if that is more than
 * half the facet's size. */
static double approach_facet(const vmin_mesh *mesh, const vmin_index *vertices, const double *x,
                             vmin_place *place)
{
    enum { SLIDES = 12 };
    const size_t dimension = (size_t)mesh->dimension;
    double at[VMIN_AXES], size = 0;
    memcpy(at, mesh->points + vertices[0] * dimension, dimension * sizeof *at);
    for (size_t v = 1; v < dimension; v++)
        size = fmax(size, squared_distance(mesh, at, mesh->points + vertices[v] * dimension));
    if (!(squared_distance(mesh, x, at) < 4 * size)) return INFINITY;
    *place = (vmin_place){.dimension = mesh->dimension - 1, .weights = {1}};
    memcpy(place->vertices, vertices, dimension * sizeof *vertices);
    for (int n = 0; n < SLIDES; n++)
        slide(mesh, x, n % mesh->dimension, (n + 1) % mesh->dimension, place, at);
    const double square = squared_distance(mesh, x, at);
    return square < size / 4 ? square : INFINITY;
}

static bool approach_boundary(const vmin_mesh *mesh, const double *x, vmin_place *place)
{
    double least = INFINITY;
    for (size_t n = 0; n < mesh->boundary.count; n++) {
        vmin_place near;
        const double square =
            approach_facet(mesh, mesh->boundary.members + n * (size_t)mesh->dimension, x, &near);
        if (square < least) least = square, *place = near;
    }
    return isfinite(least);
}

static vmin_place place_in_cell(const vmin_mesh *mesh, size_t cell)
{
    const size_t corners = (size_t)mesh->dimension + 1;
    vmin_place place = {.dimension = mesh->dimension};
    memcpy(place.vertices, mesh->cells + cell * corners, corners * sizeof(vmin_index));
    return place;
}

vmin_error vmin_nodes_locate(vmin_context *context, vmin_nodes *nodes, const double *x, bool nearly,
                             vmin_place *place, bool *inside)
{
    double at[VMIN_AXES + 1] = {0};
    if (nodes->on_grid) {
        *inside = count_cells(&nodes->grid, x, at);
        *place = vmin_place_on_grid(&nodes->grid, at);
        return VMIN_OK;
    }
    const vmin_error error =
        nodes->locator ? VMIN_OK
                       : vmin_locator_create(context, nodes->mesh, nodes->curved, &nodes->locator);
    size_t cell = 0;
    if (error) return error;
    *inside = vmin_locate(nodes->locator, x, &cell, at);
    if (*inside) {
        *place = place_in_cell(nodes->mesh, cell);
        memcpy(place->weights, at, sizeof at);
    } else if (nearly) {
        *inside = approach_boundary(nodes->mesh, x, place);
    }
    return VMIN_OK;
}

void vmin_nodes_evaluate(const vmin_nodes *nodes, const vmin_place *place, int derivative,
                         int components, const double *field, double *values)
{
    const int count = vmin_element_nodes(nodes->element, place->dimension);
    vmin_index own[VMIN_CELL_NODES] = {0};
    vmin_basis basis;
    vmin_nodes_of_simplex(nodes, place->dimension, place->vertices, own);
    vmin_find_basis(nodes->element, place->dimension, place->weights, nodes->grid.width[0], basis);
    for (int c = 0; c < components; c++) {
        values[c] = 0;
        for (int a = 0; a < count; a++)
            values[c] += basis[a][derivative] * field[own[a] * (size_t)components + (size_t)c];
    }
}

static void add_weight(vmin_place *place, vmin_index vertex, double weight)
{
    int v = 0;
    while (v <= place->dimension && place->vertices[v] != vertex) v++;
    if (v > place->dimension) place->dimension = v;
    place->vertices[v] = vertex;
    place->weights[v] += weight;
}

vmin_place vmin_place_by_parents(const vmin_mesh *fine, size_t a, size_t b)
{
    vmin_place place = {.dimension = -1};
    for (size_t n = 0; n < 2; n++) {
        add_weight(&place, fine->parents[2 * a + n], 0.25);
        add_weight(&place, fine->parents[2 * b + n], 0.25);
    }
    return place;
}

static void transfer_up(const vmin_nodes *from, const double *field, const vmin_nodes *to,
                        int components, double *out)
{
    for (size_t vertex = 0; vertex < to->mesh->node_count; vertex++) {
        const size_t first = vmin_node_of_vertex(to, vertex);
        for (size_t node = first; node < vmin_node_of_vertex(to, vertex + 1); node++) {
            const size_t other = node == first ? vertex : to->edges.ends[node - vertex - 1];
            const vmin_place place = vmin_place_by_parents(to->mesh, vertex, other);
            vmin_nodes_evaluate(from, &place, 0, components, field,
                                out + node * (size_t)components);
        }
    }
}

/* Each coarse node is a fine vertex. */
static void transfer_down(const vmin_nodes *from, const double *field, const vmin_nodes *to,
                          size_t width, double *out)
{
    for (size_t vertex = 0; vertex < from->mesh->node_count; vertex++) {
        const vmin_index *parents = from->mesh->parents + 2 * vertex;
        const int dimension = parents[0] != parents[1];
        vmin_index own[VMIN_CELL_NODES] = {0};
        if (dimension == 1 && to->element == VMIN_LINEAR) continue;
        vmin_nodes_of_simplex(to, dimension, parents, own);
        memcpy(out + own[dimension ? 2 : 0] * width,
               field + vmin_node_of_vertex(from, vertex) * width, width * sizeof *out);
    }
}

void vmin_nodes_transfer(const vmin_nodes *from, const double *field, const vmin_nodes *to,
                         int components, double *out)
{
    if (!to->on_grid && to->coarser == from) transfer_up(from, field, to, components, out);
    if (!to->on_grid && from->coarser == to)
        transfer_down(from, field, to, (size_t)components, out);
    for (size_t node = 0; to->on_grid && node < to->count; node++) {
        double at[VMIN_AXES] = {0};
        count_cells(&from->grid, to->points + node * (size_t)to->grid.dimension, at);
        const vmin_place place = vmin_place_on_grid(&from->grid, at);
        vmin_nodes_evaluate(from, &place, to->element == VMIN_HERMITE && node % 2, components,
                            field, out + node * (size_t)components);
    }
}
