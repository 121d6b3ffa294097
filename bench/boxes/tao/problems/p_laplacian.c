/* As bench/boxes/p_laplacian.lua. */
#include "../peer.h"

static jet cube(double square)
{
    const double root = sqrt(square);
    return (jet){square * root / 3, root / 2, 0.25 / root};
}

static jet unit_load(double u)
{
    return (jet){-u, -1, 0};
}

const problem PROBLEM = {
    .dimension = 2,
    .high = 1,
    .stretching = cube,
    .potential = unit_load,
    .tuning = "-accuracy 2e-6 -tao_nls_ksp_rtol 1e-2",
};
