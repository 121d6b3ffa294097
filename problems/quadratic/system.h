/* The two quadratic functionals: (Ax, x)/2 - (b, x) for symmetric A, and |Ax - b|^2/2 for any A.
 * When singular, each gives the minimiser that is nearest the start. */
#ifndef VMIN_QUADRATIC_SYSTEM_H
#define VMIN_QUADRATIC_SYSTEM_H

#include "core/linalg/matrix.h"
#include "core/problem.h"

/* The arrays come from vmin_allocate. A problem owns those of its system from the moment that it
 * exists, so a caller creates it empty, fills the system in, and then calls vmin_system_prepare. */
typedef struct {
    vmin_matrix matrix;
    vmin_operator product; /* stands for a symmetric matrix of which only the size is set */
    double *rhs;           /* one entry for each row */
    double *start;         /* one for each column, or NULL for zeros */
    /* NULL, or the square roots of quadrature weights w. The system is then written in the
     * unknowns y[i] = sqrt(w[i]) x[i], whose Euclidean norm is the L2 norm of x, and `l2` is the
     * default metric. The problem's vectors, `start` too, are still in x. */
    double *root_weights;
    bool least_squares;
    /* Factorise only if iteration proves slow: for a large dense matrix of modest condition. */
    bool iterate_first;
    void *owner_data; /* given to release_owner_data with the problem, if that is not NULL */
    void (*release_owner_data)(void *data);
} vmin_system;

/* An empty problem. Destroy it through its operations. */
vmin_error vmin_system_create(vmin_context *context, vmin_problem **problem);

vmin_system *vmin_system_of(vmin_problem *problem);

/* Sets the problem's size, metric and flags from its system, whose matrix is symmetric
 * unless `least_squares`, or refuses an operator that is unsymmetric or out of range. The caller
 * may then set `regularised`, `enough`, `doubt` and `compiled`. */
vmin_error vmin_system_prepare(vmin_problem *problem);

/* |Ax - b|, in the weighted unknowns. */
vmin_error vmin_system_residual_norm(vmin_problem *problem, const double *x, double *norm);

#endif
