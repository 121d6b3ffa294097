/* Products with the Hessian of a tape, forward over reverse, from partials that are stored once. */
#ifndef VMIN_KERNEL_HESSIAN_H
#define VMIN_KERNEL_HESSIAN_H

#include "problems/kernel/tape.h"

typedef struct vmin_tape_link vmin_tape_link;
typedef struct vmin_bend vmin_bend;

/* Start with zeros. It keeps nothing of the tape, which may go on to other points. */
typedef struct {
    vmin_tape_link *links; /* first derivatives, for every node */
    vmin_bend *bends;      /* second derivatives, for the nodes that have any */
    double *tangents, *adjoints;
    size_t inputs, size, bend_count, capacity, bend_capacity;
} vmin_tape_hessian;

/* Takes the tape as it stands after vmin_tape_reverse. */
vmin_error vmin_tape_hessian_prepare(vmin_tape_hessian *hessian, const vmin_tape *tape);
void vmin_tape_hessian_apply(const vmin_tape_hessian *hessian, const double *h, double *out);
void vmin_tape_hessian_release(vmin_tape_hessian *hessian);

#endif
