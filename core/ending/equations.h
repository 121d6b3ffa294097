/* In |r|, the rounding of a large equation can hide a small one that is far from holding. */
#ifndef VMIN_EQUATIONS_H
#define VMIN_EQUATIONS_H

#include "core/solver.h"

/* At a flat point that passes for a minimum of a system: if an equation is hidden so, solves the
 * system with each divided by its size. It sets s->escaping for a root, and ends the run if it
 * finds none but shows that the small equation could be met better. */
vmin_error vmin_balance_equations(vmin_solver *s);

#endif
