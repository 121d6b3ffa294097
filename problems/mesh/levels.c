/* Refining many times, and knowing beforehand whether that can be done. */
#include "config.h"

#include "problems/mesh/parts.h"

#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

/* In bytes: the machine's memory, or the limit on the process if that is less. */
static double memory_limit(void)
{
    double limit = (double)(PTRDIFF_MAX / 2);
#ifdef _SC_PHYS_PAGES
    const long pages = sysconf(_SC_PHYS_PAGES), size = sysconf(_SC_PAGESIZE);
    if (pages > 0 && size > 0) limit = fmin(limit, (double)pages * (double)size);
#endif
    struct rlimit own;
    if (getrlimit(RLIMIT_AS, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
        limit = fmin(limit, (double)own.rlim_cur);
    return limit;
}

/* For each cell of a much refined mesh, which has d! cells to a node, with the coarser meshes. */
static double bytes_per_cell(const vmin_mesh *mesh)
{
    const double d = mesh->dimension, nodes = d == 3 ? 1.0 / 6 : 1 / d;
    double numbers = nodes * d, indices = 3 * nodes + d + 1;
    if (mesh->bends) numbers += d * vmin_simplex_edges(mesh->dimension);
    for (size_t k = 0; k < mesh->region_count; k++)
        indices += (double)mesh->regions[k].count / (double)mesh->cell_count;
    return (numbers * sizeof(double) + indices * sizeof(vmin_index)) / (1 - pow(2, -d));
}

static vmin_error check_size(vmin_context *context, const vmin_mesh *mesh, size_t times)
{
    const double doublings = (double)times * mesh->dimension, limit = memory_limit();
    const double cells = (double)mesh->cell_count * pow(2, doublings);
    const double bytes = cells * bytes_per_cell(mesh);
    if (!isfinite(bytes))
        return vmin_fail(context, VMIN_ERROR_MEMORY,
                         "refined %zu times, the mesh would have more than 1e300 cells", times);
    if (bytes > limit)
        return vmin_fail(context, VMIN_ERROR_MEMORY,
                         "refined %zu times, the mesh would have %.3g cells and need about %.3g GB "
                         "of memory, but there are only %.3g GB",
                         times, cells, bytes / 1e9, limit / 1e9);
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
