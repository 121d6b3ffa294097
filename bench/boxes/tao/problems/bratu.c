/* As bench/boxes/bratu.lua. */
#include "../peer.h"

static jet heat(double u)
{
    const double value = -6 * exp(u);
    return (jet){value, value, value};
}

const problem PROBLEM = {
    .dimension = 2,
    .high = 1,
    .potential = heat,
    .tuning = "-accuracy 3e-5 -tao_nls_ksp_rtol 1e-6",
};
