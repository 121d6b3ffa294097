/* The first eigenpairs of a pencil, as a problem: the Rayleigh quotient of a block of vectors,
 * which lie one after another in x. */
#ifndef VMIN_EIGEN_H
#define VMIN_EIGEN_H

#include "problems/eigen/pencil.h"

typedef enum {
    VMIN_EIGEN_RANDOM,
    VMIN_EIGEN_NEAR,    /* where the curvature is positive */
    VMIN_EIGEN_SURVEYED /* the answer of LOBPCG, for the driver to confirm */
} vmin_eigen_start;

typedef struct {
    size_t count; /* of the vectors: from 1 to the source's unknowns */
    double tolerance;
    vmin_eigen_start start;
    const char *doubt; /* why even the right answer is no success, or NULL. It must last. */
} vmin_eigen_request;

/* Takes over the pencil even if it fails, when *problem is NULL. */
vmin_error vmin_eigen_create(vmin_pencil *pencil, vmin_eigen_request request,
                             vmin_problem **problem);

const vmin_pencil *vmin_eigen_pencil(const vmin_problem *problem);

/* Arrays that belong to the problem, and last until its next operation. */
typedef struct {
    size_t count;
    const double *values;
    const double *vectors; /* of norm 1 in B; the first of the largest entries is positive */
} vmin_eigenpairs;

/* The best pairs in the span of x, in the pencil's order. With `is_complex` each two entries of a
 * vector are one complex number, and there are half as many pairs. */
vmin_error vmin_eigen_pairs(vmin_problem *problem, const double *x, bool is_complex,
                            vmin_eigenpairs *pairs);

#endif
