/* The core's two ways to solve F' d = +g. Each sets s->newton.d, and the flags that describe it. */
#ifndef VMIN_NEWTON_SOLVERS_H
#define VMIN_NEWTON_SOLVERS_H

#include "core/solver.h"

/* By Cholesky's factor, shifted if need be. */
vmin_error vmin_newton_factorise(vmin_solver *s);

/* By conjugate gradients, which may turn to the factor for good. */
vmin_error vmin_newton_iterate(vmin_solver *s, bool accurate);

/* The step to the least point of the quadratic model within the bounds, from the marks in
 * bounds.stopped. Unless it is *settled, as where F' is not definite, d and the marks are spoilt.
 */
vmin_error vmin_newton_pivot(vmin_solver *s, bool *settled);

static inline const double *vmin_newton_right_side(const vmin_solver *s)
{
    return s->held ? s->newton.rhs : s->here.g;
}

/* Whether the field is so large that it pays to save a step, or a part of one. */
static inline bool vmin_are_steps_dear(const vmin_solver *s)
{
    return s->space->size >= 20000;
}

#endif
