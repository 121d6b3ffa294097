/* Refining many times, and knowing beforehand whether that can be done. */
#include "core/room.h"
#include "problems/mesh/parts.h"

#include <math.h>

/* For each cell of a much refined mesh, which has d! cells to a node, with the coarser meshes. */
static double bytes_per_cell(const vmin_mesh *mesh)
{
    const double d = mesh->dimension, nodes = d == 3 ? 1.0 / 6 : 1 / d;
    double numbers = nodes * d, indices = 3 * nodes + d + 1;
    if (mesh->bends) numbers += (double)vmin_bends_per_cell(mesh);
    for (size_t k = 0; k < mesh->region_count; k++)
        indices += (double)mesh->regions[k].count / (double)mesh->cell_count;
    return (numbers * sizeof(double) + indices * sizeof(vmin_index)) / (1 - pow(2, -d));
}

static vmin_error check_size(vmin_context *context, const vmin_mesh *mesh, size_t times)
{
    const double doublings = (double)times * mesh->dimension;
    const double cells = (double)mesh->cell_count * pow(2, doublings);
    const double bytes = cells * bytes_per_cell(mesh);
    if (!isfinite(bytes))
        return vmin_fail(context, VMIN_ERROR_MEMORY,
                         "refined %zu times, the mesh would have more than 1e300 cells", times);
    const vmin_error error = vmin_require_room(
        context, bytes, NULL, "refined %zu times, the mesh would have %.3g cells and need about",
        times, cells);
    if (error) return error;
    if (cells > (double)VMIN_MOST_INDICES)
        return vmin_fail(context, VMIN_ERROR_INPUT,
                         "refined %zu times, the mesh would have %.3g cells, but the limit is %zu",
                         times, cells, VMIN_MOST_INDICES);
    return VMIN_OK;
}

vmin_error vmin_mesh_refine_by(vmin_context *context, vmin_mesh *coarse, size_t times,
                               vmin_mesh **fine)
{
    vmin_error error = times > 0 ? check_size(context, coarse, times) : VMIN_OK;
    *fine = vmin_mesh_share(coarse);
    for (size_t k = 0; k < times && !error; k++) {
        vmin_mesh *last = *fine;
        error = vmin_mesh_refine(context, last, fine);
        vmin_mesh_release(last);
    }
    return vmin_mesh_keep_unless(error, fine);
}
