/* A valley of a fit can lead to infinity, with one parameter growing as others make up for it:
 * a (1 - e^(-b t)) as b goes to 0, say. Nothing here acts on other problems, or on large fits. */
#ifndef VMIN_VALLEY_H
#define VMIN_VALLEY_H

#include "core/solver.h"

/* Before each step: notes how the unknowns grow. If the model is smooth in 1/a, the valley goes on
 * from minus infinity, and f goes on falling. `auto` looks there, and may set s->escaping. */
vmin_error vmin_watch_valley(vmin_solver *s);

/* At a flat point that passes for a minimum: ends the run if it lies in such a valley, and
 * otherwise goes on to vmin_balance_equations. */
vmin_error vmin_test_valley(vmin_solver *s);

#endif
