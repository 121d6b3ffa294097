/* The points that lie within a problem's bounds. */
#ifndef VMIN_FEASIBLE_H
#define VMIN_FEASIBLE_H

#include "core/problem.h"

bool vmin_is_feasible(const vmin_problem *problem, const double *x);

/* Moves x to the nearest such point, and tells whether that was a move. */
bool vmin_project(const vmin_problem *problem, double *x);

#endif
