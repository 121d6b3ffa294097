/* Shows that a trace has missed nothing, so that its items need not all be compared with calls.
 *
 * A traced call and a plain one take the same steps unless the function does something that no
 * metamethod sees, or keeps a state. So every function that a trace enters is read for that. */
#ifndef VMIN_LUA_SUM_WITNESS_H
#define VMIN_LUA_SUM_WITNESS_H

#include "lua/sum/parts.h"

/* Runs `trace`, and tells whether all that it called was transparent. */
vmin_error vmin_witness_trace(vmin_lua_sum *s, vmin_error (*trace)(void *data), void *data,
                              bool *is_transparent);

/* Called by a trace just before it calls the user's function, and just after. */
void vmin_witness_attend(lua_State *L, bool attends);

#endif
