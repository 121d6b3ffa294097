/* Nodes and elements as a file lists them, and the mesh that they make. Figures and their nodes are
 * ordered as in Gmsh. */
#ifndef VMIN_MESH_ELEMENTS_H
#define VMIN_MESH_ELEMENTS_H

#include "problems/mesh/mesh.h"

enum { VMIN_MOST_CORNERS = 8, VMIN_MOST_FACES = 6 };

typedef enum {
    VMIN_POINT,
    VMIN_LINE,
    VMIN_TRIANGLE,
    VMIN_QUADRANGLE,
    VMIN_TETRAHEDRON,
    VMIN_PYRAMID,
    VMIN_PRISM,
    VMIN_HEXAHEDRON,
    VMIN_FIGURES
} vmin_figure_kind;

/* At second order the corners are followed by a node for each edge, and then perhaps by one for
 * each face with four corners. */
typedef struct {
    const char *name;
    int dimension, corners, edge_count, face_count;
    int edges[12][2];
    int faces[VMIN_MOST_FACES][4]; /* all turned one way; those that end in -1 come last */
} vmin_figure;

extern const vmin_figure vmin_figures[VMIN_FIGURES];

typedef struct {
    uint64_t tag;
    double x[VMIN_AXES];
} vmin_listed_node;

typedef struct {
    uint64_t tag;
    size_t first;  /* its nodes' place in `references` */
    uint32_t line; /* 0 in a binary file */
    uint8_t figure;
    uint8_t size; /* how many nodes are kept: only the corners, unless it is of second order */
} vmin_listed_element;

/* Elements in a row that belong to a group. */
typedef struct {
    int dimension, number;
    const char *name; /* not ended by a zero, and not owned */
    size_t name_length;
    size_t first, count;
} vmin_element_run;

/* It owns nothing. */
typedef struct {
    const char *file; /* for messages */
    size_t node_count, element_count, run_count;
    const vmin_listed_node *nodes;
    const vmin_listed_element *elements;
    const vmin_index *references; /* to `nodes` */
    vmin_element_run *runs;       /* which will be sorted */
    bool repeats_cells;           /* once for each region that they are in */
} vmin_listing;

/* The elements of the highest dimension become the cells, and the others serve only as sides. */
vmin_error vmin_mesh_from_listing(vmin_context *context, const vmin_listing *listing,
                                  vmin_mesh **mesh);

#endif
