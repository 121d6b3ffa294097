#include "config.h"

#include "lua/domain.h"

#include "lua/fault.h"
#include "lua/memory.h"

#include <float.h>
#include <lauxlib.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#ifdef HAVE_UNISTD_H
#endif

static const char INTERVAL[] = "vmin.interval", BOX[] = "vmin.box";
static const char *const FIELDS[] = {"cells", NULL};

/* The tables that callbacks get, and what counts their entries. */
static const struct {
    const char *type, *name, *owner, *unit;
} VECTORS[] = {{"vmin.point", "x", "domain", "dimension"},
               {"vmin.slope", "du", "domain", "dimension"},
               {"vmin.components", "u", "field", "component"},
               {"vmin.component_slopes", "du", "field", "component"},
               {"vmin.component_bends", "ddu", "field", "component"}};
enum { FIRST_OF_COMPONENTS = 2, VECTOR_COUNT = sizeof VECTORS / sizeof *VECTORS };

/* No solve needs less than this for each node. */
enum { LEAST_BYTES = 12 * sizeof(double), NAME_SIZE = 32 };

static double read_end(lua_State *L, int range, int which, const char *name)
{
    const bool is_number = lua_geti(L, range, which) == LUA_TNUMBER;
    const double end = lua_tonumber(L, -1);
    if (!is_number || !isfinite(end))
        vmin_raise(L, "the %s end of %s must be a finite number, not %s",
                   which == 1 ? "lower" : "upper", name, vmin_push_description(L, -1));
    lua_pop(L, 1);
    return end;
}

static void read_range(lua_State *L, int range, const char *name, int axis, vmin_grid *grid)
{
    const double low = read_end(L, range, 1, name), high = read_end(L, range, 2, name);
    if (!(low < high))
        vmin_raise(L, "%s is %s: it runs from %.15g to %.15g, but its lower end must come first",
                   name, low == high ? "empty" : "reversed", low, high);
    grid->low[axis] = low;
    grid->high[axis] = high;
}

static void read_ranges(lua_State *L, int box, vmin_grid *grid)
{
    const size_t count = lua_rawlen(L, box);
    if (count < 2 || count > VMIN_AXES)
        vmin_raise(
            L,
            "`vmin.box` takes two or three ranges, as in { { 0, 1 }, { 0, 2 }, cells = 64 }, "
            "not %zu. For one, use vmin.interval",
            count);
    grid->dimension = (int)count;
    for (int axis = 0; axis < grid->dimension; axis++) {
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "range %d of `vmin.box`", axis + 1);
        if (lua_geti(L, box, axis + 1) != LUA_TTABLE)
            vmin_raise(L, "%s must be a pair such as { 0, 1 }, not %s", name,
                       vmin_push_description(L, -1));
        if (lua_rawlen(L, -1) > 2)
            vmin_raise(L, "%s must be a pair such as { 0, 1 }, but has %zu entries", name,
                       (size_t)lua_rawlen(L, -1));
        read_range(L, lua_gettop(L), name, axis, grid);
        lua_pop(L, 1);
    }
}

/* Pops the count. */
static double read_count(lua_State *L, const char *name)
{
    const double count = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
    if (!(count >= 1 && count == floor(count) && isfinite(count)))
        vmin_raise_expected(L, -1, name, "a whole number, 1 or more");
    lua_pop(L, 1);
    return count;
}

static void read_cells(lua_State *L, int domain, int dimension, double cells[VMIN_AXES])
{
    const int type = lua_getfield(L, domain, "cells");
    if (type == LUA_TNIL) vmin_raise(L, "the domain needs `cells`, as in cells = 64");
    if (type == LUA_TTABLE && lua_rawlen(L, -1) != (size_t)dimension)
        vmin_raise(L, "`cells` must be one number, or have %d for this domain's axes, but has %zu",
                   dimension, (size_t)lua_rawlen(L, -1));
    for (int axis = 0; axis < dimension; axis++) {
        char name[NAME_SIZE] = "cells";
        if (type == LUA_TTABLE) {
            snprintf(name, sizeof name, "cells[%d]", axis + 1);
            lua_geti(L, -1, axis + 1);
        } else {
            lua_pushvalue(L, -1);
        }
        cells[axis] = read_count(L, name);
    }
    lua_pop(L, 1);
}

