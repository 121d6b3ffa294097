/* The least curvature of a field, through the problem's preconditioner. */
#ifndef VMIN_SOFTEST_H
#define VMIN_SOFTEST_H

#include "core/linalg/lanczos.h"
#include "core/solver.h"

/* Needs vmin_has_pencil. Takes what a brief run of Lanczos left in *found and `vector`, and lowers
 * `lowest` and its vector. If it then shows an m > 0 near that, it sets m and `settled`. */
vmin_error vmin_settle_softest(vmin_solver *s, const vmin_lanczos_task *task, vmin_spectrum *found,
                               double *vector);

#endif
