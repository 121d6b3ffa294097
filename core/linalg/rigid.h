/* The motions that cost a body no energy, which every level of multigrid must make. */
#ifndef VMIN_RIGID_H
#define VMIN_RIGID_H

#include "core/linalg/aggregates.h"
#include "core/linalg/matrix.h"

/* What the entries of a node mean: the first `components` are translations. With points, of as
 * many coordinates, any further entries are rotations about the node's point. */
typedef struct {
    int components;
    double *points; /* the caller's to free; NULL if nothing rotates */
} vmin_rigid;

/* Those of a matrix's own nodes. `points` may be NULL. */
vmin_error vmin_rigid_create(vmin_context *context, const vmin_blocks *a, const double *points,
                             int dimension, vmin_rigid *motions);

/* Those of the columns of a transfer: each lies where it has its largest share. */
vmin_error vmin_rigid_inject(vmin_context *context, const vmin_matrix *transfer, vmin_rigid fine,
                             vmin_rigid *coarse);

/* Those of the aggregates of some nodes, which turn about their centres. */
vmin_error vmin_rigid_gather(vmin_context *context, const vmin_aggregates *aggregates, size_t nodes,
                             vmin_rigid fine, vmin_rigid *coarse);

#endif
