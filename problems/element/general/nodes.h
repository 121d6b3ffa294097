/* The nodes that an element gives a mesh. A field has its components at each node in turn.
 *
 * Nodes never change, so problems and results share them, by counting their references. */
#ifndef VMIN_NODES_H
#define VMIN_NODES_H

#include "core/linalg/matrix.h"
#include "problems/element/general/shape.h"

typedef struct vmin_nodes vmin_nodes;

/* Each vertex is followed by the middles of its edges to later ones, or by its slope. */
struct vmin_nodes {
    size_t references;
    vmin_element element;
    vmin_mesh *mesh;
    bool on_grid, curved;
    vmin_grid grid; /* that the mesh was made from; or else only its dimension */
    size_t count;
    int per_cell;
    double *points;
    vmin_index *cells;
    /* The node that users see in each place, or NULL if it is the same. The vertices come first,
     * in the mesh's order, except on a grid, where the lattice of half cells gives the order. */
    vmin_index *order;
    vmin_edges edges;      /* of quadratic elements */
    vmin_locator *locator; /* this and the next are made when first needed */
    vmin_nodes *coarser;
};

/* On the mesh, or on the grid if that is NULL. */
vmin_error vmin_nodes_create(vmin_context *context, const vmin_grid *grid, vmin_mesh *mesh,
                             vmin_element element, vmin_nodes **nodes);
vmin_nodes *vmin_nodes_share(vmin_nodes *nodes);
void vmin_nodes_release(vmin_nodes *nodes);

/* Lends the same element's nodes on about half as many cells a side, or gives NULL. */
vmin_error vmin_nodes_coarser(vmin_context *context, vmin_nodes *nodes, vmin_nodes **coarse);

/* The least box that holds the nodes. */
void vmin_nodes_bound(const vmin_nodes *nodes, double low[VMIN_AXES], double high[VMIN_AXES]);

vmin_index vmin_node_of_vertex(const vmin_nodes *nodes, size_t vertex);

/* The nodes of the simplex with these vertices, which are some or all of one cell. */
void vmin_nodes_of_simplex(const vmin_nodes *nodes, int dimension, const vmin_index *vertices,
                           vmin_index *found);

/* interpolation.c */

/* A point, as barycentric coordinates on some vertices of one cell. */
typedef struct {
    int dimension;
    vmin_index vertices[VMIN_AXES + 1];
    double weights[VMIN_AXES + 1];
} vmin_place;

/* `at` counts cells from the low end of each axis. */
vmin_place vmin_place_on_grid(const vmin_grid *grid, const double at[VMIN_AXES]);

/* Where the middle of two vertices of a refined mesh lies in the coarser one. */
vmin_place vmin_place_by_parents(const vmin_mesh *fine, size_t a, size_t b);

/* Clears *inside if x is outside by more than rounding; or with `nearly`, by more than about a
 * cell, and a point that is less far out is then placed on the boundary. */
vmin_error vmin_nodes_locate(vmin_context *context, vmin_nodes *nodes, const double *x, bool nearly,
                             vmin_place *place, bool *inside);

/* A field's components at a place; or for a beam with `derivative` 1, their slopes. */
void vmin_nodes_evaluate(const vmin_nodes *nodes, const vmin_place *place, int derivative,
                         int components, const double *field, double *values);

/* Interpolates a field by the shape functions, to the next finer or the next coarser nodes. */
void vmin_nodes_transfer(const vmin_nodes *from, const double *field, const vmin_nodes *to,
                         int components, double *out);

/* transfers.c. Interpolations for multigrid, finest first: from linear elements to quadratic ones,
 * and between the linear elements of coarser meshes. Start with zeros. */
enum { VMIN_MOST_LEVELS = 40 };
typedef struct {
    vmin_matrix matrices[VMIN_MOST_LEVELS];
    size_t count;
} vmin_transfers;

vmin_error vmin_find_transfers(vmin_context *context, const vmin_nodes *nodes,
                               vmin_transfers *transfers);
void vmin_transfers_release(vmin_transfers *transfers);

#endif
