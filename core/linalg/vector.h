/* Operations on whole vectors. Sums run over fixed blocks in a fixed order, so the number of
 * threads changes no bit. An output may be one of the inputs. */
#ifndef VMIN_VECTOR_H
#define VMIN_VECTOR_H

#include "core/context.h"

#include <stdint.h>

typedef struct {
    vmin_context *context;
    size_t size;
} vmin_space;

/* Gives *vector zeroed memory, for vmin_free, unless it has memory already. */
vmin_error vmin_reserve(const vmin_space *space, double **vector);

void vmin_zero(const vmin_space *space, double *x);
void vmin_copy(const vmin_space *space, const double *x, double *out);

/* out = a x */
void vmin_scale(const vmin_space *space, double a, const double *x, double *out);

/* out = x + a y */
void vmin_add(const vmin_space *space, const double *x, double a, const double *y, double *out);

/* Zeroes the marked entries. `marks` may be NULL. */
void vmin_mask(const vmin_space *space, const bool *marks, double *v);

double vmin_dot(const vmin_space *space, const double *x, const double *y);

/* The same over a few thousand entries, on the calling thread. */
double vmin_short_dot(size_t count, const double *x, const double *y);

/* out = x + a y, and then (out, z), in one pass. */
double vmin_add_dot(const vmin_space *space, const double *x, double a, const double *y,
                    double *out, const double *z);

/* max |x[i]|, or NaN if an entry is NaN. */
double vmin_largest(const vmin_space *space, const double *x);

/* max |x[i]| / max(|y[i]|, fraction * least[i]), for positive `least`. */
double vmin_largest_ratio(const vmin_space *space, const double *x, const double *y,
                          double fraction, const double *least);

/* Uniform on [-1, 1), from a seed that it advances. */
double vmin_random(uint64_t *seed);
void vmin_randomise(const vmin_space *space, uint64_t *seed, double *x);

#endif
