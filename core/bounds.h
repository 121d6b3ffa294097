/* Bounds on the unknowns. Steps are projected into them, and f is never evaluated outside.
 *
 * An entry is held if it lies on a bound and the gradient pushes it outward. The gradient of the
 * iterate is zero there, which leaves the F of the theorems. Without bounds nothing here acts. */
#ifndef VMIN_BOUNDS_H
#define VMIN_BOUNDS_H

#include "core/feasible.h"
#include "core/solver.h"

vmin_error vmin_bounds_create(vmin_solver *s);
void vmin_bounds_release(vmin_solver *s);

/* Makes finite those infinite entries of the gradient at x that push against a bound. */
void vmin_tame_gradient(const vmin_problem *problem, const double *x, double *g);

/* Sets s->held for a new iterate, and takes those entries out of its gradient. */
void vmin_find_held(vmin_solver *s);

/* The gradient at the iterate, with its held entries. */
const double *vmin_whole_gradient(const vmin_solver *s);

/* Marks every entry of the iterate that lies on a bound, or gives NULL if none does. The marks last
 * until the next call. */
const bool *vmin_resting_entries(vmin_solver *s);

/* Whether entry i of the iterate is held, or lies on a bound that a move of this sign would cross.
 */
bool vmin_is_blocked(const vmin_solver *s, size_t i, double move);

/* Zeroes the entries of d that are held, or that lead out from a bound on which the iterate lies.
 */
void vmin_drop_blocked(const vmin_solver *s, double *d);

/* The derivative in t of f(P(x + t d)) at the trial point, which lies at that t. */
double vmin_path_slope(const vmin_solver *s, const double *d, double t);

/* The slopes of f along the chord from the iterate to the trial point, at its two ends. */
void vmin_chord_slopes(const vmin_solver *s, double *before, double *after);

#endif
