/* Points, and an integrand's other arguments, as the user's functions get them. */
#ifndef VMIN_LUA_INTEGRAL_POINT_H
#define VMIN_LUA_INTEGRAL_POINT_H

#include "problems/element/grid.h"

#include <lua.h>

/* Registers the metatables that the functions below give. */
void vmin_open_points(lua_State *L);

/* Replaces the top `dimension` values by one: the value itself on an interval, and elsewhere a
 * table. Reading an entry that it lacks is an error, which calls it du if `is_slope`, or x. */
void vmin_pack_vector(lua_State *L, int dimension, bool is_slope);

/* The same for the components of u, du or ddu, by `order`, which always make a table. */
void vmin_pack_components(lua_State *L, int count, int order);

void vmin_push_point(lua_State *L, int dimension, const double *x);

/* The same point for a result or a mesh, where its table is an ordinary one. */
void vmin_push_coordinates(lua_State *L, int dimension, const double *x);

/* Reads argument 1 of a solution u, and raises if it is no such point. */
void vmin_read_solution_point(lua_State *L, int dimension, double x[VMIN_AXES]);

#endif
