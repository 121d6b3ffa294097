#include "config.h"

#include "lua/library.h"

#include "lua/fault.h"
#include "lua/script.h"
#include "lua/solver.h"
#include "lua/view.h"
#include "lua/write/sink.h"

#include <lauxlib.h>
#include <limits.h>
#include <locale.h>
#include <lualib.h>
#include <string.h>

/* In the registry. */
static const char GLOBALS[] = "vmin.globals", LIBRARY[] = "vmin.library";

static int supplied_view(lua_State *L)
{
    lua_settop(L, 1);
    vmin_push_view(L, 1);
    return 1;
}

/* The order of a problem's names, which Lua's < would leave to the locale. */
static int precedes(lua_State *L)
{
    lua_pushboolean(L, strcmp(luaL_checkstring(L, 1), luaL_checkstring(L, 2)) < 0);
    return 1;
}

/* A table is read several times faster than a series. */
static int as_table(lua_State *L)
{
    const vmin_series *series = vmin_to_series(L, 1);
    lua_settop(L, 1);
    if (!series) return 1;
    lua_createtable(L, series->count < INT_MAX ? (int)series->count : 0, 0);
    for (size_t k = 0; k < series->count; k++) {
        vmin_push_series_entry(L, series, k);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    return 1;
}

static int describe(lua_State *L)
{
    vmin_push_description(L, 1);
    return 1;
}

static int refuse(lua_State *L)
{
    vmin_raise(L, "%s", luaL_checkstring(L, 1));
}

/* Only this thread's locale changes, and only for the call. */
static int in_c_locale(lua_State *L)
{
#ifdef LC_ALL_MASK
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) return luaL_error(L, "not enough memory");
    const locale_t before = uselocale(plain);
#endif
    const int status = lua_pcall(L, lua_gettop(L) - 1, LUA_MULTRET, 0);
#ifdef LC_ALL_MASK
    uselocale(before);
    freelocale(plain);
#endif
    return status == LUA_OK ? lua_gettop(L) : lua_error(L);
}

static void add_standard(lua_State *L, const char *name, lua_CFunction open)
{
    lua_pushcfunction(L, open);
    lua_call(L, 0, 1);
    lua_setfield(L, -2, name);
}

/* Opening `string` sets the metatable of strings, so the host's is used if it has one. */
static void push_globals(lua_State *L)
{
    lua_getfield(L, LUA_REGISTRYINDEX, GLOBALS);
    if (lua_getfield(L, -1, "setmetatable") == LUA_TNIL)
        vmin_raise(L, "vmin.write needs Lua's basic library to be opened before vmin is");
    const bool has_string = lua_getfield(L, -2, "string") == LUA_TTABLE;
    lua_pop(L, 2);
    if (!has_string) add_standard(L, "string", luaopen_string);
    add_standard(L, "table", luaopen_table);
    add_standard(L, "math", luaopen_math);
    add_standard(L, "utf8", luaopen_utf8);
}

void vmin_push_library(lua_State *L)
{
    static const luaL_Reg functions[] = {{"supplied_view", supplied_view},
                                         {"precedes", precedes},
                                         {"as_table", as_table},
                                         {"describe", describe},
                                         {"refuse", refuse},
                                         {"in_c_locale", in_c_locale},
                                         {"evaluate", vmin_lua_evaluate},
                                         {NULL, NULL}};
    if (lua_getfield(L, LUA_REGISTRYINDEX, LIBRARY) == LUA_TTABLE) return;
    lua_pop(L, 1);
    luaL_newlib(L, functions);
    vmin_open_sink(L);
    lua_pushliteral(L, PACKAGE_VERSION);
    lua_setfield(L, -2, "version");
    push_globals(L);
    vmin_add_import(L, vmin_module_scripts);
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, LIBRARY);
}

void vmin_push_basic(lua_State *L, const char *name)
{
    lua_getfield(L, LUA_REGISTRYINDEX, GLOBALS);
    lua_getfield(L, -1, name);
    lua_remove(L, -2);
}

static int write_result(lua_State *L)
{
    lua_settop(L, 2);
    vmin_push_library(L);
    lua_getfield(L, -1, "import");
    lua_pushliteral(L, "write/write");
    lua_call(L, 1, 1);
    lua_pushvalue(L, 1);
    lua_pushvalue(L, 2);
    lua_call(L, 2, 0);
    return 0;
}

void vmin_open_library(lua_State *L)
{
    static const char *const kept[] = {
        "assert", "error",  "getmetatable", "ipairs", "next",     "pairs",    "pcall", "rawget",
        "rawlen", "select", "setmetatable", "string", "tonumber", "tostring", "type",  NULL};
    lua_pushcfunction(L, write_result);
    lua_setfield(L, -2, "write");
    luaL_getsubtable(L, LUA_REGISTRYINDEX, GLOBALS);
    lua_pushglobaltable(L);
    for (const char *const *name = kept; *name; name++) {
        lua_pushstring(L, *name);
        lua_rawget(L, -2);
        lua_setfield(L, -3, *name);
    }
    lua_pop(L, 2);
}
