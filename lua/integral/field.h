/* The user's functions of x alone: boundary values, bounds, right-hand sides and the start. All of
 * it may raise. */
#ifndef VMIN_LUA_INTEGRAL_FIELD_H
#define VMIN_LUA_INTEGRAL_FIELD_H

#include "lua/host.h"
#include "problems/element/integral.h"

/* What a field's values look like in Lua. */
typedef struct {
    int dimension, components;
    bool is_vector;   /* arrays, in which false is VMIN_FREE; one number stands for all */
    bool may_be_free; /* so is a lone false */
} vmin_field_form;

/* Reads the value at index and gives NULL. For the wrong form, it pushes and gives what it found.
 */
const char *vmin_read_values(lua_State *L, int index, vmin_field_form form, double *values);

/* Makes a field of the constant or the function at index, which has been checked. `name` must
 * outlive the field. The second is for one number at each point. */
void vmin_bind_values(lua_State *L, vmin_host *host, int index, const char *name,
                      vmin_field_form form, vmin_field *field);
void vmin_bind_field(lua_State *L, vmin_host *host, int index, const char *name, int dimension,
                     vmin_field *field);

#endif
