/* What the norm of a direction v says about its size V = the integral of v^2 and its slope
 * D = the integral of |dv|^2: Poincare's, the mass and the inverse inequalities.
 *
 * Every figure is a true bound, with room for the rounding in it. */
#ifndef VMIN_INEQUALITIES_H
#define VMIN_INEQUALITIES_H

#include "core/problem.h"
#include "problems/element/grid.h"

enum { VMIN_POLYGON_CORNERS = 5 };

/* The relative room for rounding. */
#define VMIN_ROOM 1e-12

/* All for a direction of norm 1. */
typedef struct {
    /* (D, V) lies in the polygon with these corners. */
    int corner_count;
    struct {
        double slope, size;
    } corners[VMIN_POLYGON_CORNERS];
    double most_slope, most_size;
    double u_reach, du_reach; /* the largest |v| and |dv| at any point */
    double least, greatest;   /* bounds on the eigenvalues of T, and of |T| above */
    double trace;             /* the sum of the integrals of v^2 over the sides with curved terms */
    double room;              /* for the rounding of a product with T, relative to |T| */
} vmin_inequalities;

/* Bounds that do not depend on the metric. S is the sum of the squares at the nodes. */
typedef struct {
    /* Whether there are parts of the field that fixed values hold, and parts that they do not.
     * The metric h1 is D, plus V of the second kind. */
    bool is_anchored, floats;
    double poincare, inverse;       /* poincare V <= D on the anchored parts, and D <= inverse V */
    double least_slope, most_slope; /* D / S, the first on the anchored parts */
    double least_size, most_size;   /* V / S */
    double element_size;            /* V >= element_size v^2 at every point */
    double spread;                  /* v^2 <= spread^2 S at every point */
    double lightest;                /* D >= lightest |dv|^2 at every quadrature point */
    double resistance;              /* v^2 <= resistance D at every anchored point */
    double free_resistance;         /* the same for D + V, at every point */
} vmin_constants;

vmin_inequalities vmin_inequalities_from(const vmin_constants *known, vmin_metric metric);

/* Those of linear elements on a grid. */
vmin_inequalities vmin_find_inequalities(const vmin_grid *grid, vmin_metric metric);

/* The extremes over the domain of the integrand's second derivative [c b; b A] in (u, du). */
typedef enum {
    VMIN_LEAST_SLOPE, /* the eigenvalues of A */
    VMIN_MOST_SLOPE,
    VMIN_LEAST_SIZE, /* c */
    VMIN_MOST_SIZE,
    VMIN_MOST_CROSS, /* |b| */
    VMIN_EXTREMES
} vmin_extreme;

/* Kantorovich's m and M, from those extremes. */
void vmin_curvature_from(const vmin_inequalities *inequalities,
                         const double extremes[VMIN_EXTREMES], vmin_curvature *found);

/* Widens them by the extremes of the terms on the sides. */
void vmin_curvature_add_sides(const vmin_inequalities *inequalities,
                              const double extremes[VMIN_EXTREMES], vmin_curvature *found);

#endif
