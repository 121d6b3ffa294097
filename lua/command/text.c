/* The data readers' handling of text and numbers, for problem files and starts. */
#include "lua/command/parts.h"

#include "lua/fault.h"
#include "problems/format/encoding.h"
#include "problems/format/number.h"
#include "problems/format/text.h"

#include <lauxlib.h>
#include <math.h>
#include <string.h>

static int push_loaded(lua_State *L)
{
    const vmin_text *text = lua_touserdata(L, 1);
    lua_pushlstring(L, text->rest.start, (size_t)(text->rest.end - text->rest.start));
    return 1;
}

/* Releases the text, and returns it or raises its error. */
static int give_text(lua_State *L, vmin_text *text, vmin_error error)
{
    const vmin_context *context = text->context;
    lua_pushcfunction(L, push_loaded);
    lua_pushlightuserdata(L, text);
    const int status = error ? LUA_OK : lua_pcall(L, 1, 1, 0);
    vmin_text_release(text);
    if (error) vmin_raise(L, "%s", context->message);
    return status == LUA_OK ? 1 : lua_error(L);
}

static int read_text(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1);
    vmin_context context;
    vmin_text text;
    vmin_context_init(&context);
    return give_text(L, &text, vmin_text_load(&context, path, &text));
}

static int decode(lua_State *L)
{
    size_t size = 0;
    const char *bytes = luaL_checklstring(L, 1, &size);
    vmin_context context;
    vmin_context_init(&context);
    vmin_text text = {.context = &context, .bytes = vmin_allocate(&context, size + 1, 1)};
    if (!text.bytes) return give_text(L, &text, VMIN_ERROR_MEMORY);
    memcpy(text.bytes, bytes, size);
    const vmin_error error = vmin_decode(&context, &text.bytes, &size);
    text.rest = (vmin_span){text.bytes, text.bytes + size};
    return give_text(L, &text, error);
}

/* A whole number comes as an integer, since counts are compared and printed as text. */
static int parse_number(lua_State *L)
{
    size_t size = 0;
    const char *word = luaL_checklstring(L, 1, &size);
    vmin_number number;
    const bool is_number =
        vmin_parse_number((vmin_span){word, word + size}, &number) && number.mark != ',';
    const double value = is_number ? number.value : 0;
    if (!is_number)
        lua_pushnil(L);
    else if (!signbit(value) && value < 0x1p53 && value == floor(value))
        lua_pushinteger(L, (lua_Integer)value);
    else
        lua_pushnumber(L, value);
    return 1;
}

void vmin_open_text(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"read_text", read_text}, {"decode", decode}, {"parse_number", parse_number}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
