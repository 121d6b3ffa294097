/* vmin.eigen. */
#ifndef VMIN_LUA_LINEAR_EIGEN_H
#define VMIN_LUA_LINEAR_EIGEN_H

#include <lua.h>

/* Adds `eigen` to the module, which is on top of the stack. */
void vmin_open_eigen(lua_State *L);

#endif
