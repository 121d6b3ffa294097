/* The points that lie within a problem's bounds. */
#ifndef VMIN_FEASIBLE_H
#define VMIN_FEASIBLE_H

#include "core/problem.h"

bool vmin_is_feasible(const vmin_problem *problem, const double *x);

/* Moves x to the nearest such point, and tells whether that was a move. */
bool vmin_project(const vmin_problem *problem, double *x);

/* The distance from x[i] to its nearer bound; infinite if the problem has none. */
double vmin_clearance(const vmin_problem *problem, const double *x, size_t i);

/* Moves the entries that lie on a bound a little way in. False if there are none. */
bool vmin_move_off_bounds(const vmin_problem *problem, double *x);

/* The largest size of a finite bound, or 0. */
double vmin_farthest_bound(const vmin_problem *problem);

/* Zeroes the entries of a gradient at x that push against a bound on which x lies. */
void vmin_drop_resisted(const vmin_problem *problem, const double *x, double *g);

#endif
