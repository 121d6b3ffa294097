/* The least curvature of a large, ill-conditioned F', through the problem's preconditioner. */
#ifndef VMIN_INVERSION_H
#define VMIN_INVERSION_H

#include "core/linalg/lanczos.h"
#include "core/solver.h"

/* Whether F', as it is linearised now, can be treated so. */
bool vmin_can_invert(const vmin_solver *s);

/* Given the high end in *found, settles the low end and its vector by Lanczos on the inverse. If
 * the preconditioner is poor, or F' is not definite, it leaves *found unsettled. */
vmin_error vmin_settle_by_inversion(vmin_solver *s, vmin_lanczos_task task, vmin_spectrum *found,
                                    double *vector);

#endif
