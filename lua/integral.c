/* vmin.integral: from its table to a problem, and from the answer back to Lua. */
#include "lua/domain.h"
#include "lua/fault.h"
#include "lua/integral_call.h"
#include "lua/kind.h"
#include "lua/view.h"

#include <lauxlib.h>
#include <limits.h>
#include <string.h>

static const char TYPE_NAME[] = "vmin.integral";

static const char *const FIELDS[] = {"domain",  "integrand",          "boundary",   "start",
                                     "options", "boundary_integrand", "components", "degree",
                                     "order",   "boundary_slope",     "lower",      "upper",
                                     NULL};

/* The fields that are not supported, except with the value 1 where that changes nothing. */
static const struct {
    const char *name, *what;
    bool allows_one;
} UNSUPPORTED[] = {{"boundary_integrand", "terms on the boundary", false},
                   {"components", "vector fields", false},
                   {"degree", "elements of a degree other than 1", true},
                   {"order", "derivatives of an order other than 1", true},
                   {"boundary_slope", "fixed slopes", false},
                   {"lower", "obstacles", false},
                   {"upper", "obstacles", false}};

enum { SIDES = 2 * VMIN_AXES };

static const char *const SIDE_FIELDS[SIDES] = {"boundary.left", "boundary.right", "boundary.bottom",
                                               "boundary.top",  "boundary.back",  "boundary.front"};

static void refuse_unsupported(lua_State *L, int table)
{
    for (size_t n = 0; n < sizeof UNSUPPORTED / sizeof *UNSUPPORTED; n++) {
        const int type = lua_getfield(L, table, UNSUPPORTED[n].name);
        const bool is_one = type == LUA_TNUMBER && lua_tonumber(L, -1) == 1;
        if (type != LUA_TNIL && !(is_one && UNSUPPORTED[n].allows_one))
            vmin_raise(L, "`%s` is not supported: this version of vmin has no %s",
                       UNSUPPORTED[n].name, UNSUPPORTED[n].what);
        lua_pop(L, 1);
    }
}

/* With no host, the value is only checked. */
static void read_field(lua_State *L, vmin_host *host, int index, const char *name, int dimension,
                       vmin_field *field)
{
    const bool is_number = lua_type(L, index) == LUA_TNUMBER && isfinite(lua_tonumber(L, index));
    if (!is_number && !lua_isfunction(L, index))
        vmin_raise_expected(L, index, name, "a finite number or a function of x");
    if (host) vmin_bind_field(L, host, index, name, dimension, field);
}

static void read_sides(lua_State *L, vmin_host *host, int sides,
                       vmin_integral_definition *definition)
{
    const int dimension = definition->grid.dimension;
    const char *names[SIDES + 1] = {NULL};
    for (int side = 0; side < 2 * dimension; side++)
        names[side] = SIDE_FIELDS[side] + strlen("boundary.");
    vmin_check_keys(L, sides, "side", names, 0);
    for (int side = 0; side < 2 * dimension; side++) {
        lua_getfield(L, sides, names[side]);
        if (lua_toboolean(L, -1)) {
            read_field(L, host, -1, SIDE_FIELDS[side], dimension,
                       &definition->boundary[side / 2][side % 2]);
            definition->grid.lattice.fixed[side / 2][side % 2] = true;
        }
        lua_pop(L, 1);
    }
}

static void read_boundary(lua_State *L, vmin_host *host, int boundary,
                          vmin_integral_definition *definition)
{
    const int type = lua_type(L, boundary);
    if (type == LUA_TNIL) return;
    if (type == LUA_TTABLE) {
        read_sides(L, host, boundary, definition);
        return;
    }
    if (type != LUA_TNUMBER && type != LUA_TFUNCTION)
        vmin_raise_expected(L, boundary, "boundary",
                            "a number, a function of x, or a table of those by side");
    vmin_field whole = {0};
    read_field(L, host, boundary, "boundary", definition->grid.dimension, &whole);
    for (int side = 0; side < 2 * definition->grid.dimension; side++) {
        definition->boundary[side / 2][side % 2] = whole;
        definition->grid.lattice.fixed[side / 2][side % 2] = true;
    }
}

