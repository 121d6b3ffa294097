/* A grid as a mesh. */
#include "problems/mesh/parts.h"

#include <string.h>

static const char *const SIDE_NAMES[2 * VMIN_AXES] = {"left", "right", "bottom",
                                                      "top",  "back",  "front"};

/* The corners on each path from corner 1 to the opposite one, turned to a positive volume. */
static const int CORNERS[VMIN_AXES + 1][6][VMIN_AXES + 1] = {
    {{0}},
    {{0, 1}},
    {{0, 1, 2}, {1, 3, 2}},
    {{0, 1, 2, 6}, {1, 0, 4, 6}, {1, 3, 2, 6}, {3, 1, 7, 6}, {5, 1, 4, 6}, {1, 5, 7, 6}}};

/* The place along an axis of an entry in a box of `counts`. */
static size_t position(const size_t counts[VMIN_AXES], size_t entry, int axis)
{
    for (int before = 0; before < axis; before++) entry /= counts[before];
    return entry % counts[axis];
}

static void place_nodes(const vmin_grid *grid, vmin_mesh *mesh)
{
    double *out = mesh->points;
    for (size_t node = 0; node < mesh->node_count; node++)
        for (int axis = 0; axis < grid->dimension; axis++)
            *out++ =
                vmin_grid_coordinate(grid, axis, (double)position(grid->lattice.nodes, node, axis));
}

static void cut_cells(const vmin_grid *grid, vmin_mesh *mesh)
{
    const int d = grid->dimension;
    size_t offsets[6 * (VMIN_AXES + 1)], count = 0;
    for (int s = 0; s < vmin_grid_simplices(grid); s++)
        for (int k = 0; k <= d; k++) offsets[count++] = vmin_grid_corner(grid, CORNERS[d][s][k]);
    vmin_index *out = mesh->cells;
    for (size_t row = 0; row < grid->cells[1] * grid->cells[2]; row++) {
        const size_t first =
            vmin_lattice_row(&grid->lattice, row % grid->cells[1], row / grid->cells[1]);
        for (size_t node = first; node < first + grid->cells[0]; node++)
            for (size_t k = 0; k < count; k++) *out++ = (vmin_index)(node + offsets[k]);
    }
}

static bool lies_on(const vmin_grid *grid, const vmin_index *facet, int side)
{
    const size_t end = side % 2 ? grid->cells[side / 2] : 0;
    for (int k = 0; k < grid->dimension; k++)
        if (position(grid->lattice.nodes, facet[k], side / 2) != end) return false;
    return true;
}

static vmin_error gather_side(vmin_context *context, const vmin_grid *grid, vmin_mesh *mesh,
                              int side)
{
    const size_t d = (size_t)grid->dimension, size = d * sizeof(vmin_index);
    const size_t faces = grid->cells[0] * grid->cells[1] * grid->cells[2] / grid->cells[side / 2];
    vmin_group *group = mesh->sides + side;
    group->dimension = grid->dimension - 1;
    group->members = vmin_allocate(context, d == 3 ? 2 * faces : faces, size);
    if (!group->members) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < mesh->boundary.count; k++) {
        const vmin_index *facet = mesh->boundary.members + k * d;
        if (lies_on(grid, facet, side)) memcpy(group->members + d * group->count++, facet, size);
    }
    return vmin_name_group(context, group, SIDE_NAMES[side], strlen(SIDE_NAMES[side]));
}

vmin_error vmin_mesh_from_grid(vmin_context *context, const vmin_grid *grid, vmin_mesh **mesh)
{
    const size_t nodes = vmin_lattice_size(&grid->lattice);
    const size_t boxes = grid->cells[0] * grid->cells[1] * grid->cells[2];
    const size_t cells = boxes < SIZE_MAX / 6 ? boxes * (size_t)vmin_grid_simplices(grid) : boxes;
    size_t overlapping[2];
    vmin_error error = vmin_mesh_create(context, grid->dimension, nodes, cells, mesh);
    if (error) return vmin_mesh_keep_unless(error, mesh);
    place_nodes(grid, *mesh);
    cut_cells(grid, *mesh);
    error = vmin_mesh_find_boundary(context, *mesh, overlapping);
    if (!error) error = vmin_mesh_reserve_groups(context, *mesh, 2 * (size_t)grid->dimension, 0);
    for (int side = 0; side < 2 * grid->dimension && !error; side++)
        error = gather_side(context, grid, *mesh, side);
    return vmin_mesh_keep_unless(error, mesh);
}
