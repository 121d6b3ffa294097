#include "lua/write/sink.h"

#include "lua/fault.h"
#include "lua/series.h"
#include "lua/write/decimal.h"
#include "lua/write/destination.h"

#include <lauxlib.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

static const char TYPE_NAME[] = "vmin.sink";

enum { BUFFER_SIZE = 1 << 16 };

/* A userdata, whose user value is the path. It is argument 1 of every method. */
typedef struct {
    vmin_destination destination;
    bool in_base64;
    int waiting; /* bytes in `group`, of the three that make four letters */
    uint32_t group;
    size_t used;
    char buffer[BUFFER_SIZE];
} sink;

typedef struct {
    const vmin_series *series; /* or NULL, and then */
    int table;                 /* the index of an array, or 0 for a progression */
    lua_Integer first, stride;
} column;

static void check(lua_State *L, int error)
{
    if (!error) return;
    lua_getiuservalue(L, 1, 1);
    vmin_raise(L, "cannot write %.700s: %s", lua_tostring(L, -1), strerror(error));
}

static void flush(lua_State *L, sink *s)
{
    check(L, vmin_destination_write(&s->destination, s->buffer, s->used));
    s->used = 0;
}

static void put(lua_State *L, sink *s, const char *bytes, size_t size)
{
    if (size > BUFFER_SIZE - s->used) flush(L, s);
    if (size > BUFFER_SIZE) {
        check(L, vmin_destination_write(&s->destination, bytes, size));
        return;
    }
    memcpy(s->buffer + s->used, bytes, size);
    s->used += size;
}

