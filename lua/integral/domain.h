/* Domains in Lua: vmin.interval and vmin.box. */
#ifndef VMIN_LUA_INTEGRAL_DOMAIN_H
#define VMIN_LUA_INTEGRAL_DOMAIN_H

#include "problems/element/grid.h"

#include <lua.h>

/* Adds `interval` and `box` to the module, which is on top of the stack. */
void vmin_open_domains(lua_State *L);

/* Reads the `domain` at index, with every side free. It raises for a fault. */
void vmin_read_domain(lua_State *L, int index, vmin_grid *grid);

/* Whether the value at index was made by vmin.interval or vmin.box. */
bool vmin_is_grid(lua_State *L, int index);

/* Raises if so many nodes, at so many bytes each, cannot fit in memory. */
void vmin_check_nodes(lua_State *L, const char *name, double nodes, double bytes);

#endif
