/* A stencil without the rows and columns of some nodes, such as those that rest on an obstacle. */
#ifndef VMIN_TRUNCATION_H
#define VMIN_TRUNCATION_H

#include "core/linalg/stencil.h"

/* Cuts the held nodes loose, and leaves each a diagonal entry that is all but zero. The Galerkin
 * product of the result is then that of an interpolation which vanishes on them, and is definite
 * even where a coarse node has nothing left to move. `truncated` starts as zeros, and later calls
 * for the same stencil reuse it. */
vmin_error vmin_stencil_truncate(vmin_context *context, const vmin_stencil *stencil,
                                 const bool *held, vmin_stencil *truncated);

#endif
