/* The view of a result: one description, whatever the kind of problem, from which every file and
 * picture is made. lua/view.lua lists its fields.
 *
 * It is a table that the result carries unseen, and that outlives the solver. It copies neither x
 * nor the geometry: the values are those of result.x, and points and cells are series. A kind says
 * what x means in its `describe` (lua/kind.h), with the functions below. A kind with no `describe`
 * is a plain vector: an array or named, real or complex. Bounds, obstacles, and the path and
 * contours of two unknowns are added for every kind. `view` is always an index of the stack. */
#ifndef VMIN_LUA_VIEW_H
#define VMIN_LUA_VIEW_H

#include "lua/series.h"
#include "problems/fredholm/quadrature.h"

/* A field on simplices. Its nodes are in the order of result.x, which has `components` numbers for
 * each. A cell lists its vertices, and in degree 2 then the middles of its edges in the order of
 * vmin_cell_edges, which is also VTK's. */
typedef struct {
    int dimension, degree, components;
    size_t node_count, cell_count;
    vmin_series_entry *point; /* coordinate index % dimension, of node index / dimension */
    vmin_series_entry *node;  /* with n nodes to a cell: node index % n, of cell index / n */
    const void *source;       /* for those two */
} vmin_field_view;

/* The Lua value at `owner` keeps field->source valid: a userdata that shares a mesh, say. */
void vmin_view_field(lua_State *L, int view, const vmin_field_view *field, int owner);

/* A field on a grid's own simplices, with degree * cells + 1 nodes on each axis, and the first
 * axis fastest. A beam is one of degree 1 whose vectors in Lua also have `slopes`. */
void vmin_view_grid(lua_State *L, int view, const vmin_grid *grid, int degree, int components);

/* A field at the Gauss points of a rule. */
void vmin_view_quadrature(lua_State *L, int view, const vmin_quadrature *rule);

/* Residuals, which are copied. For a fit, `data` is the index of the table of columns, and `rows`
 * gives each residual's row, from 0, or is NULL if every row has one. Otherwise `data` is 0. */
void vmin_view_residuals(lua_State *L, int view, const double *residuals, size_t count, int data,
                         const size_t *rows);

/* Pushes an empty view, which the result at that index carries from now on. */
void vmin_push_new_view(lua_State *L, int result);

/* Pushes the view that the value at index carries, or nil. */
void vmin_push_view(lua_State *L, int index);

#endif
