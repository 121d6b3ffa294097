/* Derivatives from values alone, for a function that cannot be traced. */
#ifndef VMIN_DIFFERENCES_H
#define VMIN_DIFFERENCES_H

#include "core/context.h"

typedef struct {
    /* A value that is not finite means outside the domain. */
    vmin_error (*evaluate)(void *data, const double *x, double *value);
    void *data;
    size_t size;
    const double *typical; /* a size for each entry, such as the start; or NULL for ones */
} vmin_sampled_function;

/* The length on which entry k is measured at x: its own size, or near zero the typical one. */
double vmin_entry_scale(const vmin_sampled_function *f, const double *x, size_t k);

/* The longest of step, step/4, ... of which two fit beside x, as `fits` tells. It is 0 if the room
 * is no more than x's rounding, so that x is as good as fixed, and NaN if there is none. */
double vmin_find_room(bool (*fits)(void *data, double step), void *data, double x, double step);

/* Extrapolated central differences with a step chosen for each entry, one-sided at the edge of the
 * domain, and NaN if both sides are outside. `value` is f(x), and finite. *error estimates the
 * Euclidean norm of the error. Entries of x are changed and then restored. */
vmin_error vmin_difference_gradient(const vmin_sampled_function *f, double *x, double value,
                                    double *gradient, double *error);

/* Second differences, by rows, to about half the digits. An entry that they cannot find without
 * leaving the domain is zero. */
vmin_error vmin_difference_hessian(const vmin_sampled_function *f, double *x, double value,
                                   double *hessian);

#endif
