/* What stands between a stationary point and `converged`: showing that it is a minimum. */
#ifndef VMIN_EXAMINE_H
#define VMIN_EXAMINE_H

#include "core/solver.h"

/* The iterate is stationary, on these grounds. Ends the run, or leaves it ready for another step.
 */
vmin_error vmin_examine(vmin_solver *s, const char *grounds);

/* Whether this is a coarse grid too large to be worth examining. */
bool vmin_is_taken_on_trust(const vmin_solver *s);

#endif
