/* vmin.fredholm: from its table to a problem, and from the answer back to Lua. */

#include "lua/fredholm/fredholm.h"

#include "lua/data/matrix.h"
#include "lua/fault.h"
#include "lua/fredholm/call.h"
#include "lua/integral/domain.h"
#include "lua/integral/field.h"
#include "lua/integral/point.h"
#include "lua/memory.h"
#include "lua/stack.h"
#include "lua/view.h"
#include "problems/fredholm/resolution.h"
#include "problems/quadratic/system.h"

#include <lauxlib.h>
#include <math.h>

static const char TYPE_NAME[] = "vmin.fredholm";

static const char *const FIELDS[] = {"domain", "kernel", "lambda",  "rhs", "kind",
                                     "noise",  "start",  "options", NULL};

static void check_size(lua_State *L, const vmin_grid *grid)
{
    const double nodes = (double)vmin_quadrature_on(grid).count;
    vmin_check_room(L, nodes * nodes * sizeof(double),
                    "Use fewer `cells`: a smooth kernel seldom needs more than 100",
                    "`domain` has %.0f Gauss points, so the kernel's dense matrix needs", nodes);
}

/* Returns whether the field is there. */
static bool read_number(lua_State *L, int table, const char *name, double least,
                        const char *expected, double *number)
{
    if (lua_getfield(L, table, name) == LUA_TNIL) return false;
    *number = vmin_number_or_nan(L, -1);
    if (!isfinite(*number) || *number < least) vmin_raise_expected(L, -1, name, expected);
    return true;
}

static void read_form(lua_State *L, int table, vmin_equation_definition *definition)
{
    double kind = 2;
    if (read_number(L, table, "kind", 1, "1 or 2", &kind) && kind != 1 && kind != 2)
        vmin_raise_expected(L, -1, "kind", "1 or 2");
    definition->form = kind == 1 ? VMIN_FIRST_KIND : VMIN_SECOND_KIND;
    definition->lambda = 1;
    read_number(L, table, "lambda", -INFINITY, "a finite number", &definition->lambda);
    read_number(L, table, "noise", 0, "a finite number, 0 or more", &definition->noise);
    if (kind == 1 && definition->lambda != 1)
        vmin_raise(L, "`lambda` has no place in an equation of the first kind. Leave it out, and "
                      "multiply the kernel by it");
    if (kind == 2 && definition->noise > 0)
        vmin_raise(L, "`noise` is for equations of the first kind. Set kind = 1, or leave it out");
}

/* With no host, the value is only checked. */
static void read_function(lua_State *L, vmin_host *host, int index, const char *name, int dimension,
                          vmin_field *field)
{
    if (!lua_isfunction(L, index) && !isfinite(vmin_number_or_nan(L, index)))
        vmin_raise_expected(L, index, name, "a function of x or a finite number");
    if (host) vmin_bind_field(L, host, index, name, dimension, field);
}

/* A table with no `rhs` is sound until it is solved, since vmin.eigen needs none. */
static void read_data(lua_State *L, vmin_host *host, int table,
                      vmin_equation_definition *definition)
{
    const int dimension = definition->grid.dimension;
    if (lua_getfield(L, table, "rhs") != LUA_TNIL || host)
        read_function(L, host, -1, "rhs", dimension, &definition->rhs);
    definition->has_start = lua_getfield(L, table, "start") != LUA_TNIL;
    if (definition->has_start) read_function(L, host, -1, "start", dimension, &definition->start);
}

/* Builds host->problem, or with no host only checks the table. */
static void read_equation(lua_State *L, vmin_host *host, int table, bool kernel_alone)
{
    vmin_equation_definition definition = {.form = VMIN_KERNEL_ALONE};
    const int top = lua_gettop(L);
    table = lua_absindex(L, table);
    luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
    vmin_check_keys(L, table, "field", FIELDS, 0);
    lua_getfield(L, table, "domain");
    vmin_read_domain(L, -1, &definition.grid);
    check_size(L, &definition.grid);
    if (lua_getfield(L, table, "kernel") != LUA_TFUNCTION)
        vmin_raise_expected(L, -1, "kernel", "a function(x, y)");
    if (host) vmin_bind_kernel(L, host, -1, definition.grid.dimension, &definition.kernel);
    if (!kernel_alone) {
        read_form(L, table, &definition);
        read_data(L, host, table, &definition);
    }
    lua_settop(L, top);
    if (host)
        vmin_host_check(L, host, vmin_equation_create(&host->context, &definition, &host->problem));
}

