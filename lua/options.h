/* Options from Lua tables, and the callbacks that they hold. */
#ifndef VMIN_LUA_OPTIONS_H
#define VMIN_LUA_OPTIONS_H

#include "core/linalg/inverse.h"
#include "core/options.h"
#include "lua/kind.h"

/* All that one solve holds on the Lua side. */
typedef struct {
    vmin_host host;
    const vmin_kind *kind;
    vmin_options options;
    const char *given_metric; /* "matrix" or "function" */
    vmin_inverse inverse;     /* owned: of a matrix that is the metric */
    bool resumes; /* from an earlier answer, so a kind need not labour over its own start */
} vmin_setup;

/* Lays the options in the table at `index`, which may be nil, over those read so far. Keys in
 * `extra`, which ends with NULL, are left to the caller. */
void vmin_read_options(lua_State *L, vmin_setup *setup, int index, const char *const *extra);

/* Once the problem is built: reads a matrix that was given as the metric. */
void vmin_read_metric(lua_State *L, vmin_setup *setup);

/* Pushes an array of { name, type, choices, default, expected, help }, for the command. */
void vmin_push_option_table(lua_State *L);

#endif
