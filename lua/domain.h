/* Domains in Lua: vmin.interval and vmin.box, their points, and functions on them. */
#ifndef VMIN_LUA_DOMAIN_H
#define VMIN_LUA_DOMAIN_H

#include "lua/host.h"
#include "problems/element/grid.h"

/* Adds `interval` and `box` to the module, which is on top of the stack. */
void vmin_open_domains(lua_State *L);

/* Reads the `domain` at index, with every side free. It raises for a fault. */
void vmin_read_domain(lua_State *L, int index, vmin_grid *grid);

/* Whether the value at index was made by vmin.interval or vmin.box. */
bool vmin_is_grid(lua_State *L, int index);

/* Raises if so many nodes, at so many bytes each, cannot fit in memory. */
void vmin_check_memory(lua_State *L, const char *name, double nodes, double bytes);

/* Replaces the top `dimension` values by one: the value itself on an interval, and elsewhere a
 * table. Reading an entry that it lacks is an error, which calls it du if `is_slope`, or x. */
void vmin_pack_vector(lua_State *L, int dimension, bool is_slope);

/* The same for the components of u, du or ddu, by `order`, which always make a table. */
void vmin_pack_components(lua_State *L, int count, int order);

void vmin_push_point(lua_State *L, int dimension, const double *x);

/* domain_function.c */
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
