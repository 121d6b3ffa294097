#include "lua/integral/interpolant.h"

#include "lua/fault.h"
#include "lua/integral/point.h"
#include "lua/memory.h"
#include "problems/element/general/nodes.h"
#include "problems/element/integral.h"

#include <lauxlib.h>

static const char TYPE_NAME[] = "vmin.interpolant";

struct vmin_interpolant {
    vmin_grid grid;    /* on a mesh, only its dimension */
    vmin_nodes *nodes; /* shared; NULL for a scalar on a grid's own nodes */
    int components, derivative;
    bool is_vector;
    double *values;
};

static int release(lua_State *L)
{
    vmin_interpolant *u = luaL_checkudata(L, 1, TYPE_NAME);
    vmin_free(u->values);
    vmin_nodes_release(u->nodes);
    u->values = NULL;
    u->nodes = NULL;
    return 0;
}

vmin_error vmin_interpolate(vmin_context *context, vmin_interpolant *u, const double *x,
                            bool nearly, double *values, bool *inside)
{
    if (!u->nodes) {
        *inside = vmin_grid_value(&u->grid, u->values, x, values);
        return VMIN_OK;
    }
    vmin_place place;
    const vmin_error error = vmin_nodes_locate(context, u->nodes, x, nearly, &place, inside);
    if (!error && *inside)
        vmin_nodes_evaluate(u->nodes, &place, u->derivative, u->components, u->values, values);
    return error;
}

static void refuse_point(lua_State *L, const vmin_interpolant *u, const double *x)
{
    char point[VMIN_POINT_TEXT], low[VMIN_POINT_TEXT], high[VMIN_POINT_TEXT];
    vmin_grid box = u->grid;
    const bool on_mesh = u->nodes && !u->nodes->on_grid;
    if (on_mesh) vmin_nodes_bound(u->nodes, box.low, box.high);
    vmin_grid_describe(&box, x, point);
    vmin_grid_describe(&box, box.low, low);
    vmin_grid_describe(&box, box.high, high);
    vmin_raise(L, "x = %s is outside the solution's domain, %s from %s to %s", point,
               on_mesh ? "a mesh within the box" : "which runs", low, high);
}

static int evaluate(lua_State *L)
{
    vmin_interpolant *u = lua_touserdata(L, lua_upvalueindex(1));
    double x[VMIN_AXES] = {0}, values[VMIN_ARGUMENTS];
    bool inside = false;
    vmin_context context;
    if (!u->values) vmin_raise(L, "the solution u was called after it had been collected");
    vmin_read_solution_point(L, u->grid.dimension, x);
    /* Only the making of a locator uses the context. */
    if (u->nodes && !u->nodes->on_grid && !u->nodes->locator) vmin_context_init(&context);
    if (vmin_interpolate(&context, u, x, false, values, &inside))
        vmin_raise(L, "%s", context.message);
    if (!inside) refuse_point(L, u, x);
    if (u->is_vector) lua_createtable(L, u->components, 0);
    for (int c = 0; c < u->components; c++) {
        lua_pushnumber(L, values[c]);
        if (u->is_vector) lua_rawseti(L, -2, c + 1);
    }
    return 1;
}

vmin_interpolant *vmin_to_interpolant(lua_State *L, int index, int dimension, int components)
{
    if (lua_tocfunction(L, index) != evaluate) return NULL;
    lua_getupvalue(L, index, 1);
    vmin_interpolant *u = lua_touserdata(L, -1);
    lua_pop(L, 1);
    return u->values && u->grid.dimension == dimension && u->components == components ? u : NULL;
}

void vmin_push_interpolant(lua_State *L, vmin_host *host, vmin_problem *integral,
                           const double *values, int derivative)
{
    const vmin_integral_definition *definition = vmin_integral_definition_of(integral);
    const vmin_space space = {&host->context, integral->space.size};
    vmin_nodes *nodes = vmin_integral_nodes(integral);
    vmin_interpolant *u = lua_newuserdatauv(L, sizeof *u, 0);
    *u = (vmin_interpolant){definition->grid,      NULL, definition->components, derivative,
                            definition->is_vector, NULL};
    if (luaL_newmetatable(L, TYPE_NAME)) {
        lua_pushcfunction(L, release);
        lua_setfield(L, -2, "__gc");
    }
    lua_setmetatable(L, -2);
    if (nodes) u->nodes = vmin_nodes_share(nodes);
    vmin_host_check(L, host, vmin_reserve(&space, &u->values));
    vmin_copy(&space, values, u->values);
    lua_pushcclosure(L, evaluate, 1);
    vmin_charge_collector(L, (double)space.size * sizeof(double));
}
