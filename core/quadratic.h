/* What the driver does differently when F' is constant. */
#ifndef VMIN_CORE_QUADRATIC_H
#define VMIN_CORE_QUADRATIC_H

#include "core/solver.h"

/* The exact step along s->direction, for one product: f and g follow by recurrence. */
vmin_error vmin_advance_on_quadratic(vmin_solver *s, bool *moved);

/* Replaces an f and g that came by recurrence, whose errors add up, and says if it did. */
vmin_error vmin_refresh(vmin_solver *s, bool *refreshed);

/* Ends the run as unbounded if it is of a quadratic that Newton's system has shown to be. A method
 * that does not solve that system is made to, once, if its gradient will not shrink. */
vmin_error vmin_test_quadratic_bounded(vmin_solver *s);

/* At a stationary point: ends the run as unbounded if there is negative curvature. */
vmin_error vmin_test_quadratic_convex(vmin_solver *s);

#endif
