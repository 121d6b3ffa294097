/* Ground that is flat only to rounding, as where an exponential has died away. Nothing near a point
 * there tells it from a minimum. */
#ifndef VMIN_PLATEAU_H
#define VMIN_PLATEAU_H

#include "core/linalg/lanczos.h"
#include "core/solver.h"

/* At a stationary point with this curvature, where probes found nothing. Looks far along each
 * unknown that f hardly depends on, and along a flat valley, and sets s->escaping if f falls there
 * before it rises. Otherwise, if the flatness is only rounding, it ends the run as stalled. */
vmin_error vmin_explore_plateau(vmin_solver *s, const vmin_spectrum *centre);

#endif
