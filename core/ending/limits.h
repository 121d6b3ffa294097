/* Endings that are no success: the user's limits, and a run that is going nowhere. */
#ifndef VMIN_LIMITS_H
#define VMIN_LIMITS_H

#include "core/solver.h"

/* Ends the run at max_iterations or max_seconds, or if it is interrupted. */
void vmin_test_limits(vmin_solver *s);

/* Ends a regularised run whose residual is still above the noise. */
void vmin_report_noise_unreached(vmin_solver *s, vmin_status status);

/* Ends the run if x or f is about to leave the range of a double. */
void vmin_test_runaway(vmin_solver *s);

/* For a run that is stuck: ends it as unbounded if it has been falling into a pole, as of log x. */
void vmin_test_pole(vmin_solver *s);

/* Whether x has gone far past its start while |F| did not fall, or went on growing while f hardly
 * did. Far enough out, rounding makes a pit of any slope or valley. */
bool vmin_has_drifted(const vmin_solver *s);

/* Ends the run as stalled, on a slope that flattens for ever. */
void vmin_report_runaway(vmin_solver *s);

#endif
