/* How an integral reaches the user's functions, which the anchor table keeps. All of it may raise.
 */
#ifndef VMIN_LUA_INTEGRAL_CALL_H
#define VMIN_LUA_INTEGRAL_CALL_H

#include "lua/host.h"
#include "problems/element/integral.h"

/* Makes the function at index the integrand of a term, which has its name and its place in the
 * domain. The definition has its dimension, components and order. */
void vmin_bind_term(lua_State *L, vmin_host *host, int index,
                    const vmin_integral_definition *definition, vmin_term *term);

/* Creates host->problem, and compiles each term that can be traced. */
void vmin_bind_integral(lua_State *L, vmin_host *host, vmin_integral_definition *definition);

#endif
