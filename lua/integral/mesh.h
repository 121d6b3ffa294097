/* vmin.read_mesh, and meshes as Lua values. */
#ifndef VMIN_LUA_INTEGRAL_MESH_H
#define VMIN_LUA_INTEGRAL_MESH_H

#include "problems/mesh/mesh.h"

#include <lua.h>

/* The mesh at index, or NULL if the value is no mesh. Share it to keep it. */
vmin_mesh *vmin_to_mesh(lua_State *L, int index);

/* Adds read_mesh to the table on top of the stack. */
void vmin_open_mesh(lua_State *L);

#endif
