#include "lua/script.h"

#include <lauxlib.h>
#include <string.h>

enum { GLOBALS = 1, ARGUMENT, SCRIPTS, LOADED };

static int import(lua_State *L)
{
    const char *name = luaL_checkstring(L, 1);
    if (lua_getfield(L, lua_upvalueindex(LOADED), name) != LUA_TNIL) return 1;
    const vmin_script *script = lua_touserdata(L, lua_upvalueindex(SCRIPTS));
    while (script->name && strcmp(script->name, name) != 0) script++;
    if (!script->name) return luaL_error(L, "no script %s is built in", name);
    const char *source = lua_pushfstring(L, "=[vmin]/%s.lua", name);
    if (luaL_loadbufferx(L, (const char *)script->text, script->size, source, "t") != LUA_OK)
        return lua_error(L);
    lua_pushvalue(L, lua_upvalueindex(GLOBALS));
    lua_setupvalue(L, -2, 1);
    lua_pushvalue(L, lua_upvalueindex(ARGUMENT));
    lua_call(L, 1, 1);
    lua_pushvalue(L, -1);
    lua_setfield(L, lua_upvalueindex(LOADED), name);
    return 1;
}

void vmin_add_import(lua_State *L, const vmin_script *scripts)
{
    lua_pushvalue(L, -2);
    lua_pushlightuserdata(L, (void *)scripts);
    lua_newtable(L);
    lua_pushcclosure(L, import, LOADED);
    lua_setfield(L, -2, "import");
}
