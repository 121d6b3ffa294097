/* Values at the nodes of a grid or a mesh, as a Lua function of x. */
#ifndef VMIN_LUA_INTEGRAL_INTERPOLANT_H
#define VMIN_LUA_INTEGRAL_INTERPOLANT_H

#include "lua/host.h"

typedef struct vmin_interpolant vmin_interpolant;

/* Pushes a function of x that interpolates its own copy of a field of an integral; or with
 * `derivative` 1, a beam's slope. It may raise. */
void vmin_push_interpolant(lua_State *L, vmin_host *host, vmin_problem *integral,
                           const double *values, int derivative);

/* What the function at index interpolates; NULL if it is no such function, or of another form. */
vmin_interpolant *vmin_to_interpolant(lua_State *L, int index, int dimension, int components);

/* Sets the values at x, or clears *inside. With `nearly`, x may lie just off a mesh. */
vmin_error vmin_interpolate(vmin_context *context, vmin_interpolant *u, const double *x,
                            bool nearly, double *values, bool *inside);

#endif
