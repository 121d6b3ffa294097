#include "lua/fit/least_squares.h"

#include "lua/fault.h"
#include "lua/stack.h"
#include "lua/sum/sum.h"
#include "lua/view.h"

#include <lauxlib.h>
#include <math.h>

static const double LEAST_RESIDUAL = 1e-140;

static const char *const FIELDS[] = {"start", "residuals", "residual", "data",
                                     "lower", "upper",     "options",  NULL};

/* The anchor table holds the `data`, if there is any, under this address. */
static const char DATA_KEY = 0;

/* True for the form with rows of data. */
static bool choose_form(lua_State *L, int table)
{
    const bool array = vmin_has_field(L, table, "residuals"),
               row = vmin_has_field(L, table, "residual");
    const bool data = vmin_has_field(L, table, "data");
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

/* Squares that underflow would make any point pass for a root. */
static void refuse_underflow(lua_State *L, vmin_host *host)
{
    vmin_problem *problem = host->problem;
    const double *r = NULL;
    const vmin_matrix *jacobian = NULL;
    double *x = lua_newuserdatauv(L, problem->space.size * sizeof *x, 0);
    vmin_host_check(L, host, problem->operations->start(problem, x));
    vmin_host_check(L, host, problem->operations->residuals(problem, x, &r, NULL));
    const double size = vmin_largest(&(vmin_space){&host->context, problem->residual_count}, r);
    if (!(size > 0 && size < LEAST_RESIDUAL)) return;
    vmin_host_check(L, host, problem->operations->residuals(problem, x, &r, &jacobian));
    const vmin_space entries = {&host->context, vmin_matrix_row_start(jacobian, jacobian->rows)};
    if (vmin_largest(&entries, jacobian->value) < sqrt(LEAST_RESIDUAL))
        vmin_raise(L,
                   "%sthe residuals are at most %.3g at the start, so their squares would "
                   "underflow. Multiply them by a constant",
                   problem->place.functional, size);
}

static void build(lua_State *L, vmin_host *host, int table)
{
    table = lua_absindex(L, table);
    vmin_check_keys(L, table, "field", FIELDS, 0);
    const bool by_rows = choose_form(L, table);
    lua_getfield(L, table, "data");
    lua_rawsetp(L, host->anchor, &DATA_KEY);
    (by_rows ? vmin_build_row_fit : vmin_build_residual_array)(L, host, table);
    refuse_underflow(L, host);
}

static bool is_by_rows(lua_State *L, const vmin_host *host)
{
    lua_rawgetp(L, host->anchor, &DATA_KEY);
    const bool by_rows = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return by_rows;
}

static const vmin_kind *form_of(lua_State *L, const vmin_host *host)
{
    return is_by_rows(L, host) ? &vmin_sum_kind : &vmin_plain_kind;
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
    vmin_report_least_squares(L, host, form_of(L, host), is_by_rows(L, host), x, result);
}

/* Pushes the columns that the residual read, and gives their place on the stack. */
static int push_columns(lua_State *L, const vmin_host *host)
{
    lua_newtable(L);
    const int columns = lua_gettop(L);
    lua_rawgetp(L, host->anchor, &DATA_KEY);
    vmin_push_read_columns(L, host);
    for (lua_Integer k = 1; lua_rawgeti(L, columns + 2, k) != LUA_TNIL; k++) {
        lua_pushvalue(L, -1);
        lua_gettable(L, columns + 1);
        lua_rawset(L, columns);
    }
    lua_settop(L, columns);
    return columns;
}

/* If the user's code fails here, as it may after it stopped the run, the result still stands. */
static void describe(lua_State *L, vmin_host *host, const double *x, int result, int view)
{
    vmin_problem *problem = host->problem;
    const double *r = NULL;
    if (!result || problem->operations->residuals(problem, x, &r, NULL)) return;
    const size_t count = problem->residual_count;
    size_t *rows = is_by_rows(L, host) ? lua_newuserdatauv(L, count * sizeof *rows, 0) : NULL;
    if (rows) vmin_find_kept_rows(host, rows);
    vmin_view_residuals(L, view, r, count, rows ? push_columns(L, host) : 0, rows);
}

static const vmin_kind kind = {.build = build,
                               .push_vector = push_vector,
                               .read_vector = read_vector,
                               .read_point = read_point,
                               .add_numbers = add_numbers,
                               .describe = describe};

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
