/* The coarse matrix P' A P of a sparse matrix of blocks. Each row of P' A is used as soon as it is
 * formed, so that product is never stored. */
#ifndef VMIN_PROJECTION_H
#define VMIN_PROJECTION_H

#include "core/linalg/interpolation.h"

/* Start with zeros. */
typedef struct {
    vmin_blocks coarse;
    size_t *column_start; /* P by columns: where each begins in the next two */
    vmin_index *row;
    size_t *position;
    size_t longest; /* of the rows of P' A */
} vmin_projection;

/* Finds the pattern. Gives up, and leaves `coarse` empty, if the product looks like taking more
 * than `most_work` products of blocks. */
vmin_error vmin_projection_plan(vmin_context *context, const vmin_blocks *a,
                                const vmin_interpolation *p, double most_work,
                                vmin_projection *projection);

/* Sets the values, from A without the rows and columns that are `held`. */
vmin_error vmin_projection_form(vmin_context *context, const vmin_blocks *a, const bool *held,
                                const vmin_interpolation *p, vmin_projection *projection);

void vmin_projection_release(vmin_projection *projection);

#endif
