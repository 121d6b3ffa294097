/* Memory that Lua's collector cannot see. */
#ifndef VMIN_LUA_MEMORY_H
#define VMIN_LUA_MEMORY_H

#include "core/context.h"

#include <lua.h>

/* Counts what a userdata holds in C, or a loop that makes such values would fill the memory. */
void vmin_charge_collector(lua_State *L, double bytes);

/* Raises as vmin_require_room fails, unless there is room, if need be after a collection. */
void vmin_check_room(lua_State *L, double bytes, const char *advice, const char *subject, ...)
    VMIN_PRINTF(4, 5);

#endif
