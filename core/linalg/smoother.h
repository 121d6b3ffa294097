/* The two halves of a V-cycle on one level. Both are Gauss-Seidel, row after row and red-black
 * within a row, and the second is the transpose of the first. */
#ifndef VMIN_SMOOTHER_H
#define VMIN_SMOOTHER_H

#include "core/linalg/coarsening.h"

typedef struct {
    const vmin_stencil *stencil; /* with a positive diagonal */
    const vmin_coarsening *coarsening;
    const double *b;
    double *x;
    double *coarse_b;
    const double *coarse_x;
    double *scratch;
    /* For each slab, which one thread works through: 1 + the place in a thin stencil of the row
     * whose inverse diagonal is in that thread's scratch, or 0. */
    size_t inverted[VMIN_MOST_SLABS];
} vmin_smoother;

/* The numbers of scratch that each thread needs, for rows of this length. */
size_t vmin_smoother_scratch(size_t length);

/* Smooths from x = 0, and sets coarse_b = P^T (b - A x). */
void vmin_smooth_down(vmin_context *context, vmin_smoother *smoother);

/* Adds P coarse_x to x, and smooths. */
void vmin_smooth_up(const vmin_context *context, vmin_smoother *smoother);

#endif
