/* vmin.quadratic and vmin.linear: what their files share. */
#ifndef VMIN_LUA_LINEAR_SYSTEM_H
#define VMIN_LUA_LINEAR_SYSTEM_H

#include "lua/kind.h"

/* Makes host->problem, in place of any that it had, from the matrix or function, the right-hand
 * side and the start at these three stack positions. The last two may be nil. */
void vmin_build_system(lua_State *L, vmin_host *host, bool least_squares, int matrix, int rhs,
                       int start);

/* The same for a table with `size`, whose matrix and right-hand side may be formulas. If the size
 * is infinite, the problem is the first section at which the answer has settled. */
void vmin_build_from_formulas(lua_State *L, vmin_host *host, int table);

/* Adds quadratic and linear to the module, which is on top of the stack. */
void vmin_open_systems(lua_State *L);

#endif
