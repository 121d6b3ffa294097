/* As bench/boxes/semilinear.lua. */
#include "../peer.h"

static jet reaction(double u)
{
    return (jet){u * u * u * u / 4 - 100 * u, u * u * u - 100, 3 * u * u};
}

const problem PROBLEM = {
    .dimension = 3,
    .high = 1,
    .potential = reaction,
    .tuning = "-accuracy 3e-5",
};
