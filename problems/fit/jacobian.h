/* The Jacobian of a function with many values. Each replaces *jacobian, in which a slope that is
 * not finite is zero. */
#ifndef VMIN_FIT_JACOBIAN_H
#define VMIN_FIT_JACOBIAN_H

#include "core/linalg/matrix.h"
#include "problems/kernel/tape.h"

/* Of a tape's outputs, at its current values. Each row is swept back over just the nodes that it
 * depends on. If rows share so many that a sweep forward for each column is cheaper, that is done
 * instead, and *by_columns, which begins false, remembers it. */
vmin_error vmin_tape_jacobian(const vmin_tape *tape, bool *by_columns, vmin_matrix *jacobian);

typedef struct {
    vmin_context *context;
    /* Some r[i] is not finite outside the domain. */
    vmin_error (*evaluate)(void *data, const double *x, double *r);
    void *data;
    size_t rows, columns;
    const double *scale; /* the length on which each unknown is measured; 0 for one that is fixed */
} vmin_sampled_residuals;

/* By extrapolated differences, one-sided at the edge of the domain. r is the value at x, whose
 * entries are changed and then restored. *error estimates the norm of the error in J'r, and is not
 * finite if some column could not be found. */
vmin_error vmin_difference_jacobian(const vmin_sampled_residuals *f, double *x, const double *r,
                                    vmin_matrix *jacobian, double *error);

#endif
