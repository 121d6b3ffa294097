#include "lua/sum/rows.h"

#include "lua/fault.h"

#include <lauxlib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char TABLE_KEYS[VMIN_ROW_TABLES] = {0};
static const char EXAMPLE[] = "a table of columns, such as { t = { 1, 2, 3 }, y = { 5, 7, 8 } }";

/* A column this long, and as long as the first, is searched only for entries beyond its end. */
enum { LONG_COLUMN = 10000, MOST_COLUMNS = 100000 };
enum { SAMPLED_ROWS = 100 };

void vmin_push_row_table(lua_State *L, const vmin_host *host, vmin_row_table which)
{
    lua_rawgetp(L, host->anchor, &TABLE_KEYS[which]);
}

void vmin_rows_release(vmin_rows *rows)
{
    vmin_free(rows->names);
    vmin_free(rows->was_read);
    *rows = (vmin_rows){0};
}

bool vmin_cell_is_missing(lua_State *L, int index)
{
    const int type = lua_type(L, index);
    return type == LUA_TNIL || (type == LUA_TNUMBER && isnan(lua_tonumber(L, index)));
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static int count_columns(lua_State *L, int data)
{
    int width = 0;
    for (lua_pushnil(L); lua_next(L, data); lua_pop(L, 1)) {
        if (lua_type(L, -2) != LUA_TSTRING && !lua_isinteger(L, -2))
            vmin_raise(L, "`data` has a column whose key is %s, but it must be a name or a number",
                       vmin_push_description(L, -2));
        if (++width > MOST_COLUMNS)
            vmin_raise(L, "`data` has more than %d entries, but it must be %s", MOST_COLUMNS,
                       EXAMPLE);
    }
    if (width == 0) vmin_raise(L, "`data` is empty, but it must be %s", EXAMPLE);
    return width;
}

/* Makes the key on top of the stack that of the next column, and pops it. */
static void add_column(lua_State *L, vmin_rows *rows, int data, int tables)
{
    const int place = ++rows->width;
    lua_pushvalue(L, -1);
    lua_rawget(L, data);
    lua_rawseti(L, tables + VMIN_COLUMNS, place);
    rows->names[place - 1] = luaL_tolstring(L, -1, NULL);
    lua_rawseti(L, tables + VMIN_COLUMN_NAMES, place);
    lua_pushvalue(L, -1);
    lua_rawseti(L, tables + VMIN_COLUMN_KEYS, place);
    lua_pushinteger(L, place);
    lua_rawset(L, tables + VMIN_COLUMN_PLACES);
}

static void add_columns(lua_State *L, vmin_rows *rows, int data, int tables)
{
    for (; lua_rawgeti(L, data, rows->numbered + 1) != LUA_TNIL; lua_pop(L, 1)) {
        lua_pushinteger(L, ++rows->numbered);
        add_column(L, rows, data, tables);
    }
    for (lua_pushnil(L); lua_next(L, data); lua_pop(L, 1)) {
        if (!lua_isinteger(L, -2) ||
            (lua_Unsigned)lua_tointeger(L, -2) - 1 < (size_t)rows->numbered)
            continue;
        lua_pushvalue(L, -2);
        add_column(L, rows, data, tables);
    }
    const char **names = rows->names + rows->width;
    size_t count = 0;
    for (lua_pushnil(L); lua_next(L, data); lua_pop(L, 1))
        if (lua_type(L, -2) == LUA_TSTRING) names[count++] = lua_tostring(L, -2);
    qsort(names, count, sizeof *names, compare_names);
    for (size_t k = 0; k < count; k++) {
        lua_pushstring(L, names[k]);
        add_column(L, rows, data, tables);
    }
}

/* The largest key of the column on top of the stack, since `#` may stop at any hole. */
static size_t measure(lua_State *L, const char *name, size_t expected)
{
    size_t length = lua_rawlen(L, -1);
    if (length == expected && length >= LONG_COLUMN)
        lua_pushinteger(L, (lua_Integer)length);
    else
        lua_pushnil(L);
    for (; lua_next(L, -2); lua_pop(L, 1)) {
        if (!lua_isinteger(L, -2) || lua_tointeger(L, -2) < 1)
            vmin_raise(L, "`data` must be %s, but its column `%s` has an entry [%s]", EXAMPLE, name,
                       luaL_tolstring(L, -2, NULL));
        if ((size_t)lua_tointeger(L, -2) > length) length = (size_t)lua_tointeger(L, -2);
    }
    return length;
}

static void measure_columns(lua_State *L, vmin_rows *rows, int columns)
{
    for (int k = 0; k < rows->width; k++) {
        if (lua_rawgeti(L, columns, k + 1) != LUA_TTABLE)
            vmin_raise(L, "`data` must be %s, but its column `%s` is %s", EXAMPLE, rows->names[k],
                       vmin_push_description(L, -1));
        const size_t length = measure(L, rows->names[k], rows->count);
        if (k > 0 && length != rows->count)
            vmin_raise(
                L,
                "the columns of `data` differ in length: `%s` has %zu rows and `%s` has %zu. "
                "Write 0/0 for a value that is missing at the end",
                rows->names[0], rows->count, rows->names[k], length);
        rows->count = length;
        lua_pop(L, 1);
    }
    if (rows->count == 0) vmin_raise(L, "`data` has no rows");
}

void vmin_read_rows(lua_State *L, vmin_host *host, int index, vmin_rows *rows)
{
    const int top = lua_gettop(L), data = lua_absindex(L, index), tables = top + 1;
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    if (!lua_istable(L, data)) vmin_raise_expected(L, data, "data", EXAMPLE);
    const size_t width = (size_t)count_columns(L, data);
    rows->names = vmin_allocate(&host->context, width + 1, sizeof *rows->names);
    rows->was_read = vmin_allocate(&host->context, width, sizeof *rows->was_read);
    if (!rows->names || !rows->was_read) vmin_host_check(L, host, VMIN_ERROR_MEMORY);
    for (int k = 0; k < VMIN_ROW_TABLES; k++) {
        lua_newtable(L);
        lua_pushvalue(L, -1);
        lua_rawsetp(L, host->anchor, &TABLE_KEYS[k]);
    }
    add_columns(L, rows, data, tables);
    measure_columns(L, rows, tables + VMIN_COLUMNS);
    lua_settop(L, top);
}

/* Of the column just below the top of the stack: whether one of its first cells is a number. */
static bool has_numbers(lua_State *L)
{
    bool found = false;
    for (lua_Integer row = 1; row <= SAMPLED_ROWS && !found; row++) {
        found = lua_rawgeti(L, -2, row) == LUA_TNUMBER && !vmin_cell_is_missing(L, -1);
        lua_pop(L, 1);
    }
    return found;
}

const char *vmin_push_odd_cell(lua_State *L, const vmin_host *host, const vmin_rows *rows,
                               size_t row, int type)
{
    vmin_push_row_table(L, host, VMIN_COLUMNS);
    /* Text among numbers is a likelier fault than a column of text. */
    for (int any = 0; any < 2; any++)
        for (int k = 0; k < rows->width; k++) {
            lua_rawgeti(L, -1, k + 1);
            if (lua_rawgeti(L, -1, (lua_Integer)row + 1) == type && rows->was_read[k] &&
                (type != LUA_TNUMBER || isinf(lua_tonumber(L, -1))) && (any || has_numbers(L)))
                return rows->names[k];
            lua_pop(L, 2);
        }
    return NULL;
}

vmin_row_filler vmin_open_row_filler(lua_State *L, const vmin_host *host, const vmin_rows *rows)
{
    vmin_push_row_table(L, host, VMIN_COLUMN_KEYS);
    vmin_push_row_table(L, host, VMIN_COLUMNS);
    vmin_row_filler filler = {.first = lua_gettop(L) + 1};
    for (int k = 0; k < rows->width; k++) {
        if (!rows->was_read[k]) continue;
        luaL_checkstack(L, 2 + LUA_MINSTACK, NULL);
        lua_rawgeti(L, filler.first - 2, k + 1);
        lua_rawgeti(L, filler.first - 1, k + 1);
        filler.numbered += k == filler.count++ && k < rows->numbered;
    }
    return filler;
}

void vmin_fill_row(lua_State *L, vmin_row_filler filler, size_t row)
{
    for (int k = 0; k < filler.count; k++) {
        if (k >= filler.numbered) lua_pushvalue(L, filler.first + 2 * k);
        lua_rawgeti(L, filler.first + 2 * k + 1, (lua_Integer)row + 1);
        if (k < filler.numbered)
            lua_rawseti(L, -2, k + 1);
        else
            lua_rawset(L, -3);
    }
}
