/* The inner product (Tx, y) of a run: Euclidean, the problem's own, or the user's. */
#ifndef VMIN_METRIC_H
#define VMIN_METRIC_H

#include "core/solver.h"

/* Relative accuracies for a solve with T. A norm is then accurate to about their square. */
#define VMIN_ROUGHLY 0.3
#define VMIN_CLOSELY 0.05
#define VMIN_EXACTLY 1e-9

/* out = T^-1 g, and *norm = |g| in the dual norm, which an inexact solve makes a little small.
 * `out` is not g, and `norm` may be NULL. It uses the solver's conjugate gradient vectors. */
vmin_error vmin_metric_solve(vmin_solver *s, const double *g, double accuracy, double *out,
                             double *norm);

/* Just the norm of the iterate's gradient. It overwrites the trial point and the direction. */
vmin_error vmin_measure_gradient(vmin_solver *s, double accuracy, double *norm);

/* What a norm that was found roughly must be multiplied by to be a bound. NaN if that is not known,
 * or if a closer solve costs little. */
double vmin_rough_norm_factor(const vmin_solver *s);

/* v = T^-1 v, for T without the held entries. *work is reserved if it is needed. */
vmin_error vmin_metric_solve_free(vmin_solver *s, double **work, double *v);

/* |g| in the dual norm, closely. *work is reserved if it is needed. */
vmin_error vmin_metric_dual_norm(vmin_solver *s, const double *g, double **work, double *norm);

/* The norm of a direction. */
vmin_error vmin_metric_norm(vmin_solver *s, const double *d, double *norm);

/* Scales a direction to norm 1, or to zero if it has no finite norm; *norm may be NULL. */
vmin_error vmin_metric_normalise(vmin_solver *s, double *d, double *norm);

/* T^-1 as an operator; or, for the cycle, the problem's own cheap stand-in for it. */
vmin_operator vmin_metric_inverse(vmin_solver *s);
vmin_operator vmin_metric_cycle(vmin_solver *s);

#endif
