/* Newton's step at the current iterate: a direction for `newton`, and for every method the
 * estimate of the error that remains. */
#ifndef VMIN_NEWTON_SYSTEM_H
#define VMIN_NEWTON_SYSTEM_H

#include "core/solver.h"

/* Fills s->newton, unless it is known well enough already. Where F' is not positive definite the
 * step is still a finite direction of descent. Unless `accurate`, a large system is solved only
 * as far as the next step can use. */
vmin_error vmin_solve_newton_system(vmin_solver *s, bool accurate);

void vmin_newton_release(vmin_newton_step *step);

#endif
