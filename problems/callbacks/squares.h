/* The state of a sum of squares. */
#ifndef VMIN_CALLBACKS_SQUARES_H
#define VMIN_CALLBACKS_SQUARES_H

#include "core/linalg/damped.h"
#include "problems/callbacks/parts.h"

/* Residuals and a Jacobian that are kept while evaluations go on. */
typedef struct {
    double *r;
    vmin_matrix jacobian;
} vmin_kept;

struct vmin_squares {
    vmin_space rows;
    double *x; /* the last point, of which `last` holds as much as is known */
    vmin_kept last;
    bool has_r, has_jacobian;
    vmin_kept lent; /* to a method */

    vmin_kept centre;     /* at the point that was linearised */
    double *image, *ends; /* work, of the size of r and of twice that of x */
    vmin_damped damped;
    bool factorised;
};

/* Makes x the last point. Outside the domain r[0] or another is not finite. */
vmin_error vmin_squares_bring(vmin_called *called, const double *x, bool with_jacobian);

/* The same, and then hands r, and the Jacobian if asked, over to `kept`. */
vmin_error vmin_squares_keep(vmin_called *called, const double *x, bool with_jacobian,
                             vmin_kept *kept);

/* Sets the operations of F' and of its preconditioner, from a given Jacobian. */
void vmin_squares_hessian(vmin_called *called);

#endif
