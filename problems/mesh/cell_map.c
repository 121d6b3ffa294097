#include "problems/mesh/cell_map.h"

#include "problems/mesh/parts.h"

#include <math.h>

enum { MOST_NEWTON_STEPS = 30 };

void vmin_map_cell(const vmin_mesh *mesh, size_t cell, bool curved, vmin_cell_map *map)
{
    const size_t d = (size_t)mesh->dimension, width = vmin_bends_per_cell(mesh);
    *map = (vmin_cell_map){.dimension = mesh->dimension};
    for (size_t k = 0; k <= d; k++)
        for (size_t axis = 0; axis < d; axis++)
            map->vertices[k][axis] = mesh->points[mesh->cells[cell * (d + 1) + k] * d + axis];
    for (size_t k = 0; curved && mesh->bends && k < width; k++)
        if (mesh->bends[cell * width + k] != 0) map->bends = mesh->bends + cell * width;
}

/* These are the control points of its Bezier form. */
int vmin_cell_hull(const vmin_cell_map *map, double hull[VMIN_MOST_HULL_POINTS][VMIN_AXES])
{
    const int d = map->dimension;
    int count = 0;
    for (; count <= d; count++)
        for (int axis = 0; axis < VMIN_AXES; axis++) hull[count][axis] = map->vertices[count][axis];
    for (int e = 0; map->bends && e < vmin_simplex_edges(d); e++, count++) {
        const double *a = hull[vmin_cell_edges[e][0]], *b = hull[vmin_cell_edges[e][1]];
        for (int axis = 0; axis < VMIN_AXES; axis++)
            hull[count][axis] =
                axis < d ? (a[axis] + b[axis]) / 2 + 2 * map->bends[e * d + axis] : 0;
    }
    return count;
}

/* How far x lies from the image of the weights, and the image's derivative in each weight but the
 * first. Both are taken from the first vertex, so that a far origin costs no digits. */
static void linearise(const vmin_cell_map *map, const double *x, const double *weights,
                      double miss[VMIN_AXES], double tangents[VMIN_AXES][VMIN_AXES])
{
    const int d = map->dimension;
    for (int axis = 0; axis < d; axis++) {
        double partials[VMIN_AXES + 1] = {0};
        miss[axis] = x[axis] - map->vertices[0][axis];
        for (int k = 1; k <= d; k++) {
            partials[k] = map->vertices[k][axis] - map->vertices[0][axis];
            miss[axis] -= weights[k] * partials[k];
        }
        for (int e = 0; map->bends && e < vmin_simplex_edges(d); e++) {
            const int a = vmin_cell_edges[e][0], b = vmin_cell_edges[e][1];
            const double bend = 4 * map->bends[e * d + axis];
            miss[axis] -= weights[a] * weights[b] * bend;
            partials[a] += weights[b] * bend;
            partials[b] += weights[a] * bend;
        }
        for (int k = 1; k <= d; k++) tangents[k - 1][axis] = partials[k] - partials[0];
    }
}

static void find_slopes(double t[VMIN_AXES][VMIN_AXES], int dimension, vmin_preimage *found)
{
    double cofactors[VMIN_AXES][VMIN_AXES], determinant = 0;
    for (int k = 0; k < VMIN_AXES; k++)
        for (int axis = 0; axis < VMIN_AXES; axis++) {
            const int i = (k + 1) % 3, j = (k + 2) % 3, p = (axis + 1) % 3, q = (axis + 2) % 3;
            cofactors[k][axis] = t[i][p] * t[j][q] - t[i][q] * t[j][p];
        }
    for (int axis = 0; axis < VMIN_AXES; axis++) determinant += t[0][axis] * cofactors[0][axis];
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        found->slopes[0][axis] = 0;
        for (int k = 1; k <= dimension; k++) {
            found->slopes[k][axis] = cofactors[k - 1][axis] / determinant;
            found->slopes[0][axis] -= found->slopes[k][axis];
        }
    }
}

/* Returns the length of the step. */
static double newton_step(const vmin_cell_map *map, const double *x, vmin_preimage *found)
{
    double miss[VMIN_AXES] = {0}, length = 0;
    double tangents[VMIN_AXES][VMIN_AXES] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    linearise(map, x, found->weights, miss, tangents);
    find_slopes(tangents, map->dimension, found);
    found->weights[0] = 1;
    for (int k = 1; k <= map->dimension; k++) {
        const double step = vmin_dot3(found->slopes[k], miss);
        found->weights[k] += step;
        found->weights[0] -= found->weights[k];
        length += fabs(step);
    }
    return length;
}

bool vmin_cell_preimage(const vmin_cell_map *map, const double x[VMIN_AXES], vmin_preimage *found)
{
    *found = (vmin_preimage){.weights = {1}};
    if (!map->bends) return isfinite(newton_step(map, x, found));
    for (int k = 0; k <= map->dimension; k++) found->weights[k] = 1.0 / (map->dimension + 1);
    for (int step = 0; step < MOST_NEWTON_STEPS; step++)
        if (newton_step(map, x, found) < 1e-8) return isfinite(newton_step(map, x, found));
    return false;
}
