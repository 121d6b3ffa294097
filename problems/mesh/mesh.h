/* A domain cut into simplices: segments, triangles or tetrahedra. A finished mesh never changes,
 * so problems and results share one, by counting their references. */
#ifndef VMIN_MESH_H
#define VMIN_MESH_H

#include "core/linalg/blocks.h"
#include "problems/element/grid.h"

/* Simplices with a name: a region, or a side. Groups may overlap. */
typedef struct {
    char *name;    /* NULL if it has only a number */
    int number;    /* Gmsh's physical tag; 0 for a side of a box */
    int dimension; /* a side may be of any below the mesh's, and may lie inside it */
    size_t count;
    vmin_index *members; /* of a region, its cells, rising; of a side, dimension + 1 nodes each */
} vmin_group;

typedef struct vmin_mesh vmin_mesh;

/* Nodes and cells lie in an order that keeps neighbours near in memory. Every node is a vertex. */
struct vmin_mesh {
    size_t references;
    int dimension;
    size_t node_count, cell_count;
    double *points;    /* `dimension` coordinates for each node */
    vmin_index *cells; /* dimension + 1 nodes each, in the order that makes the volume positive */
    vmin_index *order; /* the node that users see in each place; NULL if it is the same */

    /* NULL if every edge is straight. Else how far the middle of each edge of each cell lies from
     * that of its chord: `dimension` numbers for each, in the order of vmin_cell_edges. */
    double *bends;

    vmin_group boundary; /* every facet that only one cell has */
    vmin_group *sides, *regions;
    size_t side_count, region_count;

    vmin_mesh *coarser; /* that this one is a refinement of, or NULL */
    /* For each node, the two of `coarser` that it lies between, or one twice. Cell c lies in
     * the coarser cell c >> dimension. */
    vmin_index *parents;
};

/* The vertices of each edge of a cell. A segment has the first, and a triangle the first three. */
extern const int vmin_cell_edges[6][2];

static inline int vmin_simplex_edges(int dimension)
{
    return dimension * (dimension + 1) / 2;
}

/* How many numbers each cell has in `bends`. */
static inline size_t vmin_bends_per_cell(const vmin_mesh *mesh)
{
    return (size_t)mesh->dimension * (size_t)vmin_simplex_edges(mesh->dimension);
}

/* Gives one more reference, and drops one. Releasing NULL does nothing. */
vmin_mesh *vmin_mesh_share(vmin_mesh *mesh);
void vmin_mesh_release(vmin_mesh *mesh);

/* The grid's own simplices, with its nodes in their order, and sides named left, right, bottom,
 * top, back and front. */
vmin_error vmin_mesh_from_grid(vmin_context *context, const vmin_grid *grid, vmin_mesh **mesh);

/* Halves every edge. Groups carry over, and new nodes lie on curved edges. */
vmin_error vmin_mesh_refine(vmin_context *context, vmin_mesh *coarse, vmin_mesh **fine);

/* The same, `times` times over. What cannot fit in memory is refused before any work is done. */
vmin_error vmin_mesh_refine_by(vmin_context *context, vmin_mesh *coarse, size_t times,
                               vmin_mesh **fine);

/* The memory that a mesh holds, without that of coarser ones. */
size_t vmin_mesh_bytes(const vmin_mesh *mesh);

/* The first of some groups with this name or, if `name` is NULL, this number. NULL if there is
 * none. Sides of different dimensions may share either, and the higher come first. */
const vmin_group *vmin_find_group(const vmin_group *groups, size_t count, const char *name,
                                  int number);

/* For messages: writes `wall (1), inlet (2), 7`, or `none`. A long list ends with a count. */
enum { VMIN_GROUPS_TEXT = 512 };
void vmin_list_groups(const vmin_group *groups, size_t count, char text[VMIN_GROUPS_TEXT]);

/* A numbering of the edges. Start with zeros. */
typedef struct {
    size_t count;
    size_t *first;    /* node_count + 1 offsets: the edges that lead from a node to later ones */
    vmin_index *ends; /* the later node of each edge */
} vmin_edges;

vmin_error vmin_mesh_edges(vmin_context *context, const vmin_mesh *mesh, vmin_edges *edges);
/* The edge between two nodes, in either order, or edges->count if there is none. */
size_t vmin_edge_between(const vmin_edges *edges, vmin_index a, vmin_index b);
void vmin_edges_release(vmin_edges *edges);

/* Finds the cell that holds a point, without a scan. It keeps a reference to the mesh. */
typedef struct vmin_locator vmin_locator;

/* With `curved` the cells follow mesh->bends, as quadratic maps; without, they are straight. */
vmin_error vmin_locator_create(vmin_context *context, vmin_mesh *mesh, bool curved,
                               vmin_locator **locator);
/* Gives the barycentric coordinates. False if x is outside the mesh by more than rounding. */
bool vmin_locate(const vmin_locator *locator, const double *x, size_t *cell,
                 double weights[VMIN_AXES + 1]);
void vmin_locator_destroy(vmin_locator *locator);

#endif
