#include "lua/kind.h"

#include "lua/fault.h"

#include <lauxlib.h>

const vmin_kind *vmin_kind_of(lua_State *L, int index)
{
    const int top = lua_gettop(L);
    const bool marked = luaL_getmetafield(L, index, VMIN_KIND_FIELD) == LUA_TLIGHTUSERDATA;
    const vmin_kind *kind = marked ? lua_touserdata(L, -1) : &vmin_plain_kind;
    lua_settop(L, top);
    return kind;
}

int vmin_set_kind(lua_State *L, const char *name, const vmin_kind *kind)
{
    luaL_newmetatable(L, name);
    lua_pushlightuserdata(L, (void *)kind);
    lua_setfield(L, -2, VMIN_KIND_FIELD);
    lua_setmetatable(L, 1);
    lua_settop(L, 1);
    return 1;
}

int vmin_mark_problem(lua_State *L, const char *name, const char *const *fields,
                      const vmin_kind *kind)
{
    if (!lua_istable(L, 1))
        vmin_raise(L, "%s takes a table of fields, not %s", name, vmin_push_description(L, 1));
    lua_settop(L, 1);
    vmin_check_keys(L, 1, "field", fields, 0);
    return vmin_set_kind(L, name, kind);
}
