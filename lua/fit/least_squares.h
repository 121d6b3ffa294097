/* vmin.least_squares: nonlinear systems, and fits to data. */
#ifndef VMIN_LUA_FIT_LEAST_SQUARES_H
#define VMIN_LUA_FIT_LEAST_SQUARES_H

#include "lua/kind.h"

/* Adds the constructor to the module, which is on top of the stack. */
void vmin_open_least_squares(lua_State *L);

/* array.c: builds the form with `residuals`, as a plain problem. */
void vmin_build_residual_array(lua_State *L, vmin_host *host, int table);

/* result.c: adds `residual_norm` to a result and, if it converged, what is known of
 * the answer. `form` gives vectors their shape. */
void vmin_report_least_squares(lua_State *L, vmin_host *host, const vmin_kind *form, bool by_rows,
                               const double *x, int result);

#endif
