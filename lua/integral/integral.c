/* vmin.integral: from its table to a problem, and from the answer back to Lua. */
#include "lua/integral/integral.h"
#include "lua/fault.h"
#include "lua/integral/domain.h"
#include "lua/integral/field.h"
#include "lua/integral/interpolant.h"
#include "lua/integral/mesh.h"
#include "lua/kind.h"
#include "lua/stack.h"

#include <lauxlib.h>

static const char TYPE_NAME[] = "vmin.integral";

static const char *const FIELDS[] = {"domain",  "integrand",          "boundary",   "start",
                                     "options", "boundary_integrand", "components", "degree",
                                     "order",   "boundary_slope",     "lower",      "upper",
                                     NULL};

static void read_domain(const vmin_integral_reader *reader)
{
    lua_State *L = reader->L;
    vmin_integral_definition *definition = reader->definition;
    lua_getfield(L, reader->table, "domain");
    definition->mesh = vmin_to_mesh(L, -1);
    if (definition->mesh)
        definition->grid.dimension = definition->mesh->dimension;
    else if (vmin_is_grid(L, -1))
        vmin_read_domain(L, -1, &definition->grid);
    else
        vmin_raise_expected(L, -1, "domain", "made by vmin.interval or vmin.box, or a mesh");
}

/* Gives 0 if the field is left out. */
static int read_count(const vmin_integral_reader *reader, const char *name, int most,
                      const char *expected)
{
    lua_State *L = reader->L;
    const int type = lua_getfield(L, reader->table, name);
    const lua_Integer count = type == LUA_TNIL ? 0 : vmin_to_whole(L, -1);
    if (type != LUA_TNIL && (count < 1 || count > most)) vmin_raise_expected(L, -1, name, expected);
    lua_pop(L, 1);
    return (int)count;
}

static void read_element(const vmin_integral_reader *reader)
{
    lua_State *L = reader->L;
    vmin_integral_definition *definition = reader->definition;
    const int dimension = definition->grid.dimension;
    definition->degree = read_count(reader, "degree", 2, "1 or 2") == 2 ? 2 : 1;
    definition->order = read_count(reader, "order", 2, "1, or 2 for a beam") == 2 ? 2 : 1;
    if (definition->order == 2 && (dimension > 1 || definition->mesh))
        vmin_raise(L, "`order` = 2 is for beams, so `domain` must be a vmin.interval");
    const int most = (VMIN_MOST_INPUTS - dimension) / (1 + definition->order * dimension);
    const int components = read_count(
        reader, "components", most,
        lua_pushfstring(L, "a whole number from 1 to %d, which is the most on this domain", most));
    definition->is_vector = components > 0;
    definition->components = components > 0 ? components : 1;
}

/* The Hessian has a block for each node and each of its neighbours. */
static void check_size(const vmin_integral_reader *reader)
{
    static const double NEIGHBOURS[2][VMIN_AXES] = {{3, 7, 15}, {4, 11, 28}};
    const vmin_integral_definition *definition = reader->definition;
    const int dimension = definition->grid.dimension, degree = definition->degree;
    if (degree == 1 && !definition->is_vector) return;
    const size_t vertices = definition->mesh ? definition->mesh->node_count
                                             : vmin_lattice_size(&definition->grid.lattice);
    vmin_check_nodes(reader->L, "domain", (double)vertices * pow(degree, dimension),
                     NEIGHBOURS[degree - 1][dimension - 1] * pow(definition->components, 2) *
                         sizeof(double));
}

