#include "lua/kind.h"

#include "lua/fault.h"

#include <lauxlib.h>

/* Of a problem's metatable: a light userdata. */
static const char KIND_FIELD[] = "__vmin_kind";

const vmin_kind *vmin_kind_of(lua_State *L, int index)
{
    const int top = lua_gettop(L);
    const bool marked = luaL_getmetafield(L, index, KIND_FIELD) == LUA_TLIGHTUSERDATA;
    const vmin_kind *kind = marked ? lua_touserdata(L, -1) : &vmin_plain_kind;
    lua_settop(L, top);
    return kind;
}

int vmin_set_kind(lua_State *L, const char *name, const vmin_kind *kind)
{
    luaL_newmetatable(L, name);
    lua_pushlightuserdata(L, (void *)kind);
    lua_setfield(L, -2, KIND_FIELD);
    lua_setmetatable(L, 1);
    lua_settop(L, 1);
    return 1;
}

int vmin_mark_problem(lua_State *L, const char *name, const char *const *fields,
                      const vmin_kind *kind)
{
    vmin_take_one_table(L, name, "{ field = value, ... }");
    vmin_check_keys(L, 1, "field", fields, 0);
    return vmin_set_kind(L, name, kind);
}
