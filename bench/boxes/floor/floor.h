/* The problem of examples/soap_film.lua, by C that knows nothing else: a floor for the time.
 *
 * Grid sequencing with an extrapolated start; inexact Newton with backtracking; conjugate gradients
 * and a Galerkin V(1,1) cycle in float; u, the area and the gradient's sums in double. */
#ifndef FLOOR_H
#define FLOOR_H

#include <stdbool.h>

#ifdef __clang__
#define INDEPENDENT
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

/* A loop whose passes do not depend on each other. */
#define EACH(i, first, last) INDEPENDENT for (long i = (first), limit = (last); (i) <= limit; (i)++)

#define HALF_WIDTH 1.2

enum { LEVELS = 13, ROW = (1 << LEVELS) + 16 };

/* Node (i, j) is k = j * stride + i. The Hessian is a weight for each edge: `east` joins k to
 * k + 1, `north` joins k to k + stride, and `across` joins k + 1 to k + stride. Its rows sum to
 * zero. Loops run over i = 1 to cells, a whole number of vectors, and then repair the last column.
 * Grids lie in an array, each after the next coarser. */
typedef struct {
    long cells, stride;
    float *east, *north, *across;
    float *b, *x;            /* minus the gradient, and the cycle's image of it */
    float *direction, *step; /* of conjugate gradients */
    double *u;
} grid;

/* The Hessian times x, at node k. */
static inline float product_at(const grid *g, const float *x, long k)
{
    const long s = g->stride;
    return g->east[k] * (x[k] - x[k + 1]) + g->north[k] * (x[k] - x[k + s]) +
           g->across[k - 1] * (x[k] - x[k + s - 1]) + g->east[k - 1] * (x[k] - x[k - 1]) +
           g->north[k - s] * (x[k] - x[k - s]) + g->across[k - s] * (x[k] - x[k - s + 1]);
}

/* Returns the area, and sets b, and the Hessian if it is wanted. */
double evaluate(const grid *g, bool with_hessian);

/* Gives every coarser grid its Hessian. */
void coarsen(const grid *g);

typedef struct {
    double energy;  /* b . x */
    double largest; /* of |x| */
} cycle_sizes;

/* x = V-cycle(b) */
cycle_sizes cycle(const grid *g);

/* Minimises until the cycle of the gradient, an estimate of the error at the nodes, is below the
 * tolerance. Returns the area, or NaN if it fails. */
double newton(const grid *g, double tolerance);

/* out = the coarse values interpolated by quintics, plus `base` unless that is NULL. */
void refine(const grid *coarse, const double *values, const grid *fine, const double *base,
            double *out);

#endif
