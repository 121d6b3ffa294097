/* vmin.fredholm, and what vmin.eigen needs of it. All of these functions may raise. */
#ifndef VMIN_LUA_FREDHOLM_H
#define VMIN_LUA_FREDHOLM_H

#include "lua/kind.h"

extern const vmin_kind vmin_fredholm_kind;

/* Adds `fredholm` to the module, which is on top of the stack. */
void vmin_open_fredholm(lua_State *L);

/* Builds host->problem from the `domain` and `kernel` of the table, as a vmin_system whose dense
 * matrix is sqrt(w) K sqrt(w), with its `root_weights` and a right-hand side of zeros. The matrix's
 * eigenvalues are the 1/lambda of phi = lambda K phi. Returns whether it is symmetric. */
bool vmin_build_kernel_operator(lua_State *L, vmin_host *host, int table);

#endif
