/* L D L' for a matrix of blocks that lies close to its diagonal as it is numbered. It needs no
 * order, no copy and no index. */
#ifndef VMIN_NARROW_H
#define VMIN_NARROW_H

#include "core/linalg/blocks.h"

typedef struct {
    size_t size, reach;
    double *rows; /* for each unknown `reach` multipliers, and then the inverse of its pivot */
    double least_share; /* that any pivot has of its diagonal entry */
} vmin_narrow;

/* Leaves `rows` NULL if the matrix is not narrow. The caller frees them. */
vmin_error vmin_narrow_plan(vmin_context *context, const vmin_blocks *a, vmin_narrow *narrow);

/* Factorises A without what is held, and tells whether every pivot is positive. */
bool vmin_narrow_factorise(vmin_narrow *narrow, const vmin_blocks *a, const bool *held);

/* x = A^-1 b, with zeros where entries are held; b is not read there. */
void vmin_narrow_solve(const vmin_narrow *narrow, const bool *held, const double *b, double *x);

#endif
