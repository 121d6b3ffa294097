/* vmin for a host that embeds Lua 5.4. Build with `pkg-config --cflags --libs vmin-lua`. */
#ifndef VMIN_LUA_H
#define VMIN_LUA_H

#ifdef __cplusplus
extern "C" {
#endif

#include <lua.h>

/* Pushes the module's table, and sets no global: luaL_requiref(L, "vmin", luaopen_vmin, 0).
 * States share nothing, so each may run in a thread of its own. */
#ifdef __GNUC__
__attribute__((visibility("default")))
#endif
int luaopen_vmin(lua_State *L);

#ifdef __cplusplus
}
#endif

#endif