void vmin_read_field_at(const vmin_integral_reader *reader, int index, const char *name,
                        double absent, vmin_field *field)
{
    lua_State *L = reader->L;
    const vmin_integral_definition *definition = reader->definition;
    const vmin_field_form form = {definition->grid.dimension, definition->components,
                                  definition->is_vector, absent != 0};
    double values[VMIN_ARGUMENTS] = {0};
    index = lua_absindex(L, index);
    const char *found = lua_isfunction(L, index) ? NULL : vmin_read_values(L, index, form, values);
    for (int c = 0; !found && c < form.components; c++)
        if (!isfinite(values[c]) && values[c] != absent) {
            lua_pushnumber(L, values[c]);
            found = vmin_push_description(L, -1);
        }
    if (found)
        vmin_raise(L, "`%s` must be a finite number%s or a function of x, not %s", name,
                   form.is_vector ? lua_pushfstring(L, ", an array of %d,", form.components) : "",
                   found);
    if (reader->host) vmin_bind_values(L, reader->host, index, name, form, field);
}

static bool read_optional(const vmin_integral_reader *reader, const char *name, double absent,
                          vmin_field *field)
{
    const bool given = lua_getfield(reader->L, reader->table, name) != LUA_TNIL;
    if (given) vmin_read_field_at(reader, -1, name, absent, field);
    lua_pop(reader->L, 1);
    return given;
}

/* Builds host->problem, or with no host only checks the table. */
static void build(lua_State *L, vmin_host *host, int table)
{
    vmin_integral_definition definition = {0};
    const int top = lua_gettop(L);
    vmin_integral_reader reader = {L, host, lua_absindex(L, table), top + 1, &definition};
    luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
    if (host)
        lua_pushvalue(L, host->anchor);
    else
        lua_newtable(L);
    vmin_check_keys(L, reader.table, "field", FIELDS, 0);
    read_domain(&reader);
    read_element(&reader);
    check_size(&reader);
    vmin_read_conditions(&reader);
    definition.has_start = read_optional(&reader, "start", 0, &definition.start);
    definition.has_lower = read_optional(&reader, "lower", -INFINITY, &definition.lower);
    definition.has_upper = read_optional(&reader, "upper", INFINITY, &definition.upper);
    vmin_read_terms(&reader);
    if (host) vmin_bind_integral(L, host, &definition);
    lua_settop(L, top);
}

/* Besides the forms of a start, it takes a result's x. */
static void read_point(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    vmin_problem *problem = host->problem;
    vmin_integral_definition definition = *vmin_integral_definition_of(problem);
    const bool is_constant = definition.is_vector && lua_istable(L, index) &&
                             lua_rawlen(L, index) == (size_t)definition.components;
    if (lua_istable(L, index) && !is_constant) {
        vmin_read_nodal_values(L, host, index, name, true, x);
        problem->operations->fix(problem, false, x);
        return;
    }
    vmin_field field;
    vmin_read_field_at(&(vmin_integral_reader){L, host, 0, host->anchor, &definition}, index, name,
                       0, &field);
    vmin_host_check(L, host, vmin_integral_interpolate(problem, &field, x));
}

static void read_vector(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    vmin_read_nodal_values(L, host, index, name, false, x);
}

static void add_to_result(lua_State *L, vmin_host *host, const double *x, int result)
{
    result = lua_absindex(L, result);
    for (int order = 0; order < vmin_integral_definition_of(host->problem)->order; order++) {
        vmin_push_interpolant(L, host, host->problem, x, order);
        lua_setfield(L, result, order == 0 ? "u" : "du");
    }
}

static const vmin_kind INTEGRAL = {.build = build,
                                   .push_vector = vmin_push_nodal_values,
                                   .read_vector = read_vector,
                                   .read_point = read_point,
                                   .add_to_result = add_to_result,
                                   .describe = vmin_describe_integral};

static int integral(lua_State *L)
{
    vmin_take_one_table(L, TYPE_NAME, "{ domain = ..., integrand = ... }");
    build(L, NULL, 1);
    return vmin_set_kind(L, TYPE_NAME, &INTEGRAL);
}

void vmin_open_integral(lua_State *L)
{
    lua_pushcfunction(L, integral);
    lua_setfield(L, -2, "integral");
}
