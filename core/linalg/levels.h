/* The levels of multigrid for a sparse matrix of blocks, and the cycle through them. */
#ifndef VMIN_LEVELS_H
#define VMIN_LEVELS_H

#include "core/linalg/hierarchy.h"

/* One level, which owns those below it. */
typedef struct vmin_level vmin_level;

/* Borrows the matrix, `held`, which has a flag for every entry, and what the hints point to. A
 * coarse level is the last if its factor takes at most `bottom_work` multiplications. */
vmin_error vmin_levels_create(vmin_context *context, const vmin_blocks *a, const bool *held,
                              vmin_hierarchy_hints hints, double bottom_work, vmin_level **top);

/* Takes in the current values and flags. The interpolations are chosen at the first call that gets
 * as far as them, and then kept. `diagonal` is that of A, with zeros where it is held. */
vmin_error vmin_levels_update(vmin_level *top, const double *diagonal, bool *definite);

/* As vmin_hierarchy_cycle. */
vmin_error vmin_levels_cycle(vmin_level *top, const double *b, double *x);

/* NULL is allowed. */
void vmin_levels_destroy(vmin_level *top);

#endif
