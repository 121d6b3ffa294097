#include "problems/mesh/parts.h"

#include <float.h>
#include <math.h>

const int vmin_cell_edges[6][2] = {{0, 1}, {1, 2}, {0, 2}, {0, 3}, {1, 3}, {2, 3}};

vmin_error vmin_mesh_create(vmin_context *context, int dimension, size_t nodes, size_t cells,
                            vmin_mesh **mesh)
{
    *mesh = NULL;
    if (nodes > VMIN_MOST_INDICES || cells > VMIN_MOST_INDICES)
        return vmin_fail(context, VMIN_ERROR_INPUT,
                         "a mesh of %zu nodes and %zu cells is too large: the limit is %zu of each",
                         nodes, cells, VMIN_MOST_INDICES);
    vmin_mesh *made = *mesh = vmin_allocate(context, 1, sizeof *made);
    if (!made) return VMIN_ERROR_MEMORY;
    *made = (vmin_mesh){
        .references = 1, .dimension = dimension, .node_count = nodes, .cell_count = cells};
    made->boundary.dimension = dimension - 1;
    made->points = vmin_allocate(context, nodes, (size_t)dimension * sizeof(double));
    made->cells = vmin_allocate(context, cells, (size_t)(dimension + 1) * sizeof(vmin_index));
    return made->points && made->cells ? VMIN_OK : VMIN_ERROR_MEMORY;
}

vmin_mesh *vmin_mesh_share(vmin_mesh *mesh)
{
    if (mesh) mesh->references++;
    return mesh;
}

static void release_groups(vmin_group *groups, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        vmin_free(groups[k].name);
        vmin_free(groups[k].members);
    }
    vmin_free(groups);
}

void vmin_mesh_release(vmin_mesh *mesh)
{
    while (mesh && --mesh->references == 0) {
        vmin_mesh *coarser = mesh->coarser;
        vmin_free(mesh->points);
        vmin_free(mesh->cells);
        vmin_free(mesh->order);
        vmin_free(mesh->bends);
        vmin_free(mesh->boundary.members);
        release_groups(mesh->sides, mesh->side_count);
        release_groups(mesh->regions, mesh->region_count);
        vmin_free(mesh->parents);
        vmin_free(mesh);
        mesh = coarser;
    }
}

vmin_error vmin_mesh_keep_unless(vmin_error error, vmin_mesh **mesh)
{
    if (!error) return VMIN_OK;
    vmin_mesh_release(*mesh);
    *mesh = NULL;
    return error;
}

size_t vmin_mesh_bytes(const vmin_mesh *mesh)
{
    const size_t d = (size_t)mesh->dimension;
    size_t numbers = mesh->node_count * d;
    size_t indices = mesh->cell_count * (d + 1) + mesh->boundary.count * d;
    if (mesh->bends) numbers += mesh->cell_count * vmin_bends_per_cell(mesh);
    if (mesh->order) indices += mesh->node_count;
    if (mesh->parents) indices += 2 * mesh->node_count;
    for (size_t k = 0; k < mesh->region_count; k++) indices += mesh->regions[k].count;
    for (size_t k = 0; k < mesh->side_count; k++)
        indices += mesh->sides[k].count * (size_t)(mesh->sides[k].dimension + 1);
    return numbers * sizeof(double) + indices * sizeof(vmin_index);
}

/* The doubt is how far the determinant can move when each coordinate is rounded. It is taken axis
 * by axis, so a thin cell along an axis is not mistaken for a flat one. */
int vmin_orientation(int dimension, const double *points, const vmin_index *nodes)
{
    double e[VMIN_AXES][VMIN_AXES] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double width[VMIN_AXES] = {1, 1, 1}, doubt = 0;
    const double *origin = points + (size_t)nodes[0] * (size_t)dimension;
    for (int axis = 0; axis < dimension; axis++) {
        width[axis] = 0;
        for (int k = 0; k < dimension; k++) {
            e[k][axis] = points[(size_t)nodes[k + 1] * (size_t)dimension + axis] - origin[axis];
            width[axis] += fabs(e[k][axis]);
        }
    }
    for (int axis = 0; axis < dimension; axis++)
        doubt += (fabs(origin[axis]) + width[axis]) * width[(axis + 1) % 3] * width[(axis + 2) % 3];
    const double volume = e[0][0] * (e[1][1] * e[2][2] - e[1][2] * e[2][1]) -
                          e[0][1] * (e[1][0] * e[2][2] - e[1][2] * e[2][0]) +
                          e[0][2] * (e[1][0] * e[2][1] - e[1][1] * e[2][0]);
    doubt *= 4 * DBL_EPSILON;
    /* Any less, and the slopes within the cell would overflow. */
    doubt += DBL_MIN * (1 + width[0] * width[1] + width[1] * width[2] + width[2] * width[0]);
    return (volume > doubt) - (volume < -doubt);
}
