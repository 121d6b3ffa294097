#include "problems/element/general/nodes.h"

#include "problems/kernel/interval.h"

vmin_index vmin_node_of_vertex(const vmin_nodes *nodes, size_t vertex)
{
    if (nodes->element == VMIN_QUADRATIC) return (vmin_index)(vertex + nodes->edges.first[vertex]);
    return (vmin_index)(nodes->element == VMIN_HERMITE ? 2 * vertex : vertex);
}

void vmin_nodes_of_simplex(const vmin_nodes *nodes, int dimension, const vmin_index *vertices,
                           vmin_index *found)
{
    const int count = vmin_element_nodes(nodes->element, dimension) - dimension - 1;
    vmin_index *rest = found + dimension + 1;
    for (int v = 0; v <= dimension; v++) found[v] = vmin_node_of_vertex(nodes, vertices[v]);
    for (int n = 0; n < count; n++) {
        if (nodes->element == VMIN_HERMITE) {
            rest[n] = found[n] + 1;
            continue;
        }
        const vmin_index a = vertices[vmin_cell_edges[n][0]], b = vertices[vmin_cell_edges[n][1]];
        const size_t edge = vmin_edge_between(&nodes->edges, a, b);
        rest[n] = (vmin_index)((a < b ? a : b) + 1 + edge);
    }
}

/* A slope lies at its vertex. */
static void place_cell(vmin_nodes *nodes, size_t cell)
{
    const vmin_mesh *mesh = nodes->mesh;
    const size_t dimension = (size_t)mesh->dimension, corners = dimension + 1;
    const size_t edges = (size_t)nodes->per_cell - corners;
    const vmin_index *vertices = mesh->cells + cell * corners;
    vmin_index *own = nodes->cells + cell * (size_t)nodes->per_cell;
    vmin_nodes_of_simplex(nodes, mesh->dimension, vertices, own);
    for (size_t n = 0; n < corners + edges; n++) {
        const bool is_middle = n >= corners && nodes->element == VMIN_QUADRATIC;
        const size_t a = is_middle ? (size_t)vmin_cell_edges[n - corners][0] : n % corners;
        const size_t b = is_middle ? (size_t)vmin_cell_edges[n - corners][1] : a;
        for (size_t axis = 0; axis < dimension; axis++) {
            double *x = &nodes->points[own[n] * dimension + axis];
            *x = mesh->points[vertices[a] * dimension + axis] / 2 +
                 mesh->points[vertices[b] * dimension + axis] / 2;
            if (is_middle && nodes->curved)
                *x += mesh->bends[(cell * edges + n - corners) * dimension + axis];
        }
    }
}

/* Twice a vertex of a grid is a point of the lattice of half cells, and so is the sum of two. */
static size_t doubled_place(const vmin_grid *grid, size_t vertex)
{
    size_t place = 0, stride = 1;
    for (int axis = 0; axis < grid->dimension; axis++) {
        place += vertex % grid->lattice.nodes[axis] * stride;
        vertex /= grid->lattice.nodes[axis];
        stride *= 2 * grid->cells[axis] + 1;
    }
    return place;
}

static void order_on_lattice(vmin_nodes *nodes)
{
    const vmin_edges *edges = &nodes->edges;
    for (size_t vertex = 0; vertex < nodes->mesh->node_count; vertex++) {
        const size_t half = doubled_place(&nodes->grid, vertex);
        nodes->order[2 * half] = vmin_node_of_vertex(nodes, vertex);
        for (size_t edge = edges->first[vertex]; edge < edges->first[vertex + 1]; edge++)
            nodes->order[half + doubled_place(&nodes->grid, edges->ends[edge])] =
                (vmin_index)(vertex + 1 + edge);
    }
}

static void order_vertices_first(vmin_nodes *nodes)
{
    const vmin_mesh *mesh = nodes->mesh;
    size_t rest = mesh->node_count;
    for (size_t place = 0; place < mesh->node_count; place++) {
        const size_t vertex = mesh->order ? mesh->order[place] : place;
        const vmin_index end = vmin_node_of_vertex(nodes, vertex + 1);
        nodes->order[place] = vmin_node_of_vertex(nodes, vertex);
        for (vmin_index node = nodes->order[place] + 1; node < end; node++)
            nodes->order[rest++] = node;
    }
}