/* Builds host->problem, or with no host only checks the table. */
static void build(lua_State *L, vmin_host *host, int table)
{
    vmin_integral_definition definition = {0};
    const int top = lua_gettop(L);
    table = lua_absindex(L, table);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    vmin_check_keys(L, table, "field", FIELDS, 0);
    refuse_unsupported(L, table);
    lua_getfield(L, table, "domain");
    vmin_read_domain(L, -1, &definition.grid);
    lua_getfield(L, table, "boundary");
    read_boundary(L, host, lua_gettop(L), &definition);
    definition.has_start = lua_getfield(L, table, "start") != LUA_TNIL;
    if (definition.has_start)
        read_field(L, host, -1, "start", definition.grid.dimension, &definition.start);
    if (lua_getfield(L, table, "integrand") != LUA_TFUNCTION)
        vmin_raise_expected(L, -1, "integrand", "a function(x, u, du)");
    if (host) vmin_bind_integral(L, host, -1, &definition);
    lua_settop(L, top);
}

static void push_vector(lua_State *L, vmin_host *host, const double *x)
{
    const size_t size = host->problem->space.size;
    if (size > INT_MAX) vmin_raise(L, "%zu values are too many for a Lua table", size);
    lua_createtable(L, (int)size, 0);
    for (size_t i = 0; i < size; i++) {
        lua_pushnumber(L, x[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

static void read_vector(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    const size_t size = host->problem->space.size;
    index = lua_absindex(L, index);
    if (!lua_istable(L, index))
        vmin_raise_expected(L, index, name, "an array with a number for each node");
    if (lua_rawlen(L, index) != size)
        vmin_raise(L, "`%s` must have a number for each of the %zu nodes, but has %zu", name, size,
                   (size_t)lua_rawlen(L, index));
    for (size_t i = 0; i < size; i++) {
        if (lua_rawgeti(L, index, (lua_Integer)i + 1) != LUA_TNUMBER)
            vmin_raise(L, "`%s[%zu]` must be a number, not %s", name, i + 1,
                       vmin_push_description(L, -1));
        x[i] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
}

/* Besides the forms of a start, it takes a result's x. */
static void read_point(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    vmin_problem *problem = host->problem;
    if (lua_istable(L, index)) {
        read_vector(L, host, index, name, x);
        problem->operations->fix(problem, false, x);
        return;
    }
    vmin_field field;
    read_field(L, host, index, name, vmin_integral_grid(problem)->dimension, &field);
    vmin_host_check(L, host, vmin_integral_interpolate(problem, &field, x));
}

static void add_to_result(lua_State *L, vmin_host *host, const double *x, int result)
{
    result = lua_absindex(L, result);
    vmin_push_interpolant(L, host, vmin_integral_grid(host->problem), x);
    lua_setfield(L, result, "u");
}

static void describe(lua_State *L, vmin_host *host, const double *x, int result, int view)
{
    (void)x;
    (void)result;
    vmin_view_grid(L, view, vmin_integral_grid(host->problem), 1, 1);
}

static const vmin_kind INTEGRAL = {.build = build,
                                   .push_vector = push_vector,
                                   .read_vector = read_vector,
                                   .read_point = read_point,
                                   .add_to_result = add_to_result,
                                   .describe = describe};

static int integral(lua_State *L)
{
    lua_settop(L, 1);
    if (!lua_istable(L, 1))
        vmin_raise(L,
                   "`vmin.integral` takes one table, as in vmin.integral { domain = ..., "
                   "integrand = ... }, not %s",
                   vmin_push_description(L, 1));
    build(L, NULL, 1);
    luaL_setmetatable(L, TYPE_NAME);
    return 1;
}

void vmin_open_integral(lua_State *L)
{
    vmin_open_domains(L);
    lua_pushcfunction(L, integral);
    lua_setfield(L, -2, "integral");
    luaL_newmetatable(L, TYPE_NAME);
    lua_pushlightuserdata(L, (void *)&INTEGRAL);
    lua_setfield(L, -2, VMIN_KIND_FIELD);
    lua_pop(L, 1);
}
