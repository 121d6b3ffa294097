/* The integral of f(x, u, du) over a grid or a mesh, as a problem in the values of u at the nodes.
 *
 * A scalar field on a grid, by linear elements and with no term on a side, has a fast path of its
 * own, in this folder. Every other takes the one in general/. The two share terms.h. */
#ifndef VMIN_INTEGRAL_H
#define VMIN_INTEGRAL_H

#include "problems/element/integrand.h"
#include "problems/mesh/mesh.h"

/* What a field gives for a component that it says nothing about. */
#define VMIN_FREE (-DBL_MAX)

/* A number for each component at each point: from `call`, or else from `constants`, or if that is
 * NULL too, `constant` for all. */
typedef struct {
    vmin_error (*call)(void *data, const double *x, double *values);
    /* The same at so many points, of VMIN_AXES numbers each, where that is faster. May be NULL. */
    vmin_error (*call_many)(void *data, size_t count, const double *x, double *values);
    void *data;
    double constant;
    const double *constants;
    const char *name;            /* for messages: "boundary.left" */
    char place[VMIN_PLACE_SIZE]; /* "file:line: ", or empty */
} vmin_field;

/* Sides and regions go by their places in the mesh's lists. On a grid, side 2 a is the low one of
 * axis a, and the next is its high one. This stands for the whole boundary, or the whole domain. */
enum { VMIN_WHOLE = -1 };

typedef struct {
    int side;
    bool of_slope; /* it fixes du of a beam, not u */
    vmin_field value;
} vmin_condition;

/* An integrand, and where it is integrated. */
typedef struct {
    bool on_side;
    int group;
    vmin_integrand_call *call;
    void *data;
    const char *name, *place; /* as those of a field */
} vmin_term;

/* What it points to is borrowed, and must last for as long as the problem is used. */
typedef struct {
    vmin_grid grid;  /* finished; or with a mesh, only its dimension */
    vmin_mesh *mesh; /* or NULL */
    int components;  /* with the derivatives and x, they must fit in VMIN_MOST_INPUTS */
    bool is_vector;  /* users see arrays, even of one component */
    int degree;      /* 1 or 2 */
    int order;       /* 1; or on an interval 2, which takes Hermite's cubics */
    const vmin_condition *conditions;
    const vmin_term *terms; /* one for each cell, and then those on the sides */
    size_t condition_count, term_count;
    bool has_start, has_lower, has_upper;
    vmin_field start, lower, upper;
    void *data;
    void (*release)(void *data); /* called when the problem is destroyed; may be NULL */
} vmin_integral_definition;

/* Makes a problem that calls the integrands. *problem is set as soon as there is one to destroy,
 * even on failure; if there never is, the definition's data has been released. */
vmin_error vmin_integral_create(vmin_context *context, const vmin_integral_definition *definition,
                                vmin_problem **problem);

const vmin_integral_definition *vmin_integral_definition_of(vmin_problem *problem);

/* Gives the graph in which to build a term's integrand, which the problem owns. Its inputs are
 * the arguments that integrand.h describes, then x by axis. */
vmin_error vmin_integral_graph(vmin_problem *problem, size_t term, vmin_graph **graph);

/* By axis: an interval that holds the coordinate of each of a term's quadrature points, here and
 * on every coarser version. */
void vmin_integral_ranges(vmin_problem *problem, size_t term, vmin_interval *ranges);

/* Makes a new problem use a node of that graph. The calls remain, for audits. */
vmin_error vmin_integral_compile(vmin_problem *problem, size_t term, vmin_node f);

/* Names a node of the graph that a proof must find smooth on its boxes, as it must find f. */
void vmin_integral_watch(vmin_problem *problem, size_t term, vmin_node pieces);

/* One of these is NULL: the grid of the fast path, and the nodes of the general one. */
const vmin_grid *vmin_integral_grid(const vmin_problem *problem);
struct vmin_nodes *vmin_integral_nodes(const vmin_problem *problem);

/* x = the field at the free nodes, and the boundary values at the rest. */
vmin_error vmin_integral_interpolate(vmin_problem *problem, const vmin_field *field, double *x);

#endif
