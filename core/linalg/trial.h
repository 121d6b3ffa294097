/* Tries a preconditioner on noise: is the matrix definite, and how many iterations will it take? */
#ifndef VMIN_TRIAL_H
#define VMIN_TRIAL_H

#include "core/linalg/blocks.h"
#include "core/linalg/cg.h"

/* Set the first three, which are borrowed, and leave zeros in the rest. */
typedef struct {
    vmin_space space;
    const vmin_blocks *a;
    const bool *held;
    double *diagonal; /* of A, with zeros where it is held */
    double *residual, *x;
} vmin_trial;

/* Reads the diagonal, as must be done whenever the matrix has changed. */
vmin_error vmin_trial_read(vmin_trial *trial);

/* Applies the cycle once. Clears *definite if that shows A to be singular or indefinite. */
vmin_error vmin_trial_start(vmin_trial *trial, vmin_operator cycle, bool *definite);

/* Goes on by conjugate gradients, and estimates the iterations that six digits take. */
vmin_error vmin_trial_finish(vmin_trial *trial, vmin_operator cycle, double *iterations,
                             bool *definite);

void vmin_trial_release(vmin_trial *trial);

#endif
