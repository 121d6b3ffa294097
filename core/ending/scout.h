/* Looks just off a stationary point, for ways down that its derivatives cannot show: past a kink or
 * a guarded branch, in one unknown of many that is flat, or between the bounds of a corner. */
#ifndef VMIN_SCOUT_H
#define VMIN_SCOUT_H

#include "core/solver.h"

/* If it finds a lower point, it sets s->escaping, and s->direction and s->gamma to reach it. That
 * takes about ten gradients, and several times more if `thorough`. Fields are passed over. */
vmin_error vmin_scout(vmin_solver *s, bool thorough);

#endif
