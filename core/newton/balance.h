/* A diagonal preconditioner for Newton's system, found from products alone. It takes away the
 * scale of each unknown, for a problem that is too large to factorise and has none of its own. */
#ifndef VMIN_BALANCE_H
#define VMIN_BALANCE_H

#include "core/solver.h"

/* Fits s->newton.balance to the linearised F', from where it was. Clears *useful if the scales are
 * so alike that it would only add its own randomness. It overwrites s->trial. */
vmin_error vmin_balance(vmin_solver *s, bool *useful);

vmin_operator vmin_balance_operator(vmin_solver *s);

#endif
