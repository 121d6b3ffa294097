/* The steps from a listing to a mesh. */
#ifndef VMIN_MESH_BUILDING_H
#define VMIN_MESH_BUILDING_H

#include "problems/mesh/elements.h"
#include "problems/mesh/parts.h"

enum { VMIN_MOST_PIECES = 12 };

typedef struct {
    vmin_context *context;
    const vmin_listing *listing;
    vmin_mesh *mesh;
    int dimension, axes[VMIN_AXES]; /* which of the file's coordinates are kept */
    vmin_index *vertex;             /* for each listed node, the mesh's, or VMIN_NO_INDEX */
    vmin_index *original;           /* for each element, the first with the same corners */
    vmin_index *source;             /* for each cell, its element */
} vmin_building;

/* An element cut into simplices, by the numbers of its corners. */
typedef struct {
    int count, simplices[VMIN_MOST_PIECES][VMIN_AXES + 1];
    bool has_centre; /* an extra vertex, numbered after the corners */
    double centre[VMIN_AXES];
} vmin_pieces;

static inline const vmin_figure *vmin_figure_of(const vmin_building *b, size_t element)
{
    return vmin_figures + b->listing->elements[element].figure;
}

static inline const vmin_index *vmin_nodes_of(const vmin_building *b, size_t element)
{
    return b->listing->references + b->listing->elements[element].first;
}

static inline bool vmin_makes_cells(const vmin_building *b, size_t element)
{
    return vmin_figure_of(b, element)->dimension == b->dimension && b->original[element] == element;
}

static inline size_t vmin_most_pieces(const vmin_figure *figure)
{
    return figure->face_count ? 2 * (size_t)figure->face_count : 1;
}

/* (b - a) x (d - c) */
static inline void vmin_cross(const double *a, const double *b, const double *c, const double *d,
                              double normal[VMIN_AXES])
{
    const double u[VMIN_AXES] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    const double v[VMIN_AXES] = {d[0] - c[0], d[1] - c[1], d[2] - c[2]};
    normal[0] = u[1] * v[2] - u[2] * v[1];
    normal[1] = u[2] * v[0] - u[0] * v[2];
    normal[2] = u[0] * v[1] - u[1] * v[0];
}

/* Sets the message to "file:line: element 7, a triangle, ...", and returns VMIN_ERROR_INPUT. */
vmin_error vmin_element_fail(const vmin_building *b, size_t element, const char *format, ...)
    VMIN_PRINTF(3, 4);

/* Fills b->original. */
vmin_error vmin_find_repeats(const vmin_building *b);

/* Fills b->axes and b->vertex, and the mesh's nodes and their order. */
vmin_error vmin_number_nodes(vmin_building *b);

/* Neighbours cut the face between them alike. The simplices are all turned one way, unless the
 * element is flat or twisted. */
void vmin_cut_element(const vmin_building *b, size_t element, vmin_pieces *pieces);

/* Writes the bends of one piece of a second-order element. False if they are all zero. */
bool vmin_bend_piece(const vmin_building *b, size_t element, const int *corners, double *bends);

/* Makes the sides and regions, once the cells are there. */
vmin_error vmin_gather_groups(const vmin_building *b);

#endif
