/* A preconditioner for a sparse matrix: multigrid over the coarser versions that are given, then
 * over aggregates, with a factor at the bottom. Where a factor is faster, that is all of it.
 *
 * The cycle B is fixed, linear, symmetric and definite. If A is positive definite on the entries
 * that are not held, B is never above its inverse there. */
#ifndef VMIN_HIERARCHY_H
#define VMIN_HIERARCHY_H

#include "core/linalg/blocks.h"
#include "core/linalg/matrix.h"

typedef struct vmin_hierarchy vmin_hierarchy;

/* What is known beside the matrix. All of it is borrowed, and any may be absent. */
typedef struct {
    /* Sparse, and finest first. Each has a row for each node of one level, and interpolates every
     * component alike from the nodes of the next. */
    const vmin_matrix *transfers;
    size_t transfer_count;
    /* `dimension` coordinates for each node. If there are as many components, rotations are taken
     * to be nearly free, as translations always are. */
    const double *points;
    int dimension;
    bool wants_factor; /* multigrid does not suit, as for an equation of the fourth order */
} vmin_hierarchy_hints;

/* The matrix is borrowed. Its pattern is final, and its values are not yet read. */
vmin_error vmin_hierarchy_create(vmin_context *context, const vmin_blocks *a,
                                 vmin_hierarchy_hints hints, vmin_hierarchy **hierarchy);

/* Takes in the matrix's current values, without the rows and columns that are `held`: by boundary
 * values, or at a bound. That may be NULL, and is not kept. Clears *definite if the rest is seen
 * not to be positive definite, and there is then no cycle. What can be is reused from the last
 * time. */
vmin_error vmin_hierarchy_update(vmin_hierarchy *hierarchy, const bool *held, bool *definite);

/* x = B b, with zeros where entries are held; b is not read there. The two are distinct. */
vmin_error vmin_hierarchy_cycle(vmin_hierarchy *hierarchy, const double *b, double *x);

/* Whether the last update made a factor, so that B is the inverse to rounding. */
bool vmin_hierarchy_is_exact(const vmin_hierarchy *hierarchy);

/* NULL is allowed. */
void vmin_hierarchy_destroy(vmin_hierarchy *hierarchy);

#endif
