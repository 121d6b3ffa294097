/* When a run ends, and with what status. A small gradient alone is never a reason. */
#ifndef VMIN_STOPPING_H
#define VMIN_STOPPING_H

#include "core/solver.h"

/* At each iterate: ends the run, or leaves it ready for the next step. */
vmin_error vmin_decide_whether_to_stop(vmin_solver *s);

/* The same, after the value and gradient of the iterate have been replaced. */
vmin_error vmin_decide_again(vmin_solver *s);

/* When the method makes no progress: ends the run, or sets s->escaping. Unless the method is
 * `beaten`, it may also be left to go on. */
vmin_error vmin_decide_when_stuck(vmin_solver *s, bool beaten);

#endif
