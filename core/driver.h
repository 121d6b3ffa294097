/* The stages of a run that coarser grids and diagnosis enter by themselves. */
#ifndef VMIN_DRIVER_H
#define VMIN_DRIVER_H

#include "core/solver.h"

/* With here.x set: evaluates it, and sets the scales that the tolerance takes from the start. */
vmin_error vmin_take_start(vmin_solver *s);

/* With `here` evaluated: audits the problem, insists that f is finite, and tests the derivatives
 * that were given. */
vmin_error vmin_test_start(vmin_solver *s);

/* Sets result.gradient_norm and the norm of a field, and leaves F in s->direction, unless the
 * method needs only the norm. */
vmin_error vmin_measure_iterate(vmin_solver *s);

/* Compares compiled code with the user's at the iterate, which is evaluated anew if they differ. */
vmin_error vmin_audit(vmin_solver *s, bool *changed);

/* Records the iterate, shows it to on_step, and decides whether to stop. */
vmin_error vmin_arrive(vmin_solver *s, double step);

#endif
