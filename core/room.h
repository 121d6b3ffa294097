/* How much memory there is. An allocation may succeed and the process be killed when it is used, so
 * whatever is large asks first. */
#ifndef VMIN_ROOM_H
#define VMIN_ROOM_H

#include "core/context.h"

/* The bytes that the process can still fill: the least of what the machine has free, with its swap,
 * what its control groups allow, and what `ulimit -v` and `ulimit -d` do. If `wanted` is too little
 * to be worth asking the system about, it is the answer. */
double vmin_room_for(double wanted);

/* The same for addresses alone, as a thread's stack takes them; infinite if they have no limit. */
double vmin_address_room(void);

/* The bytes that the process has been given and has not yet touched, or 0 if that is unknown. */
double vmin_untouched_memory(void);

/* Fails unless there is room, with "<subject> 80 GB of memory, but only 23 GB are free", and
 * then the advice. The subject, in printf's format, ends with "needs" or the like. */
vmin_error vmin_require_room(vmin_context *context, double bytes, const char *advice,
                             const char *subject, ...) VMIN_PRINTF(4, 5);

/* For the tests: what the control groups in the list at `groups` allow, with their files under
 * `root`. Infinite if they set no limit. */
double vmin_group_room(const char *groups, const char *root);

#endif