void vmin_check_memory(lua_State *L, const char *name, double nodes, double bytes)
{
    char subject[VMIN_NOTE_SIZE];
    snprintf(subject, sizeof subject, "`%s` gives %.3g nodes, which need at least", name, nodes);
    vmin_check_room(L, nodes * bytes, subject, "Use fewer");
}

static void set_cells(lua_State *L, const double cells[VMIN_AXES], vmin_grid *grid)
{
    double nodes = 1;
    for (int axis = 0; axis < VMIN_AXES; axis++) nodes *= cells[axis] + 1;
    vmin_check_memory(L, "cells", nodes, LEAST_BYTES);
    for (int axis = 0; axis < VMIN_AXES; axis++) grid->cells[axis] = (size_t)cells[axis];
    vmin_grid_finish(grid);
    for (int axis = 0; axis < grid->dimension; axis++) {
        const double low = grid->low[axis], high = grid->high[axis], width = grid->width[axis];
        if (!(width > 16 * DBL_EPSILON * fmax(-low, high) && width > 1e-60 && width < 1e60))
            vmin_raise(L,
                       "`cells` cuts the range from %.17g to %.17g into widths of %.3g, which "
                       "cannot be computed with. Shift the domain, or change its units",
                       low, high, width);
    }
}

static void read_grid(lua_State *L, int domain, bool is_box, vmin_grid *grid)
{
    double cells[VMIN_AXES] = {0};
    *grid = (vmin_grid){.dimension = 1};
    if (is_box)
        read_ranges(L, domain, grid);
    else
        read_range(L, domain, "`vmin.interval`", 0, grid);
    vmin_check_keys(L, domain, "field", FIELDS, is_box ? grid->dimension : 2);
    read_cells(L, domain, grid->dimension, cells);
    set_cells(L, cells, grid);
}

static bool has_type(lua_State *L, int index, const char *type)
{
    if (!lua_istable(L, index) || !lua_getmetatable(L, index)) return false;
    luaL_getmetatable(L, type);
    const bool same = lua_rawequal(L, -1, -2);
    lua_pop(L, 2);
    return same;
}

bool vmin_is_grid(lua_State *L, int index)
{
    return has_type(L, index, BOX) || has_type(L, index, INTERVAL);
}

void vmin_read_domain(lua_State *L, int index, vmin_grid *grid)
{
    index = lua_absindex(L, index);
    if (!vmin_is_grid(L, index))
        vmin_raise_expected(L, index, "domain", "made by vmin.interval or vmin.box");
    read_grid(L, index, has_type(L, index, BOX), grid);
}

static int make_domain(lua_State *L, const char *type, const char *example)
{
    vmin_grid grid;
    lua_settop(L, 1);
    if (!lua_istable(L, 1))
        vmin_raise(L, "`%s` takes one table, as in %s %s, not %s", type, type, example,
                   vmin_push_description(L, 1));
    read_grid(L, 1, type == BOX, &grid);
    luaL_setmetatable(L, type);
    return 1;
}

static int interval(lua_State *L)
{
    return make_domain(L, INTERVAL, "{ 0, 1, cells = 64 }");
}

static int box(lua_State *L)
{
    return make_domain(L, BOX, "{ { 0, 1 }, { 0, 2 }, cells = 64 }");
}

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
    if (dimension == 1) {
        lua_pushnumber(L, x[0]);
        return;
    }
    lua_createtable(L, dimension, 0);
    for (int axis = 0; axis < dimension; axis++) {
        lua_pushnumber(L, x[axis]);
        lua_rawseti(L, -2, axis + 1);
    }
    luaL_setmetatable(L, VECTORS[0].type);
}

void vmin_open_domains(lua_State *L)
{
    static const luaL_Reg functions[] = {{"interval", interval}, {"box", box}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    luaL_newmetatable(L, INTERVAL);
    luaL_newmetatable(L, BOX);
    lua_pop(L, 2);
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
