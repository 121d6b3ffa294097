/* Minimises the integral of S(|du|^2) + P(u) over a square or a cube by PETSc's TAO, with vmin's
 * linear elements and quadrature. A program is these files and one of problems/, compiled with
 * -flto so that the problem is inlined into the loops. */
#ifndef PEER_H
#define PEER_H

#include <petsctao.h>
#include <stdbool.h>

typedef struct {
    double value, first, second;
} jet;

typedef struct {
    int dimension;
    double low, high;                    /* of each axis */
    jet (*stretching)(double square);    /* S, in a plane only; NULL for |du|^2 / 2 */
    jet (*potential)(double u);          /* P, or NULL */
    double (*boundary)(const double *x); /* NULL for 0 */
    double (*lower)(const double *x);    /* or NULL */
    const char *tuning;                  /* options, which the command line overrides */
} problem;

extern const problem PROBLEM;

/* The unknowns are the inner nodes, and a row is a line of them along the first axis. */
typedef struct {
    int cells, unknowns, rows;
    int stride[3]; /* between nodes */
    double spacing;
    double *u, *work; /* at all nodes */
    Mat hessian, interpolation;
} grid;

/* grid.c */
void grid_open(grid *g, int cells);
void grid_close(grid *g);
int first_node_of_row(const grid *g, int row);
void load(const grid *g, Vec point, double *nodes);
void store(const grid *g, const double *nodes, Vec point);
void sample(const grid *g, double (*function)(const double *x), double *nodes);
void interpolate(const grid *coarse, const grid *g);
Mat interpolation(const grid *coarse, const grid *g);
double h1_norm(const grid *g, const double *nodes);

/* energy.c: the value at g->u. The gradient is left in g->work. */
double energy(const grid *g);

/* hessian.c: at g->u. */
Mat hessian_pattern(const grid *g);
void fill_hessian(const grid *g);

#endif
