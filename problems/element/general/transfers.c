/* The interpolations between meshes, as matrices for multigrid. */
#include "problems/element/general/nodes.h"

#include <float.h>

/* Multigrid that coarsens every axis alike does not suit cells that are more stretched. */
static const double MOST_STRETCH = 2.5;

/* Adds a row for the next node, with rising columns. */
static void add_row(vmin_matrix *a, size_t row, const vmin_place *place)
{
    const size_t first = a->row_start[row];
    size_t end = first;
    for (int v = 0; v <= place->dimension; v++) {
        if (place->weights[v] < 16 * DBL_EPSILON) continue;
        size_t at = end++;
        for (; at > first && a->column[at - 1] > place->vertices[v]; at--) {
            a->column[at] = a->column[at - 1];
            a->value[at] = a->value[at - 1];
        }
        a->column[at] = place->vertices[v];
        a->value[at] = place->weights[v];
    }
    a->row_start[row + 1] = end;
}

static vmin_error interpolate_edges(vmin_context *context, const vmin_nodes *nodes, vmin_matrix *a)
{
    const size_t vertices = nodes->mesh->node_count;
    const vmin_error error =
        vmin_matrix_sparse(context, nodes->count, vertices, 2 * nodes->count - vertices, a);
    for (vmin_index vertex = 0; !error && vertex < vertices; vertex++) {
        add_row(a, vmin_node_of_vertex(nodes, vertex), &(vmin_place){0, {vertex}, {1}});
        for (size_t edge = nodes->edges.first[vertex]; edge < nodes->edges.first[vertex + 1];
             edge++)
            add_row(a, vertex + 1 + edge,
                    &(vmin_place){1, {vertex, nodes->edges.ends[edge]}, {0.5, 0.5}});
    }
    return error;
}

static vmin_error interpolate_parents(vmin_context *context, const vmin_mesh *fine, vmin_matrix *a)
{
    const size_t rows = fine->node_count, columns = fine->coarser->node_count;
    const vmin_error error = vmin_matrix_sparse(context, rows, columns, 2 * rows - columns, a);
    for (size_t vertex = 0; !error && vertex < rows; vertex++) {
        const vmin_place place = vmin_place_by_parents(fine, vertex, vertex);
        add_row(a, vertex, &place);
    }
    return error;
}

static vmin_error interpolate_grids(vmin_context *context, const vmin_grid *fine,
                                    const vmin_grid *coarse, vmin_matrix *a)
{
    const size_t rows = vmin_lattice_size(&fine->lattice);
    const vmin_error error = vmin_matrix_sparse(context, rows, vmin_lattice_size(&coarse->lattice),
                                                rows * (size_t)(fine->dimension + 1), a);
    for (size_t vertex = 0; !error && vertex < rows; vertex++) {
        double at[VMIN_AXES] = {0};
        size_t rest = vertex;
        for (int axis = 0; axis < fine->dimension; rest /= fine->lattice.nodes[axis++])
            at[axis] = (double)(rest % fine->lattice.nodes[axis] * coarse->cells[axis]) /
                       (double)fine->cells[axis];
        const vmin_place place = vmin_place_on_grid(coarse, at);
        add_row(a, vertex, &place);
    }
    return error;
}

static bool is_stretched(const vmin_grid *grid)
{
    for (int a = 0; a < grid->dimension; a++)
        for (int b = 0; b < grid->dimension; b++)
            if (grid->width[a] > MOST_STRETCH * grid->width[b]) return true;
    return false;
}

vmin_error vmin_find_transfers(vmin_context *context, const vmin_nodes *nodes,
                               vmin_transfers *transfers)
{
    vmin_matrix *matrices = transfers->matrices;
    vmin_error error = VMIN_OK;
    if (nodes->grid.dimension == 1) return VMIN_OK;
    if (nodes->element == VMIN_QUADRATIC)
        error = interpolate_edges(context, nodes, &matrices[transfers->count++]);
    for (const vmin_mesh *mesh = nodes->mesh; !error && mesh->coarser; mesh = mesh->coarser)
        error = interpolate_parents(context, mesh, &matrices[transfers->count++]);
    for (vmin_grid fine = nodes->grid, coarse;
         !error && nodes->on_grid && !is_stretched(&fine) && vmin_grid_coarser(&fine, &coarse);
         fine = coarse)
        error = interpolate_grids(context, &fine, &coarse, &matrices[transfers->count++]);
    return error;
}

void vmin_transfers_release(vmin_transfers *transfers)
{
    while (transfers->count > 0) vmin_matrix_release(&transfers->matrices[--transfers->count]);
}
