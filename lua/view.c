#include "lua/view.h"

#include "lua/stack.h"

#include <string.h>

/* In the registry: the views, by their results, which it does not keep alive. */
static const char VIEWS[] = "vmin.views";

void vmin_view_field(lua_State *L, int view, const vmin_field_view *field, int owner)
{
    const size_t dimension = (size_t)field->dimension, vertices = dimension + 1;
    const size_t cell_size = field->degree == 2 ? vertices * (vertices + 1) / 2 : vertices;
    view = lua_absindex(L, view);
    vmin_set_count(L, view, "dimension", dimension);
    vmin_set_count(L, view, "degree", (size_t)field->degree);
    vmin_set_count(L, view, "components", (size_t)field->components);
    vmin_set_count(L, view, "cell_size", cell_size);
    vmin_push_series(
        L, (vmin_series){field->node_count * dimension, field->point, field->source, false}, owner);
    lua_setfield(L, view, "points");
    vmin_push_series(
        L, (vmin_series){field->cell_count * cell_size, field->node, field->source, true}, owner);
    lua_setfield(L, view, "cells");
}

void vmin_view_residuals(lua_State *L, int view, const double *residuals, size_t count, int data,
                         const size_t *rows)
{
    view = lua_absindex(L, view);
    if (data) {
        lua_pushvalue(L, data);
        lua_setfield(L, view, "data");
    }
    double *copy = vmin_push_stored_series(L, count, false);
    if (count > 0) memcpy(copy, residuals, count * sizeof *copy);
    lua_setfield(L, view, "residuals");
    if (!rows) return;
    double *places = vmin_push_stored_series(L, count, true);
    for (size_t k = 0; k < count; k++) places[k] = (double)rows[k];
    lua_setfield(L, view, "rows");
}

static void push_views(lua_State *L)
{
    if (lua_getfield(L, LUA_REGISTRYINDEX, VIEWS) == LUA_TTABLE) return;
    lua_pop(L, 1);
    lua_newtable(L);
    lua_createtable(L, 0, 1);
    lua_pushliteral(L, "k");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, VIEWS);
}

void vmin_push_new_view(lua_State *L, int result)
{
    result = lua_absindex(L, result);
    lua_newtable(L);
    push_views(L);
    lua_pushvalue(L, result);
    lua_pushvalue(L, -3);
    lua_rawset(L, -3);
    lua_pop(L, 1);
}

void vmin_push_view(lua_State *L, int index)
{
    index = lua_absindex(L, index);
    push_views(L);
    lua_pushvalue(L, index);
    lua_rawget(L, -2);
    lua_remove(L, -2);
}
