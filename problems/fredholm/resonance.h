/* Where lambda lies among the eigenvalues, from the matrix A = I - lambda K of a system. */
#ifndef VMIN_FREDHOLM_RESONANCE_H
#define VMIN_FREDHOLM_RESONANCE_H

#include "problems/quadratic/system.h"

/* No singular value above this is taken for zero, however coarse the cells. */
#define VMIN_NEARLY_SINGULAR 0.01

/* Estimates from above, to about a quarter of their size: the lowest eigenvalue of a symmetric A,
 * and the lowest singular value of any. */
vmin_error vmin_lowest_eigenvalue(vmin_context *context, const vmin_matrix *a, double *lowest);
vmin_error vmin_lowest_singular_value(vmin_context *context, const vmin_matrix *a, double *lowest);

typedef struct {
    double gap;          /* the lowest singular value */
    double accuracy;     /* of that, as one of the continuous problem */
    size_t multiplicity; /* of lambda as an eigenvalue; 0 if it is none */
    double obstruction;  /* the norm of the right-hand side's part outside A's range */
    bool solvable;       /* that is no more than its own error */
} vmin_resonance;

/* Compares a nearly singular system with the same on other cells, to tell whether the continuous
 * one is singular. If so, it makes the system's matrix exactly singular too: the answer is then the
 * shortest one, and holds no multiple of an eigenfunction that the discretisation's error chose.
 * `norm` bounds the singular values. */
vmin_error vmin_find_resonance(vmin_context *context, vmin_system *system, const vmin_system *other,
                               double norm, vmin_resonance *found);

#endif
