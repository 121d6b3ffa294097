#include "lua/fault.h"

#include "core/options.h"
#include "core/spelling.h"

#include <ctype.h>
#include <lauxlib.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The chunks that are compiled into the command are named so. */
static const char OWN_SOURCE[] = "=[vmin]";

static void write_place(const lua_Debug *frame, int line, char place[VMIN_PLACE_SIZE])
{
    const bool whole = frame->source[0] == '@' && frame->srclen < VMIN_PLACE_SIZE - 16;
    snprintf(place, VMIN_PLACE_SIZE, "%s:%d: ", whole ? frame->source + 1 : frame->short_src, line);
}

bool vmin_is_own_code(const lua_Debug *frame)
{
    return strncmp(frame->source, OWN_SOURCE, strlen(OWN_SOURCE)) == 0;
}

void vmin_push_caller(lua_State *L)
{
    char place[VMIN_PLACE_SIZE] = "";
    lua_Debug frame;
    for (int level = 0; !place[0] && lua_getstack(L, level, &frame); level++) {
        lua_getinfo(L, "Sl", &frame);
        if (frame.currentline > 0 && !vmin_is_own_code(&frame))
            write_place(&frame, frame.currentline, place);
    }
    lua_pushstring(L, place);
}

void vmin_function_place(lua_State *L, int index, char place[VMIN_PLACE_SIZE])
{
    lua_Debug frame;
    place[0] = '\0';
    if (!lua_isfunction(L, index)) return;
    lua_pushvalue(L, index);
    lua_getinfo(L, ">S", &frame);
    if (frame.linedefined > 0) write_place(&frame, frame.linedefined, place);
}

/* Whether the text begins with "file:line:". */
static bool has_place(const char *text)
{
    const char *colon = strstr(text, ": ");
    if (!colon) return false;
    const char *digits = colon;
    while (digits > text && isdigit((unsigned char)digits[-1])) digits--;
    return digits < colon && digits > text && digits[-1] == ':';
}

void vmin_raise(lua_State *L, const char *format, ...)
{
    char text[VMIN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    luaL_checkstack(L, 2, NULL);
    if (has_place(text))
        lua_pushliteral(L, "");
    else
        vmin_push_caller(L);
    lua_pushstring(L, text);
    lua_concat(L, 2);
    for (;;) lua_error(L); /* it never returns, but is not declared so */
}

/* Such as "a vmin.mesh" or "a traced value". */
static const char *push_userdata_name(lua_State *L, int index)
{
    const int type = luaL_getmetafield(L, index, "__name");
    const char *text =
        lua_pushfstring(L, "a %s", type == LUA_TSTRING ? lua_tostring(L, -1) : "userdata");
    if (type != LUA_TNIL) lua_remove(L, -2);
    return text;
}

const char *vmin_push_description(lua_State *L, int index)
{
    switch (lua_type(L, index)) {
    case LUA_TNONE:
    case LUA_TNIL: return lua_pushliteral(L, "nil");
    case LUA_TNUMBER:
        if (isnan(lua_tonumber(L, index))) return lua_pushliteral(L, "NaN");
        return luaL_tolstring(L, index, NULL);
    case LUA_TBOOLEAN: return luaL_tolstring(L, index, NULL);
    case LUA_TSTRING: return lua_pushfstring(L, "the string \"%s\"", lua_tostring(L, index));
    case LUA_TUSERDATA: return push_userdata_name(L, index);
    default: return lua_pushfstring(L, "a %s", luaL_typename(L, index));
    }
}

static const char *push_error_text(lua_State *L)
{
    if (lua_isstring(L, 1) || luaL_getmetafield(L, 1, "__tostring") != LUA_TNIL)
        return luaL_tolstring(L, 1, NULL);
    lua_pushliteral(L, "message");
    if (lua_istable(L, 1) && lua_rawget(L, 1) == LUA_TSTRING) return lua_tostring(L, -1);
    return lua_pushfstring(L, "an error was raised with %s in place of a message",
                           vmin_push_description(L, 1));
}

/* Each coroutine that an error leaves adds a place, and enough would crowd out the cause. */
static const char *without_repeated_place(const char *text)
{
    const size_t length = (size_t)(strstr(text, ": ") - text) + 2;
    while (strncmp(text, text + length, length) == 0) text += length;
    return text;
}

/* Runs where the error was raised, so `assert` and error(text, 0) get their line too. */
int vmin_describe_error(lua_State *L)
{
    const char *text = push_error_text(L);
    if (has_place(text)) {
        lua_pushstring(L, without_repeated_place(text));
        return 1;
    }
    vmin_push_caller(L);
    lua_insert(L, -2);
    lua_concat(L, 2);
    return 1;
}

void vmin_raise_expected(lua_State *L, int index, const char *name, const char *expected)
{
    vmin_raise(L, "`%s` must be %s, not %s", name, expected, vmin_push_description(L, index));
}

void vmin_take_one_table(lua_State *L, const char *constructor, const char *example)
{
    lua_settop(L, 1);
    if (!lua_istable(L, 1))
        vmin_raise(L, "`%s` takes one table, as in %s %s, not %s", constructor, constructor,
                   example, vmin_push_description(L, 1));
}

void vmin_raise_unknown(lua_State *L, const char *noun, const char *name, const char *const *known)
{
    char text[VMIN_MESSAGE_SIZE];
    vmin_describe_unknown(noun, name, known, text);
    vmin_raise(L, "%s", text);
}

/* In a problem's table, whose fields include `options`. */
static void refuse_stray_option(lua_State *L, const char *name, const char *const *known)
{
    while (*known && strcmp(*known, "options") != 0) known++;
    for (const vmin_option *option = vmin_option_table; *known && option->name; option++)
        if (strcmp(option->name, name) == 0)
            vmin_raise(L, "unknown field `%s`. It is an option: write options = { %s = ... }", name,
                       name);
}

/* What vmin:integral { ... } passes first. */
static bool is_module(lua_State *L, int table)
{
    lua_pushliteral(L, "minimize");
    const bool found = lua_rawget(L, table) == LUA_TFUNCTION && lua_iscfunction(L, -1);
    lua_pop(L, 1);
    return found;
}

void vmin_check_keys(lua_State *L, int table, const char *noun, const char *const *known,
                     int positions)
{
    table = lua_absindex(L, table);
    for (lua_pushnil(L); lua_next(L, table); lua_pop(L, 1)) {
        if (lua_isinteger(L, -2) && lua_tointeger(L, -2) >= 1 && lua_tointeger(L, -2) <= positions)
            continue;
        if (lua_type(L, -2) != LUA_TSTRING)
            vmin_raise(L, "the entry at [%s] has no name: write each %s as name = value",
                       vmin_push_description(L, -2), noun);
        const char *name = lua_tostring(L, -2);
        size_t k = 0;
        while (known[k] && strcmp(known[k], name) != 0) k++;
        if (known[k]) continue;
        if (is_module(L, table))
            vmin_raise(L, "vmin's functions are called with a dot, not a colon: vmin.name { ... }");
        refuse_stray_option(L, name, known);
        vmin_raise_unknown(L, noun, name, known);
    }
}
