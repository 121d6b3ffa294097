/* F' at one point at a time: the problem's own, or differences of its gradient. */
#ifndef VMIN_HESSIAN_H
#define VMIN_HESSIAN_H

#include "core/solver.h"

/* Decides, once the start is evaluated, how F' will be stored and differenced. */
vmin_error vmin_hessian_begin(vmin_solver *s);

/* Moves F' to x, which must stay as it is while F' is used. At the current iterate it is kept. */
vmin_error vmin_linearise(vmin_solver *s, const double *x);

/* Moves it to the current iterate, for a rough step: it may be only a sketch, which the next
 * vmin_linearise replaces. If the step may be the last, the problem is surveyed too. */
vmin_error vmin_linearise_for_step(vmin_solver *s, bool may_be_last);

/* Leaves the marked rows and columns out of F', and returns the marks that were in force, for the
 * caller to put back. Directions must then be zero there. A formed matrix has a stand-in on its
 * diagonal. After adding to the same marks, call vmin_hessian_narrow. */
const bool *vmin_hessian_omit(vmin_solver *s, const bool *marks);
void vmin_hessian_narrow(vmin_solver *s);

/* out = F' h. It may hold NaN. */
vmin_error vmin_hessian_product(vmin_solver *s, const double *h, double *out);
vmin_operator vmin_hessian_operator(vmin_solver *s);

/* (F' h, h), and unless `error` is NULL how wrong that may be. `work` is overwritten. */
vmin_error vmin_hessian_along(vmin_solver *s, const double *h, double *work, double *curvature,
                              double *error);

/* For hessian.dense: fills hessian.matrix, and gives hessian.factor the same room. */
vmin_error vmin_hessian_form(vmin_solver *s);

/* Turns to dense algebra for the rest of the run. False if it is in use, or the size forbids. */
bool vmin_hessian_make_dense(vmin_solver *s);

#endif
