#include "lua/parameters.h"

#include "lua/fault.h"

#include <ctype.h>
#include <lauxlib.h>
#include <string.h>

enum { DEFAULTS = 1, VALUES, DECLARED, WORDS, MOST_LISTED = 64 };

static void refuse(lua_State *L, const char *name, const char *text, const char *expected)
{
    vmin_raise(L, "the parameter `%s` must be %s, as its default is, not \"%s\"", name, expected,
               text);
}

/* An integer default keeps 1e3 an integer. It also takes 0.5, since `load = 1` seldom means to
 * forbid that. */
static void push_number(lua_State *L, const char *name, const char *text, bool integral)
{
    lua_Integer whole = 0;
    if (!lua_stringtonumber(L, text)) refuse(L, name, text, "a number");
    int is_whole = 0;
    if (integral) whole = lua_tointegerx(L, -1, &is_whole);
    const double number = lua_tonumber(L, -1);
    lua_pop(L, 1);
    if (is_whole)
        lua_pushinteger(L, whole);
    else
        lua_pushnumber(L, number);
}

static void push_list(lua_State *L, const char *name, const char *text, bool integral)
{
    lua_newtable(L);
    for (lua_Integer k = 1;; k++) {
        const size_t length = strcspn(text, ",");
        push_number(L, name, lua_pushlstring(L, text, length), integral);
        lua_rawseti(L, -3, k);
        lua_pop(L, 1);
        if (!text[length]) return;
        text += length + 1;
    }
}

/* Pushes the text, read as the type of the default that is on top of the stack. */
static void push_like_default(lua_State *L, const char *name, const char *text)
{
    if (lua_type(L, -1) == LUA_TNUMBER) {
        push_number(L, name, text, lua_isinteger(L, -1));
    } else if (lua_type(L, -1) == LUA_TSTRING) {
        lua_pushstring(L, text);
    } else if (lua_isboolean(L, -1)) {
        if (strcmp(text, "true") != 0 && strcmp(text, "false") != 0)
            refuse(L, name, text, "true or false");
        lua_pushboolean(L, text[0] == 't');
    } else if (lua_istable(L, -1) && lua_geti(L, -1, 1) == LUA_TNUMBER) {
        push_list(L, name, text, lua_isinteger(L, -1));
    } else {
        vmin_raise(L,
                   "the parameter `%s` cannot be set from the command line: its default is not "
                   "a number, a string, a boolean or a list of numbers",
                   name);
    }
}

static void refuse_name(lua_State *L, const char *name)
{
    const char *known[MOST_LISTED + 1] = {NULL};
    int count = 0;
    for (lua_pushnil(L); count < MOST_LISTED && lua_next(L, DECLARED); lua_pop(L, 1)) {
        int place = count++;
        const char *key = lua_tostring(L, -2);
        for (; place > 0 && strcmp(known[place - 1], key) > 0; place--)
            known[place] = known[place - 1];
        known[place] = key;
    }
    vmin_raise_unknown(L, "parameter", name, known);
}

static void read_word(lua_State *L, const char *word)
{
    size_t length = 0;
    while (isalnum((unsigned char)word[length]) || word[length] == '_') length++;
    if (length == 0 || word[length] != '=') return;
    const char *name = lua_pushlstring(L, word, length);
    if (lua_getfield(L, DECLARED, name) == LUA_TNIL) refuse_name(L, name);
    if (lua_getfield(L, DEFAULTS, name) == LUA_TNIL) return;
    push_like_default(L, name, word + length + 1);
    lua_setfield(L, VALUES, name);
}

static int parameters(lua_State *L)
{
    if (!lua_istable(L, DEFAULTS))
        vmin_raise_expected(L, DEFAULTS, "parameters", "given a table of defaults");
    lua_settop(L, DEFAULTS);
    lua_newtable(L);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, VMIN_DECLARED_PARAMETERS);
    for (lua_pushnil(L); lua_next(L, DEFAULTS);) {
        if (lua_type(L, -2) != LUA_TSTRING)
            vmin_raise(L, "each of the `parameters` needs a name: write name = default");
        lua_setfield(L, VALUES, lua_tostring(L, -2));
        lua_pushboolean(L, 1);
        lua_setfield(L, DECLARED, lua_tostring(L, -2));
    }
    lua_pushglobaltable(L);
    lua_pushliteral(L, "arg");
    lua_rawget(L, -2);
    lua_remove(L, -2);
    for (lua_Integer k = 1; lua_istable(L, WORDS) && lua_geti(L, WORDS, k) == LUA_TSTRING; k++) {
        read_word(L, lua_tostring(L, -1));
        lua_settop(L, WORDS);
    }
    lua_settop(L, VALUES);
    return 1;
}

void vmin_open_parameters(lua_State *L)
{
    lua_pushcfunction(L, parameters);
    lua_setfield(L, -2, "parameters");
}
