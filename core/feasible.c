#include "core/feasible.h"

#include <math.h>

bool vmin_is_feasible(const vmin_problem *problem, const double *x)
{
    bool outside = false;
    for (size_t i = 0; problem->lower && i < problem->space.size; i++)
        outside |= x[i] < problem->lower[i] || x[i] > problem->upper[i];
    return !outside;
}

bool vmin_project(const vmin_problem *problem, double *x)
{
    bool moved = false;
    for (size_t i = 0; problem->lower && i < problem->space.size; i++) {
        const double low = problem->lower[i], high = problem->upper[i];
        moved |= x[i] < low || x[i] > high;
        x[i] = x[i] < low ? low : x[i] > high ? high : x[i];
    }
    return moved;
}

double vmin_clearance(const vmin_problem *problem, const double *x, size_t i)
{
    return problem->lower ? fmin(x[i] - problem->lower[i], problem->upper[i] - x[i]) : INFINITY;
}

bool vmin_move_off_bounds(const vmin_problem *problem, double *x)
{
    bool moved = false;
    for (size_t i = 0; problem->lower && i < problem->space.size; i++) {
        const double low = problem->lower[i], high = problem->upper[i];
        if (low == high || (x[i] != low && x[i] != high)) continue;
        const double distance = fmin(high - low, fmax(1, fabs(x[i]))) / 100;
        x[i] += x[i] == low ? distance : -distance;
        moved = true;
    }
    return moved;
}

double vmin_farthest_bound(const vmin_problem *problem)
{
    double farthest = 0;
    for (size_t i = 0; problem->lower && i < problem->space.size; i++) {
        if (isfinite(problem->lower[i])) farthest = fmax(farthest, fabs(problem->lower[i]));
        if (isfinite(problem->upper[i])) farthest = fmax(farthest, fabs(problem->upper[i]));
    }
    return farthest;
}

void vmin_drop_resisted(const vmin_problem *problem, const double *x, double *g)
{
    for (size_t i = 0; problem->lower && i < problem->space.size; i++)
        if (x[i] == (g[i] > 0 ? problem->lower[i] : problem->upper[i])) g[i] = 0;
}
