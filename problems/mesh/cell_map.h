/* One cell as a map from barycentric coordinates to space. */
#ifndef VMIN_MESH_CELL_MAP_H
#define VMIN_MESH_CELL_MAP_H

#include "problems/mesh/mesh.h"

enum { VMIN_MOST_HULL_POINTS = 10 };

/* Coordinates that the mesh lacks are zero. */
typedef struct {
    int dimension;
    double vertices[VMIN_AXES + 1][VMIN_AXES];
    const double *bends; /* the mesh's own; NULL if this cell is straight */
} vmin_cell_map;

/* A point, in the coordinates of a cell. */
typedef struct {
    double weights[VMIN_AXES + 1];
    double slopes[VMIN_AXES + 1][VMIN_AXES]; /* the gradient of each weight */
} vmin_preimage;

void vmin_map_cell(const vmin_mesh *mesh, size_t cell, bool curved, vmin_cell_map *map);

/* Points whose convex hull holds the cell. Returns how many there are. */
int vmin_cell_hull(const vmin_cell_map *map, double hull[VMIN_MOST_HULL_POINTS][VMIN_AXES]);

/* False if Newton's method finds none, as may happen outside a curved cell. */
bool vmin_cell_preimage(const vmin_cell_map *map, const double x[VMIN_AXES], vmin_preimage *found);

#endif
