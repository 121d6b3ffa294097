/* The vmin program: a Lua state, the module, and the scripts that do the rest. */
#include "config.h"

#include "lua/command/parts.h"
#include "lua/fault.h"
#include "lua/library.h"
#include "lua/options.h"
#include "lua/parameters.h"
#include "lua/script.h"
#include "lua/vmin_lua.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>

/* Raises if the table, which has no callbacks, holds a bad option. */
static int check_options(lua_State *L)
{
    vmin_setup setup = {.options = vmin_default_options()};
    vmin_read_options(L, &setup, 1, NULL);
    return 0;
}

/* Takes a noun, an unknown name, and then the known ones. */
static int refuse_name(lua_State *L)
{
    const int count = lua_gettop(L) - 2;
    const char **known = lua_newuserdatauv(L, (size_t)(count + 1) * sizeof *known, 0);
    for (int k = 0; k < count; k++) known[k] = luaL_checkstring(L, k + 3);
    known[count] = NULL;
    vmin_raise_unknown(L, luaL_checkstring(L, 1), luaL_checkstring(L, 2), known);
}

/* A copy, so that a problem file with a global such as `table` cannot break the command. */
static void push_own_globals(lua_State *L)
{
    lua_newtable(L);
    lua_pushglobaltable(L);
    for (lua_pushnil(L); lua_next(L, -2); lua_rawset(L, -5)) {
        lua_pushvalue(L, -2);
        lua_insert(L, -2);
    }
    lua_pop(L, 1);
}

void vmin_push_command(lua_State *L, char *const *words)
{
    static const luaL_Reg functions[] = {{"check_options", check_options},
                                         {"refuse_name", refuse_name},
                                         {"describe_error", vmin_describe_error},
                                         {NULL, NULL}};
    luaL_newlib(L, functions);
    push_own_globals(L);
    vmin_add_import(L, vmin_command_scripts);
    vmin_open_steering(L);
    vmin_open_text(L);
    vmin_open_watch(L);
    vmin_open_breaker(L);
    vmin_open_aside(L);
    vmin_push_library(L);
    lua_setfield(L, -2, "library");
    vmin_push_option_table(L);
    lua_setfield(L, -2, "options");
    luaL_getsubtable(L, LUA_REGISTRYINDEX, VMIN_DECLARED_PARAMETERS);
    lua_setfield(L, -2, "declared");
    lua_newtable(L);
    for (int k = 0; words[k]; k++) {
        lua_pushstring(L, words[k]);
        lua_rawseti(L, -2, k);
    }
    lua_setfield(L, -2, "words");
}

static int run(lua_State *L)
{
    char *const *words = lua_touserdata(L, 1);
    luaL_openlibs(L);
    luaL_requiref(L, "vmin", luaopen_vmin, 1);
    lua_getfield(L, -1, "math");
    lua_setglobal(L, "math");
    vmin_push_command(L, words);
    lua_getfield(L, -1, "import");
    lua_pushliteral(L, "command/run");
    lua_call(L, 1, 1);
    return 1;
}

int main(int argc, char **argv)
{
    (void)argc;
    lua_State *L = luaL_newstate();
    if (!L) {
        fputs("vmin: out of memory\n", stderr);
        return VMIN_EXIT_ERROR;
    }
    vmin_limit_heap(L);
    lua_pushcfunction(L, run);
    lua_pushlightuserdata(L, argv);
    const bool ran = lua_pcall(L, 1, 1, 0) == LUA_OK;
    int code = ran ? (int)lua_tointeger(L, -1) : VMIN_EXIT_ERROR;
    if (!ran) fprintf(stderr, "vmin: %s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "error");
    lua_close(L);
    if (!vmin_flush_output()) code = VMIN_EXIT_ERROR;
    if (vmin_has_abandoned_job()) _Exit(code); /* or the libraries would free what it is using */
    return code;
}
