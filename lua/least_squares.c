#include "lua/least_squares.h"

#include "lua/fault.h"
#include "lua/kind.h"

#include <lauxlib.h>

static const char *const FIELDS[] = {"start", "residuals", "residual", "data",
                                     "lower", "upper",     "options",  NULL};

/* The anchor table holds under this address whether the problem is a fit to rows of data. */
static const char ROWS_KEY = 0;

static bool has_field(lua_State *L, int table, const char *name)
{
    const bool has = lua_getfield(L, table, name) != LUA_TNIL;
    lua_pop(L, 1);
    return has;
}

/* True for the form with rows of data. */
static bool choose_form(lua_State *L, int table)
{
    const bool array = has_field(L, table, "residuals"), row = has_field(L, table, "residual");
    const bool data = has_field(L, table, "data");
    if (array && row) vmin_raise(L, "give `residuals` or `residual`, not both");
    if (array && data)
        vmin_raise(L, "`residuals` gives the whole array, and takes no `data`. For one number from "
                      "each row of the data, write `residual` = function(x, row)");
    if (row && !data)
        vmin_raise(L,
                   "`residual` is called on each row of `data`, which is missing. For a function "
                   "that returns all of them as an array, write `residuals`");
    if (!array && !row)
        vmin_raise(L, "vmin.least_squares needs `residuals` = function(x), or `data` and "
                      "`residual` = function(x, row)");
    return row;
}

static void build(lua_State *L, vmin_host *host, int table)
{
    table = lua_absindex(L, table);
    vmin_check_keys(L, table, "field", FIELDS, 0);
    const bool by_rows = choose_form(L, table);
    lua_pushboolean(L, by_rows);
    lua_rawsetp(L, host->anchor, &ROWS_KEY);
    if (by_rows) vmin_raise(L, "this version of vmin takes only `residuals`, not `data`");
    vmin_build_residual_array(L, host, table);
}

static bool is_by_rows(lua_State *L, const vmin_host *host)
{
    lua_rawgetp(L, host->anchor, &ROWS_KEY);
    const bool by_rows = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return by_rows;
}

static const vmin_kind *form_of(lua_State *L, const vmin_host *host)
{
    (void)L, (void)host;
    return &vmin_plain_kind;
}

static void push_vector(lua_State *L, vmin_host *host, const double *x)
{
    form_of(L, host)->push_vector(L, host, x);
}

static void read_vector(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    form_of(L, host)->read_vector(L, host, index, name, x);
}

static void read_point(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    form_of(L, host)->read_point(L, host, index, name, x);
}

static void add_numbers(lua_State *L, vmin_host *host, const double *x, int result)
{
    vmin_describe_least_squares(L, host, form_of(L, host), is_by_rows(L, host), x, result);
}

static const vmin_kind kind = {.build = build,
                               .push_vector = push_vector,
                               .read_vector = read_vector,
                               .read_point = read_point,
                               .add_numbers = add_numbers};

static int least_squares(lua_State *L)
{
    vmin_mark_problem(L, "vmin.least_squares", FIELDS, &kind);
    choose_form(L, 1);
    return 1;
}

void vmin_open_least_squares(lua_State *L)
{
    lua_pushcfunction(L, least_squares);
    lua_setfield(L, -2, "least_squares");
}
