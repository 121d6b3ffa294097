#include "lua/series.h"

#include <lauxlib.h>
#include <stdint.h>

static const char TYPE_NAME[] = "vmin.series";

void vmin_push_series_entry(lua_State *L, const vmin_series *series, size_t index)
{
    const double entry = series->entry(series->source, index);
    if (series->holds_places)
        lua_pushinteger(L, (lua_Integer)entry + 1);
    else
        lua_pushnumber(L, entry);
}

static int read_entry(lua_State *L)
{
    const vmin_series *series = luaL_checkudata(L, 1, TYPE_NAME);
    const lua_Unsigned index = (lua_Unsigned)lua_tointeger(L, 2) - 1;
    if (index >= series->count) return 0;
    vmin_push_series_entry(L, series, (size_t)index);
    return 1;
}

static int length(lua_State *L)
{
    const vmin_series *series = luaL_checkudata(L, 1, TYPE_NAME);
    lua_pushinteger(L, (lua_Integer)series->count);
    return 1;
}

void vmin_push_series(lua_State *L, vmin_series series, int owner)
{
    static const luaL_Reg methods[] = {{"__index", read_entry}, {"__len", length}, {NULL, NULL}};
    owner = lua_absindex(L, owner);
    *(vmin_series *)lua_newuserdatauv(L, sizeof series, 1) = series;
    lua_pushvalue(L, owner);
    lua_setiuservalue(L, -2, 1);
    if (luaL_getmetatable(L, TYPE_NAME) == LUA_TNIL) {
        lua_pop(L, 1);
        luaL_newlib(L, methods);
        lua_pushvalue(L, -1);
        lua_setfield(L, LUA_REGISTRYINDEX, TYPE_NAME);
    }
    lua_setmetatable(L, -2);
}

static double stored_entry(const void *source, size_t index)
{
    return ((const double *)source)[index];
}

double *vmin_push_stored_series(lua_State *L, size_t count, bool holds_places)
{
    if (count > SIZE_MAX / sizeof(double)) luaL_error(L, "not enough memory");
    double *entries = lua_newuserdatauv(L, count * sizeof *entries, 0);
    vmin_push_series(L, (vmin_series){count, stored_entry, entries, holds_places}, -1);
    lua_remove(L, -2);
    return entries;
}

const vmin_series *vmin_to_series(lua_State *L, int index)
{
    return luaL_testudata(L, index, TYPE_NAME);
}
