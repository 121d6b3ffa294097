/* Sparse symmetric matrices of small dense blocks: a row and a column of blocks for each node. */
#ifndef VMIN_BLOCKS_H
#define VMIN_BLOCKS_H

#include "core/context.h"

#include <stdint.h>

/* The number of a node or a cell. */
typedef uint32_t vmin_index;

/* Both triangles are stored, and every diagonal block. Vectors have `width` entries for each node
 * in turn. It owns its arrays, and all zeros is an empty matrix. */
typedef struct {
    size_t nodes;
    int width;
    size_t *row_start;  /* nodes + 1 offsets into `column` */
    vmin_index *column; /* rising within each row */
    double *value;      /* width * width for each entry of `column`, by rows */
} vmin_blocks;

/* Zeros wherever two nodes share one of `count` cliques, which have `size` nodes each. */
vmin_error vmin_blocks_from_cliques(vmin_context *context, size_t nodes, int width,
                                    const vmin_index *cliques, size_t count, int size,
                                    vmin_blocks *a);

void vmin_blocks_release(vmin_blocks *a);

/* Where a block is in `column`. It must be there. */
size_t vmin_blocks_find(const vmin_blocks *a, size_t row, size_t column);

/* A node's own block, among the values. */
double *vmin_blocks_diagonal(const vmin_blocks *a, size_t node);

/* How many numbers are stored. */
size_t vmin_blocks_entries(const vmin_blocks *a);

/* out = A x, but zero wherever `held` is set. The held entries of x take part. It may be NULL. */
void vmin_blocks_product(const vmin_context *context, const vmin_blocks *a, const bool *held,
                         const double *x, double *out);

/* The same for an x with zeros where it is held. Those columns of A need not even be finite. */
void vmin_blocks_product_without(const vmin_context *context, const vmin_blocks *a,
                                 const bool *held, const double *x, double *out);

#endif
