/* What the makers of meshes share. */
#ifndef VMIN_MESH_PARTS_H
#define VMIN_MESH_PARTS_H

#include "problems/mesh/mesh.h"

/* Of nodes, and of cells. One bit of an index is kept for marks. */
#define VMIN_MOST_INDICES ((size_t)INT32_MAX)
#define VMIN_NO_INDEX UINT32_MAX

static inline double vmin_dot3(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* A mesh with one reference, and with room for its points and cells. After an error it is still
 * to be released. */
vmin_error vmin_mesh_create(vmin_context *context, int dimension, size_t nodes, size_t cells,
                            vmin_mesh **mesh);

/* Passes on the error, and after one leaves NULL in place of the mesh. */
vmin_error vmin_mesh_keep_unless(vmin_error error, vmin_mesh **mesh);

/* Gives the mesh so many empty groups. */
vmin_error vmin_mesh_reserve_groups(vmin_context *context, vmin_mesh *mesh, size_t sides,
                                    size_t regions);
vmin_error vmin_name_group(vmin_context *context, vmin_group *group, const char *name,
                           size_t length);

/* Fills mesh->boundary. If two cells lie on the same side of a facet, it fails, and gives them in
 * `overlapping`. */
vmin_error vmin_mesh_find_boundary(vmin_context *context, vmin_mesh *mesh, size_t overlapping[2]);

/* 1 or -1 for the sign of a simplex's volume, and 0 if that is lost in rounding. */
int vmin_orientation(int dimension, const double *points, const vmin_index *nodes);

/* Turns counts in first[1] to first[buckets] into the offsets at which the buckets begin, in the
 * same places. Placing each item at first[bucket + 1]++ then leaves the offsets from first[0]. */
size_t vmin_open_buckets(size_t *first, size_t buckets);

/* Into rising order. It is quickest for a few. */
void vmin_sort_keys(uint64_t *keys, size_t count);

#endif