static vmin_error add_nodes(vmin_context *context, vmin_nodes *nodes)
{
    const vmin_mesh *mesh = nodes->mesh;
    const bool quadratic = nodes->element == VMIN_QUADRATIC;
    const vmin_error error = quadratic ? vmin_mesh_edges(context, mesh, &nodes->edges) : VMIN_OK;
    if (error) return error;
    nodes->count += quadratic ? nodes->edges.count : mesh->node_count;
    if (nodes->count >= UINT32_MAX)
        return vmin_fail(context, VMIN_ERROR_INPUT, "`domain` has %zu nodes, which is too many",
                         nodes->count);
    nodes->points = vmin_allocate(context, nodes->count, (size_t)mesh->dimension * sizeof(double));
    nodes->cells =
        vmin_allocate(context, mesh->cell_count, (size_t)nodes->per_cell * sizeof(vmin_index));
    nodes->order = vmin_allocate(context, nodes->count, sizeof(vmin_index));
    if (!nodes->points || !nodes->cells || !nodes->order) return VMIN_ERROR_MEMORY;
    for (size_t cell = 0; cell < mesh->cell_count; cell++) place_cell(nodes, cell);
    (quadratic && nodes->on_grid ? order_on_lattice : order_vertices_first)(nodes);
    return VMIN_OK;
}

static vmin_error fill(vmin_context *context, vmin_nodes *nodes)
{
    const vmin_mesh *mesh = nodes->mesh;
    nodes->count = mesh->node_count;
    nodes->per_cell = vmin_element_nodes(nodes->element, mesh->dimension);
    nodes->curved = nodes->element == VMIN_QUADRATIC && mesh->bends;
    if (nodes->element != VMIN_LINEAR) return add_nodes(context, nodes);
    nodes->points = mesh->points;
    nodes->cells = mesh->cells;
    nodes->order = mesh->order;
    return VMIN_OK;
}

vmin_error vmin_nodes_create(vmin_context *context, const vmin_grid *grid, vmin_mesh *mesh,
                             vmin_element element, vmin_nodes **nodes)
{
    vmin_nodes *made = vmin_allocate(context, 1, sizeof *made);
    if (!made) return VMIN_ERROR_MEMORY;
    *made = (vmin_nodes){.references = 1, .element = element, .on_grid = !mesh, .grid = *grid};
    if (mesh) made->mesh = vmin_mesh_share(mesh);
    vmin_error error = mesh ? VMIN_OK : vmin_mesh_from_grid(context, grid, &made->mesh);
    if (!error) error = fill(context, made);
    if (error)
        vmin_nodes_release(made);
    else
        *nodes = made;
    return error;
}

vmin_nodes *vmin_nodes_share(vmin_nodes *nodes)
{
    nodes->references++;
    return nodes;
}

void vmin_nodes_release(vmin_nodes *nodes)
{
    if (!nodes || --nodes->references > 0) return;
    if (nodes->element != VMIN_LINEAR) {
        vmin_free(nodes->points);
        vmin_free(nodes->cells);
        vmin_free(nodes->order);
    }
    vmin_edges_release(&nodes->edges);
    vmin_locator_destroy(nodes->locator);
    vmin_nodes_release(nodes->coarser);
    vmin_mesh_release(nodes->mesh);
    vmin_free(nodes);
}

void vmin_nodes_bound(const vmin_nodes *nodes, double low[VMIN_AXES], double high[VMIN_AXES])
{
    const size_t dimension = (size_t)nodes->grid.dimension;
    for (size_t axis = 0; axis < dimension; axis++) {
        low[axis] = high[axis] = nodes->points[axis];
        for (size_t node = 1; node < nodes->count; node++) {
            low[axis] = vmin_lesser(nodes->points[node * dimension + axis], low[axis]);
            high[axis] = vmin_greater(nodes->points[node * dimension + axis], high[axis]);
        }
    }
}

vmin_error vmin_nodes_coarser(vmin_context *context, vmin_nodes *nodes, vmin_nodes **coarse)
{
    vmin_grid grid = nodes->grid;
    vmin_mesh *mesh = nodes->mesh->coarser;
    vmin_error error = VMIN_OK;
    if (!nodes->coarser && (nodes->on_grid ? vmin_grid_coarser(&nodes->grid, &grid) : mesh != NULL))
        error = vmin_nodes_create(context, &grid, mesh, nodes->element, &nodes->coarser);
    *coarse = nodes->coarser;
    return error;
}
