#include "core/parallel.h"

#include "core/feasible.h"

#include <math.h>

VMIN_VECTORISED static bool has_outside(size_t size, const double *lower, const double *upper,
                                        const double *x)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++) count += (x[i] < lower[i]) | (x[i] > upper[i]);
    return count > 0;
}

bool vmin_is_feasible(const vmin_problem *problem, const double *x)
{
    return !problem->lower || !has_outside(problem->space.size, problem->lower, problem->upper, x);
}

VMIN_VECTORISED static bool project(size_t size, const double *lower, const double *upper,
                                    double *restrict x)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        const double low = lower[i], high = upper[i], raised = x[i] < low ? low : x[i];
        count += (x[i] < low) | (x[i] > high);
        x[i] = raised > high ? high : raised;
    }
    return count > 0;
}

bool vmin_project(const vmin_problem *problem, double *x)
{
    return problem->lower && project(problem->space.size, problem->lower, problem->upper, x);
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
        const double low = fabs(problem->lower[i]), high = fabs(problem->upper[i]);
        if (low > farthest && low < INFINITY) farthest = low;
        if (high > farthest && high < INFINITY) farthest = high;
    }
    return farthest;
}

void vmin_drop_resisted(const vmin_problem *problem, const double *x, double *g)
{
    for (size_t i = 0; problem->lower && i < problem->space.size; i++)
        if (x[i] == (g[i] > 0 ? problem->lower[i] : problem->upper[i])) g[i] = 0;
}
