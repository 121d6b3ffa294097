/* Finds the line at which two calls of a function part ways, for a note on what tracing missed. */
#ifndef VMIN_LUA_TRACE_FORK_H
#define VMIN_LUA_TRACE_FORK_H

#include "lua/host.h"

/* Makes the first call, or the second. It must not raise. */
typedef vmin_error vmin_fork_call(void *data, bool second);

/* Writes "file:line: " for the last line that both calls run. It leaves `place` as it is if they
 * run the same lines, or if the host has a debug hook of its own. */
vmin_error vmin_find_fork(vmin_host *host, vmin_fork_call *call, void *data,
                          char place[VMIN_PLACE_SIZE]);

#endif
