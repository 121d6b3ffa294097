/* Operations on several vectors at once, in one pass over memory. They keep vector.h's promises. */
#ifndef VMIN_LINALG_BASIS_H
#define VMIN_LINALG_BASIS_H

#include "core/linalg/vector.h"

enum { VMIN_MOST_VECTORS = 20 };

/* with_x[k] = (vectors[k], x), and unless y is NULL with_y[k] = (vectors[k], y). */
void vmin_dots(const vmin_space *space, size_t count, double *const *vectors, const double *x,
               const double *y, double *with_x, double *with_y);

/* out = a x + the sum of weights[k] vectors[k]. It may be x, but none of the others. */
void vmin_combine(const vmin_space *space, double a, const double *x, size_t count,
                  const double *weights, double *const *vectors, double *out);

#endif
