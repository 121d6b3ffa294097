/* A valley whose floor falls for ever. Far out, the rounding of x on its walls outweighs the slope,
 * and every straight line rises. */
#ifndef VMIN_RUNAWAY_H
#define VMIN_RUNAWAY_H

#include "core/solver.h"

/* At a flat point that passes for a minimum: whether f levels off as one of its large unknowns
 * grows, with the others following. It overwrites s->trial. */
vmin_error vmin_is_running_away(vmin_solver *s, bool *running);

#endif
