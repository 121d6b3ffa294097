/* The quadrature points of a cell, and what each adds to the gradient and to the Hessian. All the
 * cells of a grid are alike, so this is worked out once. */
#ifndef VMIN_RULE_H
#define VMIN_RULE_H

#include "problems/element/grid.h"
#include "problems/element/integrand.h"

/* A scalar field has u and du. A recipe has room for their 10 second derivatives, and for most of
 * the sums over several points. */
enum { VMIN_SCALAR_ARGUMENTS = 1 + VMIN_AXES, VMIN_MOST_TERMS = 14 };

enum { VMIN_MOST_VERTICES = VMIN_AXES + 1, VMIN_MOST_PAIRS = 6, VMIN_MOST_POINTS = 24 };

/* A linear combination of the integrand's slots. */
typedef struct {
    int count;
    int slots[VMIN_MOST_TERMS];
    double factors[VMIN_MOST_TERMS];
} vmin_recipe;

typedef struct {
    int corner;
    double shape; /* its shape function at the point */
    vmin_recipe gradient, excess;
} vmin_vertex;

/* Two vertices, as an edge of the stencil that begins at a corner. */
typedef struct {
    int corner, edge;
    vmin_recipe weight;
} vmin_pair;

typedef struct {
    double offset[VMIN_AXES];            /* in the cell, as fractions of its widths */
    int low[VMIN_AXES], high[VMIN_AXES]; /* the corners whose difference gives du */
    vmin_vertex vertices[VMIN_MOST_VERTICES];
    vmin_pair pairs[VMIN_MOST_PAIRS];
} vmin_rule_point;

typedef enum {
    VMIN_INTERIOR,  /* points that are exact for quadratics */
    VMIN_CENTROIDS, /* of the simplices */
    VMIN_LUMPED     /* the same, with the second derivative in u on the diagonal alone */
} vmin_rule_kind;

typedef struct {
    vmin_rule_kind kind;
    int point_count, vertex_count, pair_count;
    double weight; /* of every point */
    vmin_rule_point points[VMIN_MOST_POINTS];
} vmin_rule;

void vmin_rule_init(vmin_rule *rule, const vmin_grid *grid, vmin_rule_kind kind);

#endif
