#include "core/feasible.h"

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
