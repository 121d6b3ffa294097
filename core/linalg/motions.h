/* The motions that cost a body no energy, and that every level of multigrid must be able to make.
 */
#ifndef VMIN_MOTIONS_H
#define VMIN_MOTIONS_H

#include "core/linalg/aggregates.h"
#include "core/linalg/matrix.h"

/* What the entries of a node mean: the first `components` are translations. With points, of as
 * many coordinates, any further entries are rotations about the node's point. */
typedef struct {
    int components;
    double *points; /* the caller's to free; NULL if nothing rotates */
} vmin_motions;

/* Those of a matrix's own nodes. `points` may be NULL. */
vmin_error vmin_motions_create(vmin_context *context, const vmin_blocks *a, const double *points,
                               int dimension, vmin_motions *motions);

/* Those of the columns of a transfer: each lies where it has its largest share. */
vmin_error vmin_motions_inject(vmin_context *context, const vmin_matrix *transfer,
                               vmin_motions fine, vmin_motions *coarse);

/* Those of the aggregates of some nodes, which turn about their centres. */
vmin_error vmin_motions_gather(vmin_context *context, const vmin_aggregates *aggregates,
                               size_t nodes, vmin_motions fine, vmin_motions *coarse);

#endif
