/* vmin.minimize, vmin.solver and vmin.diagnose. */
#ifndef VMIN_LUA_SOLVER_H
#define VMIN_LUA_SOLVER_H

#include <lua.h>

/* Adds them to the module, which is on top of the stack. */
void vmin_open_solver(lua_State *L);

/* Takes a problem and a flat array of points, and gives f, or else |F|, at each. */
int vmin_lua_evaluate(lua_State *L);

#endif
