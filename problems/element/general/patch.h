/* The simplices that one term is integrated over, and the layout that samples them. */
#ifndef VMIN_PATCH_H
#define VMIN_PATCH_H

#include "problems/element/general/nodes.h"
#include "problems/element/sampler.h"

/* Start with zeros. */
typedef struct vmin_patch {
    const vmin_nodes *nodes;
    int dimension, size; /* of a simplex: the second counts its nodes */
    size_t count;
    const vmin_index *items; /* the nodes of each in turn */
    vmin_index *owned;       /* the same, unless they are borrowed */

    /* Slabs are runs of simplices, and those of one colour share no node. */
    size_t slab_length, slab_count;
    int colours[VMIN_MOST_SLABS];

    /* By strip, pair of nodes and simplex: where in its row the pair's block is. */
    uint8_t *offsets;
} vmin_patch;

/* All the cells if `group` is NULL. Otherwise a region, or a side. */
vmin_error vmin_patch_open(vmin_context *context, const vmin_nodes *nodes, const vmin_group *group,
                           bool is_side, vmin_patch *patch);
void vmin_patch_release(vmin_patch *patch);

void vmin_patch_sweep(const vmin_sampler *sampler, bool alone, vmin_strip_visitor *visit,
                      void *data);

/* frame.c */
extern const vmin_layout vmin_patch_layout;

/* A line more than a strip, so that rows do not compete for the same places in the cache. */
typedef double vmin_frame_row[VMIN_BLOCK + 8];

/* What a block knows of the simplices of its strip. */
typedef struct {
    vmin_frame_row corners[VMIN_CELL_NODES][VMIN_AXES]; /* the first, and the others less it */
    vmin_frame_row jacobian[VMIN_AXES][VMIN_AXES], inverse[VMIN_AXES][VMIN_AXES];
    vmin_frame_row measure, weights;
    vmin_frame_row basis[VMIN_CELL_NODES][VMIN_DERIVATIVES]; /* at the point, differentiated in x */
    vmin_frame_row weighted[VMIN_DERIVATIVES][VMIN_DERIVATIVES], partial[VMIN_DERIVATIVES];
    /* By component and node, the field: as `corners`, but slopes are whole. Then the sums that are
     * on their way into the gradient or the Hessian. */
    vmin_frame_row rows[];
} vmin_frame;

/* How many derivatives an integrand takes of each component, with the value among them. */
static inline int vmin_derivative_count(const vmin_argument_list *list)
{
    return list->count / list->components;
}

vmin_frame_row *vmin_frame_sums(const vmin_sampler *sampler, vmin_frame *frame);

/* The two last steps of loading a block: from a field to the rows, and on to the arguments. */
void vmin_frame_gather(const vmin_sampler *sampler, vmin_block *block, const double *x);
void vmin_frame_interpolate(const vmin_sampler *sampler, vmin_block *block, vmin_inputs wanted);

/* stiffness.c. Adds the Hessian at x to a matrix of as many components, on the mesh's pattern. */
vmin_error vmin_add_hessian(const vmin_sampler *sampler, const double *x, vmin_blocks *matrix);

/* Adds the product of the Hessian at x with h, at fixed nodes too. It takes h's derivatives before
 * it scales them, and so loses fewer digits than the matrix does. */
vmin_error vmin_add_hessian_product(const vmin_sampler *sampler, const double *x, const double *h,
                                    double *out);

#endif
