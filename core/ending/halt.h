/* How a run ends when time is up, or it is interrupted. */
#ifndef VMIN_HALT_H
#define VMIN_HALT_H

#include "core/solver.h"

/* Ends the run between steps, if it is due. `advice` follows "Raise `max_seconds`". */
void vmin_end_if_due(vmin_solver *s, const char *advice);

/* Takes what a stage of the run returned. If the run has halted, it drops whatever the stage
 * concluded, ends the run at its last iterate, and gives no error. A coarse run gives the error. */
vmin_error vmin_end_if_halted(vmin_solver *s, vmin_error error);

/* Leaves the iterate unchecked, because of a halt. */
void vmin_forgo_check(vmin_solver *s);

#endif
