/* vmin.read_table and its options. */
#include "lua/data/table_file.h"

#include "lua/data/path.h"
#include "lua/fault.h"
#include "lua/stack.h"

#include <lauxlib.h>
#include <string.h>

/* Holds the table while it is copied, and frees it even if Lua raises. */
#define GUARD_TYPE "vmin.table being read"

enum { OPTIONS = 2 };

static const char *const NAMES[] = {"separator", "decimal", "header", "skip",
                                    "missing",   "text",    NULL};

/* 0 if the option is not given. */
static char read_mark(lua_State *L, const char *name, const char *marks, const char *expected)
{
    if (lua_getfield(L, OPTIONS, name) == LUA_TNIL) return 0;
    const bool is_one = lua_type(L, -1) == LUA_TSTRING && lua_rawlen(L, -1) == 1;
    const char *mark = is_one ? lua_tostring(L, -1) : "";
    if (!*mark || !strchr(marks, *mark)) vmin_raise_expected(L, -1, name, expected);
    return *mark;
}

/* Of the value on top. */
static size_t to_count(lua_State *L, const char *name, lua_Integer least, const char *expected)
{
    const lua_Integer count = vmin_to_whole(L, -1);
    if (count < least) vmin_raise_expected(L, -1, name, expected);
    return (size_t)count;
}

static void read_header(lua_State *L, vmin_table_options *options)
{
    const int type = lua_getfield(L, OPTIONS, "header");
    if (type == LUA_TBOOLEAN) {
        options->header = lua_toboolean(L, -1) ? VMIN_HEADER_FIRST : VMIN_HEADER_NONE;
    } else if (type != LUA_TNIL) {
        options->header = VMIN_HEADER_AT_LINE;
        options->header_line = to_count(L, "header", 1, "true, false or the number of a line");
    }
}

/* One word or an array of them. The list and its strings are kept alive on the stack. */
static const char *const *read_words(lua_State *L, const char *name)
{
    if (lua_getfield(L, OPTIONS, name) == LUA_TNIL) return NULL;
    const int given = lua_gettop(L);
    const size_t count = lua_istable(L, given) ? lua_rawlen(L, given) : 1;
    const char **words = lua_newuserdatauv(L, (count + 1) * sizeof *words, 0);
    lua_newtable(L);
    for (size_t k = 0; k < count; k++) {
        if (lua_istable(L, given))
            lua_rawgeti(L, given, (lua_Integer)k + 1);
        else
            lua_pushvalue(L, given);
        if (!lua_isstring(L, -1))
            vmin_raise_expected(L, -1, name, "a string, a number or an array of them");
        words[k] = lua_tostring(L, -1);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    words[count] = NULL;
    return words;
}

static vmin_table_options read_options(lua_State *L)
{
    vmin_table_options options = {0};
    if (lua_isnil(L, OPTIONS)) return options;
    if (!lua_istable(L, OPTIONS)) vmin_raise_expected(L, OPTIONS, "options", "a table");
    vmin_check_keys(L, OPTIONS, "option", NAMES, 0);
    options.separator = read_mark(L, "separator", ",;\t| :&~^!@/\n",
                                  "one mark, such as \",\", \";\", \"\\t\", \"|\" or \" \"");
    options.decimal = read_mark(L, "decimal", ".,", "\".\" or \",\"");
    read_header(L, &options);
    if (lua_getfield(L, OPTIONS, "skip") != LUA_TNIL)
        options.skip = to_count(L, "skip", 0, "a number of lines");
    lua_settop(L, OPTIONS);
    options.missing = read_words(L, "missing");
    options.text = read_words(L, "text");
    return options;
}

static int release_guard(lua_State *L)
{
    vmin_table_release(luaL_checkudata(L, 1, GUARD_TYPE));
    return 0;
}

static int read_table(lua_State *L)
{
    lua_settop(L, OPTIONS);
    const vmin_table_options options = read_options(L);
    const char *path = vmin_push_data_path(L, 1);
    vmin_table *table = lua_newuserdatauv(L, sizeof *table, 0);
    *table = (vmin_table){0};
    luaL_setmetatable(L, GUARD_TYPE);
    lua_toclose(L, -1);
    vmin_context context;
    vmin_context_init(&context);
    if (vmin_read_table_file(&context, path, &options, table)) vmin_raise(L, "%s", context.message);
    vmin_keep_file_notes(L, &context);
    vmin_push_table(L, table);
    return 1;
}

void vmin_open_table(lua_State *L)
{
    /* A coroutine that dies of an error closes nothing. */
    static const luaL_Reg guard[] = {
        {"__close", release_guard}, {"__gc", release_guard}, {NULL, NULL}};
    vmin_define_type(L, GUARD_TYPE, guard);
    lua_pushcfunction(L, read_table);
    lua_setfield(L, -2, "read_table");
}
