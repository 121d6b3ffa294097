/* As bench/boxes/obstacle.lua. */
#include "../peer.h"

static double radial_solution(const double *x)
{
    return -0.680259411891719 * log(hypot(x[0], x[1]) / 2);
}

static double ball(const double *x)
{
    const double square = 1 - x[0] * x[0] - x[1] * x[1];
    return square > 0 ? sqrt(square) : PETSC_NINFINITY;
}

const problem PROBLEM = {
    .dimension = 2,
    .low = -2,
    .high = 2,
    .boundary = radial_solution,
    .lower = ball,
    .tuning = "-accuracy 1e-5 -tao_type tron -tao_tron_maxgpits 1 -tao_subset_type mask -galerkin",
};
