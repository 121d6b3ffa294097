/* The first step of `auto` on a long sum: to the minimiser of a sample of its terms. */
#ifndef VMIN_NEWTON_SAMPLE_H
#define VMIN_NEWTON_SAMPLE_H

#include "core/solver.h"

/* Where there is such a step and it is safe, it takes the place of Newton's at the start. The line
 * search still judges it, by the whole sum. */
vmin_error vmin_aim_by_sample(vmin_solver *s);

#endif
