/* Smoothed aggregation. Each aggregate moves rigidly, and one step of Jacobi's method smooths that
 * motion into the interpolation. */
#ifndef VMIN_AGGREGATION_H
#define VMIN_AGGREGATION_H

#include "core/linalg/gauss_seidel.h"
#include "core/linalg/interpolation.h"
#include "core/linalg/rigid.h"

typedef struct {
    const vmin_blocks *a;
    const vmin_gauss_seidel *smoother; /* loaded from A */
    const vmin_aggregates *aggregates;
    vmin_rigid fine, coarse;
    bool spreads; /* if not, each node keeps to its own aggregate, and P' A P has no fill */
} vmin_aggregation;

vmin_error vmin_aggregation_interpolate(vmin_context *context, const vmin_aggregation *from,
                                        vmin_interpolation *p);

#endif