static void put_group(lua_State *L, sink *s)
{
    static const char LETTERS[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const uint32_t bits = s->group << 8 * (3 - s->waiting);
    char letters[4] = {'=', '=', '=', '='};
    for (int k = 0; k <= s->waiting; k++) letters[k] = LETTERS[bits >> (18 - 6 * k) & 63];
    put(L, s, letters, sizeof letters);
    s->waiting = 0;
}

static void put_little_endian(lua_State *L, sink *s, uint64_t bits, int size)
{
    for (; size > 0; size--, bits >>= 8) {
        const unsigned char byte = bits & 255;
        if (!s->in_base64) {
            put(L, s, (const char *)&byte, 1);
            continue;
        }
        s->group = s->group << 8 | byte;
        if (++s->waiting == 3) put_group(L, s);
    }
}

/* Leaves what the columns read on the stack. */
static const column *read_columns(lua_State *L, int list, int *count)
{
    luaL_checktype(L, list, LUA_TTABLE);
    *count = (int)lua_rawlen(L, list);
    luaL_checkstack(L, *count + LUA_MINSTACK, "too many columns");
    column *columns = lua_newuserdatauv(L, (size_t)*count * sizeof *columns, 0);
    for (int k = 0; k < *count; k++) {
        lua_rawgeti(L, list, k + 1);
        const int at = lua_gettop(L);
        columns[k].first = lua_getfield(L, at, "first") == LUA_TNIL ? 1 : lua_tointeger(L, -1);
        columns[k].stride = lua_getfield(L, at, "stride") == LUA_TNIL ? 1 : lua_tointeger(L, -1);
        columns[k].table = lua_getfield(L, at, "source") == LUA_TTABLE ? at : 0;
        columns[k].series = vmin_to_series(L, -1);
        lua_replace(L, at);
        lua_settop(L, at);
    }
    return columns;
}

/* False, with the entry on the stack, if it is not a number. */
static bool read_cell(lua_State *L, const column *c, lua_Integer row, double *number)
{
    const lua_Integer place = c->first + row * c->stride;
    if (c->series) {
        const size_t index = (size_t)place - 1;
        *number = index < c->series->count ? c->series->entry(c->series->source, index) : NAN;
    } else if (c->table) {
        if (lua_geti(L, c->table, place) != LUA_TNUMBER) return false;
        *number = lua_tonumber(L, -1);
        lua_pop(L, 1);
    } else {
        *number = (double)place;
    }
    return true;
}

static VMIN_NORETURN void refuse_cell(lua_State *L, const column *c, lua_Integer row)
{
    vmin_raise(L, "the result has been changed: entry %lld of a vector is %s, and not a number",
               (long long)(c->first + row * c->stride), vmin_push_description(L, -1));
}

static void put_string(lua_State *L, sink *s, int index)
{
    size_t size = 0;
    const char *text = luaL_checklstring(L, index, &size);
    put(L, s, text, size);
}

static int write_strings(lua_State *L)
{
    sink *s = luaL_checkudata(L, 1, TYPE_NAME);
    for (int k = 2; k <= lua_gettop(L); k++) put_string(L, s, k);
    return 0;
}

static int write_text(lua_State *L)
{
    enum { ROWS = 2, COLUMNS, SEPARATOR, BETWEEN_ROWS, NOT_FINITE };
    sink *s = luaL_checkudata(L, 1, TYPE_NAME);
    const lua_Integer rows = luaL_checkinteger(L, ROWS);
    lua_settop(L, NOT_FINITE);
    int count = 0;
    const column *columns = read_columns(L, COLUMNS, &count);
    for (lua_Integer row = 0; row < rows; row++)
        for (int k = 0; k < count; k++) {
            char text[VMIN_DECIMAL_SIZE];
            double number = 0;
            if (row > 0 || k > 0) put_string(L, s, k > 0 ? SEPARATOR : BETWEEN_ROWS);
            if (!read_cell(L, columns + k, row, &number)) refuse_cell(L, columns + k, row);
            if (isfinite(number) || lua_isnil(L, NOT_FINITE))
                put(L, s, text, vmin_write_decimal(number, text));
            else
                put_string(L, s, NOT_FINITE);
        }
    return 0;
}

static int write_binary(lua_State *L)
{
    enum { ROWS = 2, COLUMNS, TYPE };
    static const char *const TYPES[] = {"Float64", "Int64", "Int32", "UInt8", NULL};
    static const int SIZES[] = {8, 8, 4, 1};
    sink *s = luaL_checkudata(L, 1, TYPE_NAME);
    const lua_Integer rows = luaL_checkinteger(L, ROWS);
    const int type = luaL_checkoption(L, TYPE, NULL, TYPES);
    int count = 0;
    const column *columns = read_columns(L, COLUMNS, &count);
    for (lua_Integer row = 0; row < rows; row++)
        for (int k = 0; k < count; k++) {
            double number = 0;
            uint64_t bits;
            if (!read_cell(L, columns + k, row, &number)) refuse_cell(L, columns + k, row);
            memcpy(&bits, &number, sizeof bits);
            put_little_endian(L, s, type == 0 ? bits : (uint64_t)number, SIZES[type]);
        }
    return 0;
}

static int set_base64(lua_State *L)
{
    sink *s = luaL_checkudata(L, 1, TYPE_NAME);
    if (s->waiting > 0) put_group(L, s);
    s->in_base64 = lua_toboolean(L, 2);
    return 0;
}

static int commit(lua_State *L)
{
    sink *s = luaL_checkudata(L, 1, TYPE_NAME);
    flush(L, s);
    check(L, vmin_destination_commit(&s->destination));
    return 0;
}

static int discard(lua_State *L)
{
    sink *s = luaL_checkudata(L, 1, TYPE_NAME);
    vmin_destination_discard(&s->destination);
    return 0;
}

static int open_sink(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1);
    sink *s = lua_newuserdatauv(L, sizeof *s, 1);
    *s = (sink){.destination.descriptor = -1};
    luaL_setmetatable(L, TYPE_NAME);
    lua_insert(L, 1);
    lua_settop(L, 2);
    lua_setiuservalue(L, 1, 1);
    check(L, vmin_destination_open(&s->destination, path));
    return 1;
}

static int test_path(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1);
    bool is_replaced = false;
    const int error = vmin_destination_test(path, &is_replaced);
    if (error) vmin_raise(L, "cannot write %.700s: %s", path, strerror(error));
    lua_pushboolean(L, is_replaced);
    return 1;
}

static int is_standard_output(lua_State *L)
{
    lua_pushboolean(L, vmin_is_standard_output(luaL_checkstring(L, 1)));
    return 1;
}

static int decimal(lua_State *L)
{
    char text[VMIN_DECIMAL_SIZE];
    lua_pushlstring(L, text, vmin_write_decimal(luaL_checknumber(L, 1), text));
    return 1;
}

void vmin_open_sink(lua_State *L)
{
    static const luaL_Reg functions[] = {{"open", open_sink},
                                         {"test_path", test_path},
                                         {"is_standard_output", is_standard_output},
                                         {"decimal", decimal},
                                         {NULL, NULL}};
    static const luaL_Reg endings[] = {{"__gc", discard}, {"__close", discard}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"write", write_strings}, {"text", write_text},
                                       {"binary", write_binary}, {"base64", set_base64},
                                       {"commit", commit},       {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    luaL_newmetatable(L, TYPE_NAME);
    luaL_setfuncs(L, endings, 0);
    luaL_newlib(L, methods);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
}
