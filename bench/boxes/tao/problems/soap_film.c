/* As examples/soap_film.lua. */
#include "../peer.h"

static jet area(double square)
{
    const double root = sqrt(1 + square), inverse = 1 / root;
    return (jet){root, inverse / 2, -inverse * inverse * inverse / 4};
}

static double scherk(const double *x)
{
    return log(cos(x[1]) / cos(x[0]));
}

const problem PROBLEM = {
    .dimension = 2,
    .low = -1.2,
    .high = 1.2,
    .stretching = area,
    .boundary = scherk,
    .tuning = "-accuracy 2e-6",
};
