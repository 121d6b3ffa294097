/* The time limit and interruptions.
 *
 * A run that is due ends after its step. If the step goes on, the run halts: from then on every
 * poll and every large allocation fails, and parallel jobs are left unfinished. Whatever was
 * computed since is worthless, so the driver asks vmin_is_halted, and not the error, what happened.
 * None of these functions is for use inside a parallel task. */
#ifndef VMIN_ALARM_H
#define VMIN_ALARM_H

#include "core/context.h"

/* Brings the limit forward to `seconds` after `origin`, a time on vmin_clock. */
void vmin_limit_time(vmin_alarm *alarm, double origin, double seconds);

/* Whether the run is past its limit, or has been interrupted. */
bool vmin_is_due(const vmin_context *context);

/* Whether the work must be given up now. It halts the run if so. */
bool vmin_must_halt(const vmin_context *context);

/* The same as an error, for every long loop to ask. It also gives the host its turn. */
vmin_error vmin_poll(const vmin_context *context);

/* A poll for a loop whose rounds are short: it counts their multiplications in *work. */
vmin_error vmin_poll_after(const vmin_context *context, double multiplications, double *work);

bool vmin_is_halted(const vmin_context *context);

/* Ends a halt, and allows a moment for describing the result. */
void vmin_allow_moment(vmin_context *context);

/* While the alarm is muted the run neither halts nor counts as halted. Returns the old setting. */
bool vmin_mute_alarm(vmin_context *context, bool muted);

#endif
