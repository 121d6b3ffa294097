/* The elements: their shape functions, and tables of those at the points of a quadrature rule. */
#ifndef VMIN_SHAPE_H
#define VMIN_SHAPE_H

#include "problems/mesh/mesh.h"

/* The nodes of a simplex are its vertices. After them come the middles of its edges, in the order
 * of vmin_cell_edges, or for Hermite's cubics the slope at each vertex. */
typedef enum { VMIN_LINEAR, VMIN_QUADRATIC, VMIN_HERMITE } vmin_element;

enum { VMIN_CELL_NODES = 10, VMIN_CELL_POINTS = 14, VMIN_DERIVATIVES = 1 + VMIN_AXES };

int vmin_element_nodes(vmin_element element, int dimension);

/* For each node, its shape function and then its derivatives: in barycentric coordinates 1, 2 and
 * 3, or for Hermite's cubics the first and second in x. */
typedef double vmin_basis[VMIN_CELL_NODES][VMIN_DERIVATIVES];

/* At these barycentric coordinates. `width` is the length of a cubic's cell. */
void vmin_find_basis(vmin_element element, int dimension, const double *at, double width,
                     vmin_basis basis);

typedef struct {
    double weight; /* they add up to the volume of the unit simplex */
    vmin_basis basis;
    vmin_basis map; /* of the nodes that give the cell its form */
} vmin_shape_point;

typedef struct vmin_shape {
    vmin_element element;
    int dimension, point_count;
    int node_count, value_count, map_count;        /* the last two are of the first so many nodes */
    vmin_shape_point points[VMIN_CELL_POINTS + 1]; /* the centroid follows the rule's own */
} vmin_shape;

/* The rule has positive weights and interior points, and is exact for the product of two shape
 * functions, unless it is to have `one_point`. A `curved` cell follows all its nodes. */
void vmin_shape_init(vmin_shape *shape, vmin_element element, int dimension, bool curved,
                     bool one_point, double width);

#endif
