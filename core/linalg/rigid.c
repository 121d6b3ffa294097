#include "core/linalg/rigid.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Interpolations are kept in single precision, so lengths are measured by the size of the body. */
vmin_error vmin_rigid_create(vmin_context *context, const vmin_blocks *a, const double *points,
                             int dimension, vmin_rigid *motions)
{
    *motions = (vmin_rigid){a->width, NULL};
    if (!points || dimension != a->width || dimension == 1) return VMIN_OK;
    const size_t axes = (size_t)dimension, size = a->nodes * axes;
    double *copy = motions->points = vmin_allocate(context, size, sizeof *copy), extent = DBL_MIN;
    if (!copy) return VMIN_ERROR_MEMORY;
    for (size_t i = 0; i < size; i += axes)
        for (size_t k = 0; k < axes; k++) {
            copy[i + k] = points[i + k] - points[k];
            if (fabs(copy[i + k]) > extent) extent = fabs(copy[i + k]);
        }
    for (size_t i = 0; i < size; i++) copy[i] /= extent;
    return VMIN_OK;
}

/* After the points comes a spare number for each node. */
static vmin_error allocate_like(vmin_context *context, vmin_rigid fine, size_t nodes,
                                vmin_rigid *coarse)
{
    *coarse = (vmin_rigid){fine.components, NULL};
    if (!fine.points) return VMIN_OK;
    coarse->points = vmin_allocate(context, nodes, ((size_t)fine.components + 1) * sizeof(double));
    return coarse->points ? VMIN_OK : VMIN_ERROR_MEMORY;
}

vmin_error vmin_rigid_inject(vmin_context *context, const vmin_matrix *transfer, vmin_rigid fine,
                             vmin_rigid *coarse)
{
    const vmin_error error = allocate_like(context, fine, transfer->columns, coarse);
    if (!coarse->points) return error;
    const size_t axes = (size_t)fine.components;
    double *largest = coarse->points + transfer->columns * axes;
    for (size_t i = 0; i < transfer->rows; i++)
        for (size_t q = transfer->row_start[i]; q < transfer->row_start[i + 1]; q++) {
            const size_t j = transfer->column[q];
            if (transfer->value[q] <= largest[j]) continue;
            largest[j] = transfer->value[q];
            memcpy(coarse->points + j * axes, fine.points + i * axes, axes * sizeof(double));
        }
    return VMIN_OK;
}

vmin_error vmin_rigid_gather(vmin_context *context, const vmin_aggregates *aggregates, size_t nodes,
                             vmin_rigid fine, vmin_rigid *coarse)
{
    const vmin_error error = allocate_like(context, fine, aggregates->count, coarse);
    if (!coarse->points) return error;
    const size_t axes = (size_t)fine.components;
    double *members = coarse->points + aggregates->count * axes;
    for (size_t i = 0; i < nodes; i++) {
        if (aggregates->of[i] == VMIN_NO_AGGREGATE) continue;
        double *centre = coarse->points + aggregates->of[i] * axes;
        const double share = 1 / ++members[aggregates->of[i]];
        for (size_t k = 0; k < axes; k++)
            centre[k] += share * (fine.points[i * axes + k] - centre[k]);
    }
    return VMIN_OK;
}
