/* vmin.integral, and what its files share. All of it may raise. */
#ifndef VMIN_LUA_INTEGRAL_H
#define VMIN_LUA_INTEGRAL_H

#include "lua/integral/call.h"

/* Adds `integral` to the module, which is on top of the stack. */
void vmin_open_integral(lua_State *L);

/* Reads a problem's table into a definition. With no host, the table is only checked. */
typedef struct {
    lua_State *L;
    vmin_host *host;
    int table, anchor; /* on the stack; the second keeps what the definition points to */
    vmin_integral_definition *definition;
} vmin_integral_reader;

/* integral.c. `absent` is the infinity that a bound may be, or 0 for another field. */
void vmin_read_field_at(const vmin_integral_reader *reader, int index, const char *name,
                        double absent, vmin_field *field);

/* sides.c: `boundary` and `boundary_slope`; `integrand` and `boundary_integrand`. */
void vmin_read_conditions(const vmin_integral_reader *reader);
void vmin_read_terms(const vmin_integral_reader *reader);

/* vector.c: see lua/kind.h. A beam's point may come without its slopes. */
void vmin_push_nodal_values(lua_State *L, vmin_host *host, const double *x);
void vmin_read_nodal_values(lua_State *L, vmin_host *host, int index, const char *name,
                            bool is_point, double *x);
void vmin_describe_integral(lua_State *L, vmin_host *host, const double *x, int result, int view);

#endif
