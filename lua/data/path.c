#include "config.h"

#include "lua/data/path.h"

#include "lua/fault.h"

#include <lauxlib.h>
#include <string.h>
#include <unistd.h>

/* In the registry: notes on files that were read, which wait for the next run. */
static const char NOTES[] = "vmin.file notes";
enum { MOST_NOTES = 3 };

/* Pushes the script's folder with its last slash, or an empty string. */
static const char *push_script_folder(lua_State *L)
{
    const int top = lua_gettop(L);
    lua_pushglobaltable(L);
    lua_pushliteral(L, "arg");
    const bool has_script = lua_rawget(L, -2) == LUA_TTABLE && lua_rawgeti(L, -1, 0) == LUA_TSTRING;
    const char *script = has_script ? lua_tostring(L, -1) : "", *slash = strrchr(script, '/');
    const char *folder = lua_pushlstring(L, script, slash ? (size_t)(slash - script) + 1 : 0);
    lua_replace(L, top + 1);
    lua_settop(L, top + 1);
    return folder;
}

const char *vmin_push_data_path(lua_State *L, int index)
{
    size_t length = 0;
    const char *name = lua_type(L, index) == LUA_TSTRING ? lua_tolstring(L, index, &length) : "";
    if (length == 0 || strlen(name) != length)
        vmin_raise_expected(L, index, "file", "the name of a file");
    if (name[0] == '/') return lua_pushstring(L, name);
    const char *folder = push_script_folder(L);
    const char *path = lua_pushfstring(L, "%s%s", folder, name);
    if (folder[0] && access(path, F_OK) != 0) {
        if (access(name, F_OK) != 0)
            vmin_raise(L, "cannot read %s: there is no such file in %s or in the working directory",
                       name, folder);
        lua_pop(L, 1);
        path = lua_pushstring(L, name);
    }
    lua_remove(L, -2);
    return path;
}

void vmin_keep_file_notes(lua_State *L, const vmin_context *context)
{
    if (context->note_count == 0) return;
    luaL_getsubtable(L, LUA_REGISTRYINDEX, NOTES);
    for (int k = 0; k < context->note_count && lua_rawlen(L, -1) < MOST_NOTES; k++) {
        lua_pushstring(L, context->notes[k]);
        lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
    }
    lua_pop(L, 1);
}

void vmin_take_file_notes(lua_State *L, vmin_context *context)
{
    const int top = lua_gettop(L);
    if (lua_getfield(L, LUA_REGISTRYINDEX, NOTES) == LUA_TTABLE) {
        for (int k = 1; lua_rawgeti(L, top + 1, k) == LUA_TSTRING; k++)
            vmin_note(context, "%s", lua_tostring(L, -1));
        lua_pushnil(L);
        lua_setfield(L, LUA_REGISTRYINDEX, NOTES);
    }
    lua_settop(L, top);
}
