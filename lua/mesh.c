#include "lua/mesh.h"

#include <lauxlib.h>

vmin_mesh *vmin_to_mesh(lua_State *L, int index)
{
    vmin_mesh **slot = luaL_testudata(L, index, "vmin.mesh");
    return slot ? *slot : NULL;
}
