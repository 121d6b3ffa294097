#include "lua/integral/mesh.h"

#include "lua/data/path.h"
#include "lua/fault.h"
#include "lua/integral/point.h"
#include "lua/memory.h"
#include "lua/stack.h"
#include "problems/format/gmsh.h"

#include <lauxlib.h>
#include <string.h>

static const char TYPE[] = "vmin.mesh";

/* A mesh's user value is the path of its file. */
enum { PATH = 1 };

vmin_mesh *vmin_to_mesh(lua_State *L, int index)
{
    vmin_mesh **slot = luaL_testudata(L, index, TYPE);
    return slot ? *slot : NULL;
}

static vmin_mesh *check_mesh(lua_State *L)
{
    vmin_mesh *mesh = vmin_to_mesh(L, 1);
    if (!mesh)
        vmin_raise(L, "expected a mesh: call its methods with a colon, as in mesh:refined(2)");
    return mesh;
}

/* Puts an empty mesh in place of the path on top of the stack. */
static vmin_mesh **push_slot(lua_State *L)
{
    vmin_mesh **slot = lua_newuserdatauv(L, sizeof(vmin_mesh *), 1);
    *slot = NULL;
    luaL_setmetatable(L, TYPE);
    lua_insert(L, -2);
    lua_setiuservalue(L, -2, PATH);
    return slot;
}

static int read_mesh(lua_State *L)
{
    const char *path = vmin_push_data_path(L, 1);
    vmin_mesh **slot = push_slot(L);
    vmin_context context;
    vmin_context_init(&context);
    if (vmin_read_gmsh(&context, path, slot)) vmin_raise(L, "%s", context.message);
    vmin_charge_collector(L, (double)vmin_mesh_bytes(*slot));
    return 1;
}

static int refined(lua_State *L)
{
    vmin_mesh *coarse = check_mesh(L);
    const lua_Integer times = lua_isnoneornil(L, 2) ? 1 : vmin_to_whole(L, 2);
    if (times < 0)
        vmin_raise(L, "mesh:refined(k) needs a whole number from 0 up, not %s",
                   vmin_push_description(L, 2));
    lua_getiuservalue(L, 1, PATH);
    vmin_mesh **slot = push_slot(L);
    vmin_context context;
    vmin_context_init(&context);
    if (vmin_mesh_refine_by(&context, coarse, times < INT_MAX ? (size_t)times : INT_MAX, slot))
        vmin_raise(L, "%s", context.message);
    size_t bytes = 0;
    for (const vmin_mesh *level = *slot; level != coarse; level = level->coarser)
        bytes += vmin_mesh_bytes(level);
    vmin_charge_collector(L, (double)bytes);
    return 1;
}

static int node(lua_State *L)
{
    const vmin_mesh *mesh = check_mesh(L);
    const lua_Integer place = vmin_to_whole(L, 2);
    if (place < 1 || place > (lua_Integer)mesh->node_count)
        vmin_raise(L, "mesh:node(i) needs a whole number from 1 to %zu, not %s", mesh->node_count,
                   vmin_push_description(L, 2));
    const size_t index = mesh->order ? mesh->order[place - 1] : (size_t)place - 1;
    vmin_push_coordinates(L, mesh->dimension, mesh->points + index * (size_t)mesh->dimension);
    return 1;
}

/* Each group's name or, if it has none, its number. */
static void push_groups(lua_State *L, const vmin_group *groups, size_t count)
{
    lua_newtable(L);
    for (size_t k = 0; k < count; k++) {
        if (groups[k].name)
            lua_pushstring(L, groups[k].name);
        else
            lua_pushinteger(L, groups[k].number);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
}

enum { DIMENSION, NODES, CELLS, CURVED, SIDES, REGIONS, NODE, REFINED, FIELDS };
static const char *const NAMES[FIELDS + 1] = {"dimension", "nodes",   "cells", "curved",
                                              "sides",     "regions", "node",  "refined"};

static int index_mesh(lua_State *L)
{
    const vmin_mesh *mesh = check_mesh(L);
    if (lua_type(L, 2) != LUA_TSTRING) return 0;
    int field = 0;
    while (field < FIELDS && strcmp(NAMES[field], lua_tostring(L, 2)) != 0) field++;
    switch (field) {
    case DIMENSION: lua_pushinteger(L, mesh->dimension); break;
    case NODES: lua_pushinteger(L, (lua_Integer)mesh->node_count); break;
    case CELLS: lua_pushinteger(L, (lua_Integer)mesh->cell_count); break;
    case CURVED: lua_pushboolean(L, mesh->bends != NULL); break;
    case SIDES: push_groups(L, mesh->sides, mesh->side_count); break;
    case REGIONS: push_groups(L, mesh->regions, mesh->region_count); break;
    case NODE: lua_pushcfunction(L, node); break;
    case REFINED: lua_pushcfunction(L, refined); break;
    default: vmin_raise_unknown(L, "mesh field", lua_tostring(L, 2), NAMES);
    }
    return 1;
}

static int describe_mesh(lua_State *L)
{
    static const char *const cells[VMIN_AXES] = {"segments", "triangles", "tetrahedra"};
    const vmin_mesh *mesh = check_mesh(L);
    char sides[VMIN_GROUPS_TEXT], regions[VMIN_GROUPS_TEXT];
    int times = 0;
    for (const vmin_mesh *level = mesh->coarser; level; level = level->coarser) times++;
    vmin_list_groups(mesh->sides, mesh->side_count, sides);
    vmin_list_groups(mesh->regions, mesh->region_count, regions);
    lua_getiuservalue(L, 1, PATH);
    const char *path = lua_tostring(L, -1);
    const char *history = times ? lua_pushfstring(L, ":refined(%d)", times) : "";
    lua_pushfstring(L, "mesh of %I nodes and %I %s%s from %s%s; sides: %s; regions: %s",
                    (lua_Integer)mesh->node_count, (lua_Integer)mesh->cell_count,
                    mesh->bends ? "curved " : "", cells[mesh->dimension - 1], path, history, sides,
                    regions);
    return 1;
}

static int refuse_change(lua_State *L)
{
    vmin_raise(L, "a mesh cannot be changed");
}

static int release_mesh(lua_State *L)
{
    vmin_mesh **slot = luaL_checkudata(L, 1, TYPE);
    vmin_mesh_release(*slot);
    *slot = NULL;
    return 0;
}

void vmin_open_mesh(lua_State *L)
{
    static const luaL_Reg metamethods[] = {{"__index", index_mesh},
                                           {"__newindex", refuse_change},
                                           {"__tostring", describe_mesh},
                                           {"__gc", release_mesh},
                                           {NULL, NULL}};
    vmin_define_type(L, TYPE, metamethods);
    lua_pushcfunction(L, read_mesh);
    lua_setfield(L, -2, "read_mesh");
}
