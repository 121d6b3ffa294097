/* How a Fredholm equation, and afterwards its solution, reach the user's functions. */
#ifndef VMIN_LUA_FREDHOLM_CALL_H
#define VMIN_LUA_FREDHOLM_CALL_H

#include "lua/host.h"
#include "problems/fredholm/equation.h"

/* Makes a source of the function at index, which the anchor table keeps under the address of the
 * source's data, as it does a field's. All of these functions may raise. */
void vmin_bind_kernel(lua_State *L, vmin_host *host, int index, int dimension,
                      vmin_kernel_source *source);

/* Pushes h + lambda K phi as a function of x, with phi given at the nodes of host->problem, and
 * with h = 0 for a kernel alone. It outlives the host. If lambda is not finite, it is the cells'
 * polynomial through the values. */
void vmin_push_nystrom_interpolant(lua_State *L, vmin_host *host, const double *values,
                                   double lambda);

#endif
