/* The value that vmin.read_table gives. */
#include "lua/data/table_file.h"

#include "core/spelling.h"
#include "lua/fault.h"

#include <lauxlib.h>
#include <limits.h>
#include <math.h>

/* The upvalues of the metamethods. KEYS is an array in the file's order, and PLACES its inverse.
 * LINE is the header's, or else the first row's. */
enum { KEYS = 1, PLACES, ROWS, PATH, LINE, HAS_POSITIONS, UPVALUES = HAS_POSITIONS };

/* Larger whole numbers stay floats, since a product of two such integers would wrap around. */
static const double LARGEST_INTEGER = 2147483647;

static void push_text(lua_State *L, vmin_cell cell)
{
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (const char *c = cell.span.start; c < cell.span.end; c += 1 + (cell.is_quoted && *c == '"'))
        luaL_addchar(&buffer, *c);
    luaL_pushresult(&buffer);
}

static bool holds_integers(const vmin_column *column, size_t rows)
{
    if (!column->numbers || !column->is_whole) return false;
    for (size_t i = 0; i < rows; i++) {
        const double x = column->numbers[i];
        if (isfinite(x) && (fabs(x) > LARGEST_INTEGER || x != (double)(lua_Integer)x)) return false;
    }
    return true;
}

static void push_column(lua_State *L, vmin_column *column, size_t rows)
{
    const bool as_integers = holds_integers(column, rows);
    lua_createtable(L, rows < INT_MAX ? (int)rows : 0, 0);
    for (size_t i = 0; i < rows; i++) {
        if (as_integers && isfinite(column->numbers[i]))
            lua_pushinteger(L, (lua_Integer)column->numbers[i]);
        else if (column->numbers)
            lua_pushnumber(L, column->numbers[i]);
        else if (column->cells[i].span.start)
            push_text(L, column->cells[i]);
        else
            lua_pushnumber(L, NAN);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    vmin_free(column->numbers);
    column->numbers = NULL;
}

/* Gives the key on top to a column, and pops it, unless another column has it. */
static bool claim_key(lua_State *L, int keys, int places, lua_Integer position)
{
    lua_pushvalue(L, -1);
    const bool is_free = lua_rawget(L, places) == LUA_TNIL;
    lua_pop(L, 1);
    if (!is_free) return false;
    lua_pushvalue(L, -1);
    lua_rawseti(L, keys, position);
    lua_pushinteger(L, position);
    lua_rawset(L, places);
    return true;
}

/* Makes the name on top x_2, x_3, ... `counts` has the last number tried for each name. */
static void claim_numbered_key(lua_State *L, int keys, int places, int counts, lua_Integer position)
{
    const int name = lua_gettop(L);
    lua_pushvalue(L, name);
    lua_Integer count = lua_rawget(L, counts) == LUA_TNIL ? 1 : lua_tointeger(L, -1);
    do {
        lua_settop(L, name);
        lua_pushfstring(L, "%s_%I", lua_tostring(L, name), ++count);
    } while (!claim_key(L, keys, places, position));
    lua_pushinteger(L, count);
    lua_rawset(L, counts);
}

static void push_name(lua_State *L, const vmin_table *table, size_t column)
{
    const vmin_cell name = table->columns[column].name;
    if (!table->header_line)
        lua_pushinteger(L, (lua_Integer)column + 1);
    else if (name.span.start < name.span.end)
        push_text(L, name);
    else if (column == 0)
        lua_pushliteral(L, "index");
    else
        lua_pushfstring(L, "column_%I", (lua_Integer)column + 1);
}

/* Pushes KEYS and PLACES. The file's own names come first, so that a made-up one displaces none. */
static void push_keys(lua_State *L, const vmin_table *table)
{
    const int keys = lua_gettop(L) + 1, places = keys + 1, counts = keys + 2;
    for (int k = keys; k <= counts; k++) lua_newtable(L);
    for (size_t k = 0; k < table->column_count; k++, lua_settop(L, counts)) {
        if (vmin_span_length(table->columns[k].name.span) == 0) continue;
        push_name(L, table, k);
        (void)claim_key(L, keys, places, (lua_Integer)k + 1);
    }
    for (size_t k = 0; k < table->column_count; k++, lua_settop(L, counts)) {
        const lua_Integer position = (lua_Integer)k + 1;
        if (lua_rawgeti(L, keys, position) != LUA_TNIL) continue;
        push_name(L, table, k);
        if (!claim_key(L, keys, places, position))
            claim_numbered_key(L, keys, places, counts, position);
    }
    lua_settop(L, places);
}

static int count_rows(lua_State *L)
{
    lua_pushvalue(L, lua_upvalueindex(ROWS));
    return 1;
}

static VMIN_NORETURN void refuse_name(lua_State *L, const char *path, size_t count)
{
    const char **names = lua_newuserdatauv(L, (count + 1) * sizeof *names, 0);
    for (size_t k = 0; k < count; k++, lua_pop(L, 1)) {
        lua_rawgeti(L, lua_upvalueindex(KEYS), (lua_Integer)k + 1);
        names[k] = lua_tostring(L, -1);
    }
    names[count] = NULL;
    if (lua_type(L, 2) == LUA_TSTRING) {
        char text[VMIN_MESSAGE_SIZE];
        vmin_describe_unknown("column", lua_tostring(L, 2), names, text);
        vmin_push_caller(L);
        lua_pushfstring(L, "%s%s (from line %I of %s)", lua_tostring(L, -1), text,
                        lua_tointeger(L, lua_upvalueindex(LINE)), path);
        lua_error(L);
    }
    vmin_raise(L,
               "%s has no column [%s]: its columns have names. Row i of the first is t[\"%s\"][i]",
               path, vmin_push_description(L, 2), count ? names[0] : "");
}

static int index_missing(lua_State *L)
{
    const char *path = lua_tostring(L, lua_upvalueindex(PATH));
    const size_t count = lua_rawlen(L, lua_upvalueindex(KEYS));
    if (lua_toboolean(L, lua_upvalueindex(HAS_POSITIONS))) {
        lua_pushvalue(L, 2);
        if (lua_rawget(L, lua_upvalueindex(KEYS)) != LUA_TNIL && lua_rawget(L, 1) != LUA_TNIL)
            return 1;
    }
    if (lua_rawgeti(L, lua_upvalueindex(KEYS), 1) == LUA_TSTRING) refuse_name(L, path, count);
    vmin_raise(L,
               "unknown column `%s`: no header was found above line %d of %s, so its columns are "
               "[1] to [%zu]. "
               "If it has one, give read_table { header = its line }",
               luaL_tolstring(L, 2, NULL), (int)lua_tointeger(L, lua_upvalueindex(LINE)), path,
               count);
}

/* The file's columns in its order, and then any that the script has added. */
static int next_column(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 2);
    lua_pushvalue(L, 2);
    if (lua_isnil(L, 2) || lua_rawget(L, lua_upvalueindex(PLACES)) != LUA_TNIL) {
        lua_Integer position = lua_tointeger(L, 3);
        for (; lua_rawgeti(L, lua_upvalueindex(KEYS), ++position) != LUA_TNIL; lua_pop(L, 2)) {
            lua_pushvalue(L, -1);
            if (lua_rawget(L, 1) != LUA_TNIL) return 2;
        }
    } else {
        lua_pushvalue(L, 2);
    }
    for (; lua_next(L, 1); lua_pop(L, 2)) {
        lua_pushvalue(L, -2);
        if (lua_rawget(L, lua_upvalueindex(PLACES)) != LUA_TNIL) continue;
        lua_pop(L, 1);
        return 2;
    }
    return 0;
}

