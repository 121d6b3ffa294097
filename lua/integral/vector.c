/* The values of a field at its nodes, in the order that users see, and the view of its cells.
 *
 * A beam's table holds u. Its slopes are the table's `slopes`, which `pairs` does not list. */
#include "lua/fault.h"
#include "lua/integral/integral.h"
#include "lua/view.h"
#include "problems/element/general/nodes.h"

#include <lauxlib.h>
#include <limits.h>

/* The values, or after them a beam's slopes. */
typedef struct {
    const vmin_index *order;
    size_t width, count;
} numbering;

static numbering number_entries(vmin_problem *problem, bool slopes)
{
    const vmin_integral_definition *definition = vmin_integral_definition_of(problem);
    const vmin_nodes *nodes = vmin_integral_nodes(problem);
    const vmin_index *order = nodes ? nodes->order : NULL;
    return (numbering){slopes && nodes ? order + nodes->count / 2 : order,
                       (size_t)definition->components,
                       problem->space.size / (size_t)definition->order};
}

static size_t entry_at(numbering of, size_t place)
{
    return of.order ? of.order[place / of.width] * of.width + place % of.width : place;
}

static bool is_beam(vmin_problem *problem)
{
    return vmin_integral_definition_of(problem)->order == 2;
}

static void push_entries(lua_State *L, numbering of, const double *x)
{
    if (of.count > INT_MAX) vmin_raise(L, "%zu values are too many for a Lua table", of.count);
    lua_createtable(L, (int)of.count, 0);
    for (size_t i = 0; i < of.count; i++) {
        lua_pushnumber(L, x[entry_at(of, i)]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

void vmin_push_nodal_values(lua_State *L, vmin_host *host, const double *x)
{
    push_entries(L, number_entries(host->problem, false), x);
    if (!is_beam(host->problem)) return;
    lua_createtable(L, 0, 1);
    lua_createtable(L, 0, 1);
    push_entries(L, number_entries(host->problem, true), x);
    lua_setfield(L, -2, "slopes");
    lua_setfield(L, -2, "__index");
    lua_setmetatable(L, -2);
}

static void read_entries(lua_State *L, int index, const char *name, numbering of, double *x)
{
    if (!lua_istable(L, index))
        vmin_raise_expected(L, index, name, "an array with a number for each node");
    const size_t length = lua_rawlen(L, index);
    if (length != of.count)
        vmin_raise(L, "`%s` must have %s for each of the %zu nodes, but has %zu", name,
                   of.width > 1 ? lua_pushfstring(L, "%d numbers", (int)of.width) : "a number",
                   of.count / of.width, length);
    for (size_t i = 0; i < of.count; i++) {
        if (lua_rawgeti(L, index, (lua_Integer)i + 1) != LUA_TNUMBER)
            vmin_raise(L, "`%s[%zu]` must be a number, not %s", name, i + 1,
                       vmin_push_description(L, -1));
        x[entry_at(of, i)] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
}

/* From the parabola through each value and its nearest two. */
static void difference_slopes(const vmin_grid *grid, size_t width, double *x)
{
    const size_t cells = grid->cells[0], step = 2 * width;
    for (size_t node = 0; node <= cells; node++)
        for (size_t c = 0; c < width; c++) {
            const size_t first = node == 0 || cells == 1 ? 0 : node - 1 - (node == cells);
            const double *u = x + first * step + c;
            const double bend = cells > 1 ? u[2 * step] - 2 * u[step] + u[0] : 0;
            x[node * step + width + c] =
                (u[step] - u[0] + ((double)(node - first) - 0.5) * bend) / grid->width[0];
        }
}

void vmin_read_nodal_values(lua_State *L, vmin_host *host, int index, const char *name,
                            bool is_point, double *x)
{
    const vmin_integral_definition *definition = vmin_integral_definition_of(host->problem);
    const int top = lua_gettop(L);
    index = lua_absindex(L, index);
    read_entries(L, index, name, number_entries(host->problem, false), x);
    if (!is_beam(host->problem)) return;
    if (lua_getfield(L, index, "slopes") == LUA_TNIL && is_point)
        difference_slopes(&definition->grid, (size_t)definition->components, x);
    else
        read_entries(L, top + 1, lua_pushfstring(L, "%s.slopes", name),
                     number_entries(host->problem, true), x);
    lua_settop(L, top);
}

/* A userdata that shares the nodes. */
typedef struct {
    vmin_nodes *nodes;
    vmin_index places[]; /* that users see each node in, if there is an order */
} geometry;

static int release_geometry(lua_State *L)
{
    geometry *own = lua_touserdata(L, 1);
    vmin_nodes_release(own->nodes);
    own->nodes = NULL;
    return 0;
}

static double point_entry(const void *source, size_t index)
{
    const vmin_nodes *nodes = ((const geometry *)source)->nodes;
    if (!nodes) return NAN;
    return nodes
        ->points[entry_at((numbering){nodes->order, (size_t)nodes->grid.dimension, 0}, index)];
}

static double node_entry(const void *source, size_t index)
{
    const geometry *own = source;
    const vmin_nodes *nodes = own->nodes;
    if (!nodes) return 0;
    const vmin_index node = nodes->cells[index];
    return nodes->order ? own->places[node] : node;
}

static void view_mesh(lua_State *L, int view, vmin_nodes *nodes,
                      const vmin_integral_definition *definition)
{
    const size_t places = nodes->order ? nodes->count : 0;
    geometry *own = lua_newuserdatauv(L, sizeof *own + places * sizeof *own->places, 0);
    own->nodes = NULL;
    if (luaL_newmetatable(L, "vmin.geometry")) {
        lua_pushcfunction(L, release_geometry);
        lua_setfield(L, -2, "__gc");
    }
    lua_setmetatable(L, -2);
    own->nodes = vmin_nodes_share(nodes);
    for (size_t place = 0; place < places; place++)
        own->places[nodes->order[place]] = (vmin_index)place;
    const vmin_field_view field = {nodes->grid.dimension,
                                   definition->degree,
                                   definition->components,
                                   nodes->count,
                                   nodes->mesh->cell_count,
                                   point_entry,
                                   node_entry,
                                   own};
    vmin_view_field(L, view, &field, lua_gettop(L));
    lua_pop(L, 1);
}

void vmin_describe_integral(lua_State *L, vmin_host *host, const double *x, int result, int view)
{
    const vmin_integral_definition *definition = vmin_integral_definition_of(host->problem);
    (void)x;
    (void)result;
    view = lua_absindex(L, view);
    if (definition->mesh) {
        view_mesh(L, view, vmin_integral_nodes(host->problem), definition);
    } else {
        vmin_view_grid(L, view, &definition->grid, is_beam(host->problem) ? 1 : definition->degree,
                       definition->components);
    }
}