static void build(lua_State *L, vmin_host *host, int table)
{
    read_equation(L, host, table, false);
}

bool vmin_build_kernel_operator(lua_State *L, vmin_host *host, int table)
{
    read_equation(L, host, table, true);
    return vmin_equation_of(host->problem)->symmetric;
}

static void push_vector(lua_State *L, vmin_host *host, const double *x)
{
    vmin_push_array(L, host->problem->space.size, false, x);
}

static void read_vector(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    vmin_copy_vector(L, index, name, host->problem->space.size, false, x);
}

/* Besides the forms of a start, it takes a result's x. */
static void read_point(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    const vmin_quadrature *rule = &vmin_equation_of(host->problem)->rule;
    vmin_field field;
    if (lua_istable(L, index)) {
        read_vector(L, host, index, name, x);
        return;
    }
    read_function(L, host, index, name, rule->grid.dimension, &field);
    vmin_host_check(L, host, vmin_sample_field(&host->context, rule, &field, x));
}

static void set_rule(lua_State *L, const vmin_quadrature *rule, int result)
{
    lua_newtable(L);
    lua_newtable(L);
    for (size_t node = 0; node < rule->count; node++) {
        double x[VMIN_AXES] = {0};
        lua_pushnumber(L, vmin_quadrature_node(rule, node, x));
        lua_rawseti(L, -2, (lua_Integer)node + 1);
        vmin_push_coordinates(L, rule->grid.dimension, x);
        lua_rawseti(L, -3, (lua_Integer)node + 1);
    }
    lua_setfield(L, result, "weights");
    lua_setfield(L, result, "nodes");
}

/* Nystrom's formula adds the residual to phi, so it suits only an equation with a solution. */
static bool has_formula(vmin_problem *problem)
{
    return vmin_equation_of(problem)->definition.form == VMIN_SECOND_KIND && !problem->doubt[0];
}

static void add_to_result(lua_State *L, vmin_host *host, const double *x, int result)
{
    const vmin_equation *equation = vmin_equation_of(host->problem);
    result = lua_absindex(L, result);
    set_rule(L, &equation->rule, result);
    vmin_push_nystrom_interpolant(L, host, x,
                                  has_formula(host->problem) ? equation->definition.lambda : NAN);
    lua_setfield(L, result, "u");
}

/* The note is of this x, so it goes in the result and not in the context. */
static void note_coarse_cells(lua_State *L, vmin_host *host, const double *x, int result)
{
    char note[VMIN_NOTE_SIZE];
    vmin_host_check(
        L, host, vmin_check_resolution(&host->context, vmin_equation_of(host->problem), x, note));
    if (!note[0] || lua_getfield(L, result, "notes") != LUA_TTABLE) return;
    lua_pushstring(L, note);
    lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
}

static void add_numbers(lua_State *L, vmin_host *host, const double *x, int result)
{
    const int top = lua_gettop(L);
    double residual;
    result = lua_absindex(L, result);
    vmin_host_check(L, host, vmin_system_residual_norm(host->problem, x, &residual));
    vmin_set_number(L, result, "residual_norm", residual);
    lua_getfield(L, result, "converged");
    if (lua_toboolean(L, -1) && has_formula(host->problem)) note_coarse_cells(L, host, x, result);
    lua_settop(L, top);
}

static void describe(lua_State *L, vmin_host *host, const double *x, int result, int view)
{
    (void)x;
    (void)result;
    vmin_view_quadrature(L, view, &vmin_equation_of(host->problem)->rule);
}

const vmin_kind vmin_fredholm_kind = {.build = build,
                                      .push_vector = push_vector,
                                      .read_vector = read_vector,
                                      .read_point = read_point,
                                      .add_to_result = add_to_result,
                                      .add_numbers = add_numbers,
                                      .describe = describe};

static int fredholm(lua_State *L)
{
    vmin_take_one_table(L, TYPE_NAME, "{ domain = ..., kernel = ..., rhs = ... }");
    build(L, NULL, 1);
    return vmin_set_kind(L, TYPE_NAME, &vmin_fredholm_kind);
}

void vmin_open_fredholm(lua_State *L)
{
    lua_pushcfunction(L, fredholm);
    lua_setfield(L, -2, "fredholm");
}
