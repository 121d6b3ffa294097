/* How the edges of the pieces of a second-order element bend. An edge of the element has a node of
 * its own. A diagonal follows the edges around it, and keeps to the surface of a curved face. */
#include "problems/mesh/building.h"

#include <float.h>
#include <math.h>

typedef struct {
    const vmin_figure *figure;
    const vmin_listed_node *listed;
    const vmin_index *nodes;
    int size;
} curved;

static const double *at(const curved *c, int node)
{
    return c->listed[c->nodes[node]].x;
}

/* Adds a share of an edge's bend. False if it is straight, but for the rounding of a mesher. */
static bool add_edge(const curved *c, int edge, double share, double bend[VMIN_AXES])
{
    const double *a = at(c, c->figure->edges[edge][0]), *b = at(c, c->figure->edges[edge][1]);
    double own[VMIN_AXES], size = 0, rounding = 0;
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        own[axis] = at(c, c->figure->corners + edge)[axis] - (a[axis] + b[axis]) / 2;
        size += fabs(own[axis]);
        rounding += 1e-8 * fabs(a[axis] - b[axis]) + 8 * DBL_EPSILON * fabs(a[axis] + b[axis]);
    }
    for (int axis = 0; axis < VMIN_AXES && size > rounding; axis++) bend[axis] += share * own[axis];
    return size > rounding;
}

static bool face_has(const int *face, int a, int b)
{
    int found = 0;
    for (int k = 0; k < 4; k++) found += face[k] == a || face[k] == b;
    return found == 2;
}

/* Moves the middle of the diagonal ab along the face's normal, to the level of its centre. */
static void keep_to_face(const curved *c, int f, int a, int b, double bend[VMIN_AXES])
{
    const int *face = c->figure->faces[f];
    const int centre = c->figure->corners + c->figure->edge_count + f;
    double normal[VMIN_AXES], gap[VMIN_AXES];
    vmin_cross(at(c, face[0]), at(c, face[2]), at(c, face[1]), at(c, face[3]), normal);
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        double mean = 0;
        for (int k = 0; k < 4; k++) mean += at(c, face[k])[axis] / 4;
        gap[axis] = (centre < c->size ? at(c, centre)[axis] - bend[axis] : mean) -
                    (at(c, a)[axis] + at(c, b)[axis]) / 2;
    }
    const double step = vmin_dot3(gap, normal) / vmin_dot3(normal, normal);
    for (int axis = 0; axis < VMIN_AXES && isfinite(step); axis++)
        bend[axis] += step * normal[axis];
}

static void bend_across_face(const curved *c, int f, int a, int b, double bend[VMIN_AXES])
{
    bool is_curved = false;
    for (int e = 0; e < c->figure->edge_count; e++)
        if (face_has(c->figure->faces[f], c->figure->edges[e][0], c->figure->edges[e][1]))
            is_curved |= add_edge(c, e, 0.5, bend);
    if (is_curved && c->figure->dimension == 3) keep_to_face(c, f, a, b, bend);
}

static void bend_between(const curved *c, int a, int b, double bend[VMIN_AXES])
{
    const vmin_figure *figure = c->figure;
    if (a == figure->corners || b == figure->corners) return;
    for (int e = 0; e < figure->edge_count; e++) {
        const int *ends = figure->edges[e];
        if ((ends[0] != a || ends[1] != b) && (ends[0] != b || ends[1] != a)) continue;
        add_edge(c, e, 1, bend);
        return;
    }
    for (int f = 0; f < figure->face_count; f++) {
        if (!face_has(figure->faces[f], a, b)) continue;
        bend_across_face(c, f, a, b, bend);
        return;
    }
    for (int e = 0; e < figure->edge_count; e++) add_edge(c, e, 0.25, bend);
}

bool vmin_bend_piece(const vmin_building *b, size_t element, const int *corners, double *bends)
{
    const curved c = {vmin_figure_of(b, element), b->listing->nodes, vmin_nodes_of(b, element),
                      b->listing->elements[element].size};
    bool is_bent = false;
    for (int e = 0; e < vmin_simplex_edges(b->dimension); e++) {
        double bend[VMIN_AXES] = {0};
        bend_between(&c, corners[vmin_cell_edges[e][0]], corners[vmin_cell_edges[e][1]], bend);
        for (int k = 0; k < b->dimension; k++) {
            *bends++ = bend[b->axes[k]];
            is_bent |= bend[b->axes[k]] != 0;
        }
    }
    return is_bent;
}
