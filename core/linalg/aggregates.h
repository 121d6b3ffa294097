/* Groups the nodes of a sparse matrix into small, strongly coupled aggregates. */
#ifndef VMIN_AGGREGATES_H
#define VMIN_AGGREGATES_H

#include "core/linalg/blocks.h"

/* The aggregate of a node that is held, or that the smoother can deal with alone. */
#define VMIN_NO_AGGREGATE UINT32_MAX

/* Start with zeros. */
typedef struct {
    size_t count;
    vmin_index *of;    /* each node */
    double *coupling;  /* for each block of the matrix; zero on the diagonal */
    double *strongest; /* in each row */
} vmin_aggregates;

/* Couplings are judged by the first `components` entries of each node, which are alike in kind. */
vmin_error vmin_aggregates_create(vmin_context *context, const vmin_blocks *a, const bool *held,
                                  int components, vmin_aggregates *aggregates);

void vmin_aggregates_release(vmin_aggregates *aggregates);

#endif
