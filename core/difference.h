/* F' h from differences of the gradient, at the point of s->hessian. */
#ifndef VMIN_DIFFERENCE_H
#define VMIN_DIFFERENCE_H

#include "core/solver.h"

/* Chooses the length of the differences, once the start is evaluated. */
vmin_error vmin_difference_begin(vmin_solver *s);

/* The multiple of h that a difference begins with. */
double vmin_difference_step(const vmin_solver *s, const double *h);

/* Central; shorter where F bends sharply or the domain ends, and one-sided on its edge or at a
 * bound. A jump in F' that no length avoids goes into hessian.roughness. */
vmin_error vmin_difference(vmin_solver *s, const double *h, double step, double *out);

#endif
