/* Views of fields whose nodes form a lattice: a grid's nodes, or the Gauss points in its cells. */
#include "lua/view.h"

#include "lua/data/matrix.h"
#include "problems/mesh/mesh.h"

/* The simplices of a cell, as corners with a bit for each axis, in the order that makes their
 * volumes positive. They are those of problems/element/grid.h. */
static const int SIMPLICES[VMIN_AXES][6][VMIN_AXES + 1] = {
    {{0, 1}},
    {{0, 1, 2}, {1, 3, 2}},
    {{1, 0, 6, 2}, {1, 0, 4, 6}, {1, 3, 2, 6}, {1, 3, 6, 7}, {1, 5, 6, 4}, {1, 5, 7, 6}}};

typedef struct {
    vmin_quadrature rule; /* only its grid, unless the nodes are its Gauss points */
    size_t degree;
    size_t nodes[VMIN_AXES]; /* on each axis */
} lattice;

static double grid_point(const void *source, size_t index)
{
    const lattice *l = source;
    const size_t dimension = (size_t)l->rule.grid.dimension, axis = index % dimension;
    size_t rest = index / dimension;
    for (size_t earlier = 0; earlier < axis; earlier++) rest /= l->nodes[earlier];
    const double position = (double)(rest % l->nodes[axis]) / (double)l->degree;
    return vmin_grid_coordinate(&l->rule.grid, (int)axis, position);
}

static double gauss_point(const void *source, size_t index)
{
    const vmin_quadrature *rule = &((const lattice *)source)->rule;
    const size_t dimension = (size_t)rule->grid.dimension;
    double x[VMIN_AXES] = {0};
    vmin_quadrature_node(rule, index / dimension, x);
    return x[index % dimension];
}

static double gauss_weight(const void *source, size_t index)
{
    double x[VMIN_AXES];
    return vmin_quadrature_node(&((const lattice *)source)->rule, index, x);
}

/* Gauss points are numbered cell by cell. A grid is the case of one point to a cell. */
static size_t node_at(const lattice *l, const size_t position[VMIN_AXES])
{
    const size_t points = l->rule.count ? (size_t)l->rule.gauss.count : 1;
    size_t cell = 0, within = 0, per_cell = 1;
    for (int axis = l->rule.grid.dimension - 1; axis >= 0; axis--) {
        cell = cell * (l->nodes[axis] / points) + position[axis] / points;
        within = within * points + position[axis] % points;
        per_cell *= points;
    }
    return cell * per_cell + within;
}

static double cell_node(const void *source, size_t index)
{
    const lattice *l = source;
    const int dimension = l->rule.grid.dimension;
    const size_t vertices = (size_t)dimension + 1;
    const size_t size = l->degree == 2 ? vertices * (vertices + 1) / 2 : vertices;
    const size_t place = index % size, simplices = (size_t)vmin_grid_simplices(&l->rule.grid);
    const int *corners = SIMPLICES[dimension - 1][index / size % simplices];
    const int a = corners[place < vertices ? (int)place : vmin_cell_edges[place - vertices][0]];
    const int b = corners[place < vertices ? (int)place : vmin_cell_edges[place - vertices][1]];
    size_t rest = index / size / simplices, position[VMIN_AXES] = {0};
    for (int axis = 0; axis < dimension; axis++) {
        const size_t cells = (l->nodes[axis] - 1) / l->degree;
        const size_t halves = 2 * (rest % cells) + (size_t)((a >> axis & 1) + (b >> axis & 1));
        position[axis] = halves * l->degree / 2;
        rest /= cells;
    }
    return (double)node_at(l, position);
}

/* Leaves the owner of the lattice on the stack. */
static const lattice *view_lattice(lua_State *L, int view, const lattice *given, int components)
{
    const vmin_grid *grid = &given->rule.grid;
    lattice *l = lua_newuserdatauv(L, sizeof *l, 0);
    *l = *given;
    vmin_field_view field = {.dimension = grid->dimension,
                             .degree = (int)l->degree,
                             .components = components,
                             .node_count = 1,
                             .cell_count = (size_t)vmin_grid_simplices(grid),
                             .point = l->rule.count ? gauss_point : grid_point,
                             .node = cell_node,
                             .source = l};
    for (int axis = 0; axis < grid->dimension; axis++) {
        field.node_count *= l->nodes[axis];
        field.cell_count *= (l->nodes[axis] - 1) / l->degree;
    }
    vmin_view_field(L, view, &field, -1);
    vmin_push_array(L, (size_t)grid->dimension, false, grid->low);
    lua_setfield(L, view, "low");
    vmin_push_array(L, (size_t)grid->dimension, false, grid->high);
    lua_setfield(L, view, "high");
    return l;
}

void vmin_view_grid(lua_State *L, int view, const vmin_grid *grid, int degree, int components)
{
    lattice l = {.rule.grid = *grid, .degree = (size_t)degree};
    view = lua_absindex(L, view);
    lua_createtable(L, grid->dimension, 0);
    for (int axis = 0; axis < grid->dimension; axis++) {
        l.nodes[axis] = l.degree * grid->cells[axis] + 1;
        lua_pushinteger(L, (lua_Integer)l.nodes[axis]);
        lua_rawseti(L, -2, axis + 1);
    }
    lua_setfield(L, view, "lattice");
    view_lattice(L, view, &l, components);
    lua_pop(L, 1);
}

void vmin_view_quadrature(lua_State *L, int view, const vmin_quadrature *rule)
{
    lattice l = {.rule = *rule, .degree = 1};
    view = lua_absindex(L, view);
    for (int axis = 0; axis < rule->grid.dimension; axis++)
        l.nodes[axis] = (size_t)rule->gauss.count * rule->grid.cells[axis];
    const lattice *kept = view_lattice(L, view, &l, 1);
    vmin_push_series(L, (vmin_series){rule->count, gauss_weight, kept, false}, -1);
    lua_setfield(L, view, "weights");
    lua_pop(L, 1);
}
