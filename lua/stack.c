#include "lua/stack.h"

#include <math.h>

double vmin_number_or_nan(lua_State *L, int index)
{
    return lua_type(L, index) == LUA_TNUMBER ? lua_tonumber(L, index) : NAN;
}

lua_Integer vmin_to_whole(lua_State *L, int index)
{
    int is_whole = 0;
    const lua_Integer whole = lua_tointegerx(L, index, &is_whole);
    return is_whole && lua_type(L, index) == LUA_TNUMBER ? whole : -1;
}

bool vmin_is_callable(lua_State *L, int index)
{
    if (lua_isfunction(L, index)) return true;
    if (luaL_getmetafield(L, index, "__call") == LUA_TNIL) return false;
    lua_pop(L, 1);
    return true;
}

bool vmin_has_field(lua_State *L, int table, const char *name)
{
    const bool has = lua_getfield(L, table, name) != LUA_TNIL;
    lua_pop(L, 1);
    return has;
}

void vmin_set_number(lua_State *L, int table, const char *name, double number)
{
    table = lua_absindex(L, table);
    lua_pushnumber(L, number);
    lua_setfield(L, table, name);
}

void vmin_set_count(lua_State *L, int table, const char *name, size_t count)
{
    table = lua_absindex(L, table);
    lua_pushinteger(L, (lua_Integer)count);
    lua_setfield(L, table, name);
}

void vmin_set_text(lua_State *L, int table, const char *name, const char *text)
{
    table = lua_absindex(L, table);
    lua_pushstring(L, text);
    lua_setfield(L, table, name);
}

void vmin_set_flag(lua_State *L, int table, const char *name, bool flag)
{
    table = lua_absindex(L, table);
    lua_pushboolean(L, flag);
    lua_setfield(L, table, name);
}

void vmin_define_type(lua_State *L, const char *name, const luaL_Reg *metamethods)
{
    luaL_newmetatable(L, name);
    luaL_setfuncs(L, metamethods, 0);
    lua_pop(L, 1);
}

bool vmin_is_table_of_type(lua_State *L, int index, const char *name)
{
    if (!lua_istable(L, index) || !lua_getmetatable(L, index)) return false;
    luaL_getmetatable(L, name);
    const bool same = lua_rawequal(L, -1, -2);
    lua_pop(L, 2);
    return same;
}

void *vmin_keep_memory(lua_State *L, int anchor, size_t size)
{
    void *memory = lua_newuserdatauv(L, size, 0);
    lua_pushboolean(L, true);
    lua_rawset(L, anchor);
    return memory;
}
