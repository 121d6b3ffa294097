/* Gauss points in each cell of a grid, the polynomials through them, and rules that close in on a
 * point. Nodes run cell by cell; cells, and the nodes in one, with the first axis fastest. */
#ifndef VMIN_QUADRATURE_H
#define VMIN_QUADRATURE_H

#include "problems/element/grid.h"

enum {
    VMIN_MOST_AXIS_NODES = 4, /* on one axis of a cell */
    VMIN_MOST_CELL_NODES = 9, /* in a whole cell */
    VMIN_MOST_GAUSS = 10,     /* in any one Gauss rule */
    VMIN_MOST_DISTANCES = 192 /* in a rule from vmin_distance_rule */
};

/* On [0, 1], rising. */
typedef struct {
    int count;
    double point[VMIN_MOST_GAUSS], weight[VMIN_MOST_GAUSS];
} vmin_gauss;

/* It owns no memory, and may be copied. */
typedef struct {
    vmin_grid grid;
    vmin_gauss gauss; /* gives the nodes */
    vmin_gauss fine;  /* for the pieces of cells near x = y */
    size_t cells, per_cell, count;
    /* Cells up to this many apart are integrated in pieces. It is 0 unless the rule is graded. */
    size_t reach;
    vmin_gauss panel; /* for each step of the grading */
    double exponent;  /* a graded rule is made for |x - y|^-exponent; 0 stands for a logarithm */
    double closest;   /* the distance at which the grading ends */
} vmin_quadrature;

/* A rule that is not graded. */
vmin_quadrature vmin_quadrature_on(const vmin_grid *grid);

/* For an interval, and an exponent below 1. */
void vmin_quadrature_grade(vmin_quadrature *rule, double exponent);

/* The same rule on twice or half as many cells a side. A side of one cell always gets two. */
vmin_quadrature vmin_quadrature_recut(const vmin_quadrature *rule, bool finer);

/* Sets the node's coordinates, and returns its weight. */
double vmin_quadrature_node(const vmin_quadrature *rule, size_t node, double x[VMIN_AXES]);

/* The polynomials on one axis of a cell that are 1 at one Gauss point and 0 at the others. */
void vmin_quadrature_basis(const vmin_quadrature *rule, double fraction,
                           double basis[VMIN_MOST_AXIS_NODES]);

/* Their products, one for each node of a cell. `factors` holds the basis of each axis. */
void vmin_quadrature_tensor(const vmin_quadrature *rule, const double *const factors[VMIN_AXES],
                            double products[VMIN_MOST_CELL_NODES]);

/* Which cell along an axis is nearest to a coordinate. */
size_t vmin_quadrature_locate(const vmin_quadrature *rule, int axis, double coordinate);

/* At x, the polynomial through the values at the nodes of x's cell. */
double vmin_quadrature_value(const vmin_quadrature *rule, const double *values, const double *x);

/* Point 0, 1, ... of a sequence that spreads over the interior, and avoids round numbers. */
void vmin_scattered_point(const vmin_grid *grid, int index, double x[VMIN_AXES]);

/* Whether the cells of these two numbers are integrated in pieces. */
static inline bool vmin_cells_are_near(const vmin_quadrature *rule, size_t a, size_t b)
{
    return (a > b ? a - b : b - a) <= rule->reach;
}

typedef struct {
    int count;
    double distance[VMIN_MOST_DISTANCES], weight[VMIN_MOST_DISTANCES];
} vmin_distances;

/* Integrates over the distances from x = y that lie between `near` and `far`. */
void vmin_distance_rule(const vmin_quadrature *rule, double near, double far, vmin_distances *out);

#endif
