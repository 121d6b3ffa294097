/* How an integral reaches the user's functions, which the anchor table keeps. All of it may raise.
 */
#ifndef VMIN_LUA_INTEGRAL_CALL_H
#define VMIN_LUA_INTEGRAL_CALL_H

#include "lua/host.h"
#include "problems/element/integral.h"

/* Gives memory that lasts as long as the table at `anchor`. */
void *vmin_keep_memory(lua_State *L, int anchor, size_t size);

/* What a field's values look like in Lua. */
typedef struct {
    int dimension, components;
    bool is_vector;   /* arrays, in which false is VMIN_FREE; one number stands for all */
    bool may_be_free; /* so is a lone false */
} vmin_field_form;

/* Reads the value at index. If it has the wrong form, it returns false and pushes what it is. */
bool vmin_to_values(lua_State *L, int index, vmin_field_form form, double *values);

/* Makes a field of the constant or the function at index, which has been checked. `name` must
 * outlive the field. The second is for one number at each point. */
void vmin_bind_values(lua_State *L, vmin_host *host, int index, const char *name,
                      vmin_field_form form, vmin_field *field);
void vmin_bind_field(lua_State *L, vmin_host *host, int index, const char *name, int dimension,
                     vmin_field *field);

/* Makes the function at index the integrand of a term, which has its name and its place in the
 * domain. The definition has its dimension, components and order. */
void vmin_bind_term(lua_State *L, vmin_host *host, int index,
                    const vmin_integral_definition *definition, vmin_term *term);

/* Creates host->problem, and compiles each term that can be traced. */
void vmin_bind_integral(lua_State *L, vmin_host *host, vmin_integral_definition *definition);

#endif
