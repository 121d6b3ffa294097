/* exp and log over arrays. Unlike libm's vector forms, these give the same bits on every
 * instruction set. They are within 2 units in the last place, and treat zeros, infinities and NaN
 * as libm does. `out` overlaps no input. */
#ifndef VMIN_ELEMENTARY_H
#define VMIN_ELEMENTARY_H

#include <stddef.h>

void vmin_exp_each(size_t count, const double *x, double *out);
void vmin_log_each(size_t count, const double *x, double *out);
void vmin_log1p_each(size_t count, const double *x, double *out);

#endif