static int iterate(lua_State *L)
{
    lua_pushvalue(L, lua_upvalueindex(KEYS));
    lua_pushvalue(L, lua_upvalueindex(PLACES));
    lua_pushcclosure(L, next_column, 2);
    lua_pushvalue(L, 1);
    return 2;
}

static int describe(lua_State *L)
{
    lua_pushfstring(L, "%I by %I table from %s", lua_tointeger(L, lua_upvalueindex(ROWS)),
                    (lua_Integer)lua_rawlen(L, lua_upvalueindex(KEYS)),
                    lua_tostring(L, lua_upvalueindex(PATH)));
    return 1;
}

void vmin_push_table(lua_State *L, vmin_table *table)
{
    static const luaL_Reg metamethods[] = {{"__len", count_rows},
                                           {"__index", index_missing},
                                           {"__pairs", iterate},
                                           {"__tostring", describe},
                                           {NULL, NULL}};
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    lua_newtable(L);
    const int result = lua_gettop(L), keys = result + 1 + KEYS;
    lua_newtable(L);
    push_keys(L, table);
    for (size_t k = 0; k < table->column_count; k++) {
        lua_rawgeti(L, keys, (lua_Integer)k + 1);
        push_column(L, &table->columns[k], table->rows);
        lua_rawset(L, result);
    }
    lua_pushinteger(L, (lua_Integer)table->rows);
    lua_pushstring(L, table->text.name);
    lua_pushinteger(L, (lua_Integer)(table->header_line ? table->header_line : table->first_line));
    /* A comment may have as many words as there are columns by chance. */
    lua_pushboolean(L, table->has_comment_header);
    luaL_setfuncs(L, metamethods, UPVALUES);
    lua_setmetatable(L, result);
}
