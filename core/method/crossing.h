/* A valley of a fit can lead to infinity, with one parameter growing as others make up for it:
 * a (1 - e^(-b t)) as b goes to 0, say. The model is then smooth in 1/a, so the valley goes on from
 * minus infinity, and f goes on falling there. `auto` looks on that side. */
#ifndef VMIN_CROSSING_H
#define VMIN_CROSSING_H

#include "core/solver.h"

/* Before each step: may make the crossing the next one, by setting s->escaping. */
vmin_error vmin_consider_crossing(vmin_solver *s);

#endif
