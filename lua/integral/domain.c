#include "lua/integral/domain.h"

#include "lua/fault.h"
#include "lua/memory.h"
#include "lua/stack.h"

#include <float.h>
#include <lauxlib.h>
#include <math.h>
#include <stdio.h>

static const char INTERVAL[] = "vmin.interval", BOX[] = "vmin.box";
static const char *const FIELDS[] = {"cells", NULL};

/* No solve needs less than this for each node. */
enum { LEAST_BYTES = 12 * sizeof(double), NAME_SIZE = 32 };

static double read_end(lua_State *L, int range, int which, const char *name)
{
    lua_geti(L, range, which);
    const double end = vmin_number_or_nan(L, -1);
    if (!isfinite(end))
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
    const double count = vmin_number_or_nan(L, -1);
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

void vmin_check_nodes(lua_State *L, const char *name, double nodes, double bytes)
{
    vmin_check_room(L, nodes * bytes, "Use fewer", "`%s` gives %.3g nodes, which need at least",
                    name, nodes);
}

static void set_cells(lua_State *L, const double cells[VMIN_AXES], vmin_grid *grid)
{
    double nodes = 1;
    for (int axis = 0; axis < VMIN_AXES; axis++) nodes *= cells[axis] + 1;
    vmin_check_nodes(L, "cells", nodes, LEAST_BYTES);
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

bool vmin_is_grid(lua_State *L, int index)
{
    return vmin_is_table_of_type(L, index, BOX) || vmin_is_table_of_type(L, index, INTERVAL);
}

void vmin_read_domain(lua_State *L, int index, vmin_grid *grid)
{
    index = lua_absindex(L, index);
    if (!vmin_is_grid(L, index))
        vmin_raise_expected(L, index, "domain", "made by vmin.interval or vmin.box");
    read_grid(L, index, vmin_is_table_of_type(L, index, BOX), grid);
}

static int make_domain(lua_State *L, const char *type, const char *example)
{
    vmin_grid grid;
    vmin_take_one_table(L, type, example);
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

void vmin_open_domains(lua_State *L)
{
    static const luaL_Reg functions[] = {{"interval", interval}, {"box", box}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    luaL_newmetatable(L, INTERVAL);
    luaL_newmetatable(L, BOX);
    lua_pop(L, 2);
}
