#include "lua/integral/point.h"

#include "lua/data/matrix.h"
#include "lua/fault.h"

#include <lauxlib.h>

/* The tables that callbacks get, and what counts their entries. */
static const struct {
    const char *type, *name, *owner, *unit;
} VECTORS[] = {{"vmin.point", "x", "domain", "dimension"},
               {"vmin.slope", "du", "domain", "dimension"},
               {"vmin.components", "u", "field", "component"},
               {"vmin.component_slopes", "du", "field", "component"},
               {"vmin.component_bends", "ddu", "field", "component"}};
enum { FIRST_OF_COMPONENTS = 2, VECTOR_COUNT = sizeof VECTORS / sizeof *VECTORS };

/* Functions written in C, such as ipairs, look past the end on purpose. */
static int refuse_entry(lua_State *L)
{
    lua_Debug reader;
    if (!lua_getstack(L, 1, &reader) || !lua_getinfo(L, "l", &reader) || reader.currentline < 0)
        return 0;
    const lua_Integer kind = lua_tointeger(L, lua_upvalueindex(1));
    const char *name = VECTORS[kind].name;
    const bool named = lua_type(L, 2) == LUA_TSTRING;
    const size_t dimension = lua_istable(L, 1) ? lua_rawlen(L, 1) : 0;
    vmin_raise(L, "there is no %s%s%s%s: the %s has %zu %s%s, so use %s[1] to %s[%zu]", name,
               named ? "." : "[", luaL_tolstring(L, 2, NULL), named ? "" : "]", VECTORS[kind].owner,
               dimension, VECTORS[kind].unit, dimension == 1 ? "" : "s", name, name, dimension);
}

static void pack(lua_State *L, int count, int kind)
{
    lua_createtable(L, count, 0);
    lua_insert(L, -1 - count);
    for (int n = count; n > 0; n--) lua_rawseti(L, -1 - n, n);
    luaL_setmetatable(L, VECTORS[kind].type);
}

void vmin_pack_vector(lua_State *L, int dimension, bool is_slope)
{
    if (dimension > 1) pack(L, dimension, is_slope);
}

void vmin_pack_components(lua_State *L, int count, int order)
{
    pack(L, count, FIRST_OF_COMPONENTS + order);
}

void vmin_push_point(lua_State *L, int dimension, const double *x)
{
    for (int axis = 0; axis < dimension; axis++) lua_pushnumber(L, x[axis]);
    vmin_pack_vector(L, dimension, false);
}

void vmin_push_coordinates(lua_State *L, int dimension, const double *x)
{
    if (dimension == 1)
        lua_pushnumber(L, x[0]);
    else
        vmin_push_array(L, (size_t)dimension, false, x);
}

void vmin_read_solution_point(lua_State *L, int dimension, double x[VMIN_AXES])
{
    static const char *const FORMS[] = {"a number", "one table of two numbers, as in u { 0.5, 1 }",
                                        "one table of three numbers, as in u { 0.5, 1, 0 }"};
    const char *form = FORMS[dimension - 1];
    if (dimension == 1 && lua_type(L, 1) == LUA_TNUMBER) {
        x[0] = lua_tonumber(L, 1);
        return;
    }
    if (!lua_istable(L, 1))
        vmin_raise(L, "the solution u takes %s, not %s", form, vmin_push_description(L, 1));
    if (lua_rawlen(L, 1) != (size_t)dimension)
        vmin_raise(L, "the solution u takes %s, not a table of %zu", form,
                   (size_t)lua_rawlen(L, 1));
    for (int axis = 0; axis < dimension; axis++) {
        if (lua_rawgeti(L, 1, axis + 1) != LUA_TNUMBER)
            vmin_raise(L, "the solution u takes %s, but x[%d] is %s", form, axis + 1,
                       vmin_push_description(L, -1));
        x[axis] = lua_tonumber(L, -1);
    }
}

void vmin_open_points(lua_State *L)
{
    for (int kind = 0; kind < VECTOR_COUNT; kind++) {
        luaL_newmetatable(L, VECTORS[kind].type);
        lua_pushliteral(L, "table"); /* what Lua's own messages call it */
        lua_setfield(L, -2, "__name");
        lua_pushinteger(L, kind);
        lua_pushcclosure(L, refuse_entry, 1);
        lua_setfield(L, -2, "__index");
        lua_pop(L, 1);
    }
}
