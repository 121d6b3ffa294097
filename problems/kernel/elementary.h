/* Functions of libm over arrays. Unlike its own vector forms, these give the same bits on every
 * instruction set. exp, log and log1p are within 2 units in the last place of libm's, and the rest
 * within 4. Zeros, infinities and NaN come out as they do there. */
#ifndef VMIN_ELEMENTARY_H
#define VMIN_ELEMENTARY_H

#include "problems/kernel/operation.h"

#include <stddef.h>

/* out = the operation on a and b, and overlaps neither. A unary one must still be given a b. False,
 * with nothing done, if it has no such form. */
bool vmin_compute_each(vmin_opcode code, size_t count, const double *a, const double *b,
                       double *out);

#endif
