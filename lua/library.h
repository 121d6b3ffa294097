/* vmin.write, and the table that the module's own Lua files get as `...`. lua/write/write.lua
 * lists its fields.
 *
 * Those files have globals of their own: the basic functions, string, table, math and utf8. So they
 * need no io or os, and no global that a script changes can break them. */
#ifndef VMIN_LUA_LIBRARY_H
#define VMIN_LUA_LIBRARY_H

#include <lua.h>

/* Adds `write` to the module, which is on top of the stack. It loads no Lua file yet. */
void vmin_open_library(lua_State *L);

/* Pushes that table. */
void vmin_push_library(lua_State *L);

/* Pushes a basic function as it was when the module was opened, or nil. */
void vmin_push_basic(lua_State *L, const char *name);

#endif
