/* The x and the row that a callback gets: empty tables, whose metamethods see what it reads. So a
 * call costs what it reads, however many unknowns and columns there are. */
#include "lua/fault.h"
#include "lua/sum/parts.h"

#include <lauxlib.h>
#include <stdio.h>

/* The anchor table holds these under the addresses of KEYS. */
enum { CALLBACK, UNKNOWNS, ROW, UNKNOWNS_METATABLE, ROW_METATABLE, KEPT };
static const char KEYS[KEPT] = {0};

/* Upvalues. An array of unknowns has nil for its places and its keys. */
enum { SELF = VMIN_TRACER_UPVALUES + 1, PLACES, ORDERED_KEYS, COLUMNS, UPVALUES = COLUMNS };

static vmin_lua_sum *own_sum(lua_State *L)
{
    vmin_lua_sum *s = *(vmin_lua_sum **)lua_touserdata(L, lua_upvalueindex(SELF));
    if (!s || !s->reader)
        vmin_raise(L,
                   "this table was an argument of a sum's callback, and is used after that call");
    return s;
}

/* The number of the key in argument 2, from 1; or 0. */
static size_t find_place(lua_State *L)
{
    lua_pushvalue(L, 2);
    lua_rawget(L, lua_upvalueindex(PLACES));
    return (size_t)lua_tointeger(L, -1);
}

static int read_unknown(lua_State *L)
{
    vmin_lua_sum *s = own_sum(L);
    vmin_reader *reader = s->reader;
    if (lua_type(L, 2) == LUA_TUSERDATA && vmin_settle(L, 2)) {
        if (!reader->push_computed || s->shape->names)
            vmin_raise(L, "a traced value chooses which unknown is read");
        reader->push_computed(L, reader, vmin_check_scalar(L, 2));
        return 1;
    }
    const lua_Unsigned place = s->shape->names                 ? find_place(L)
                               : lua_type(L, 2) == LUA_TNUMBER ? (lua_Unsigned)lua_tointeger(L, 2)
                                                               : 0;
    if (place - 1 < s->sum.problem.space.size) {
        reader->push_unknown(L, reader, (size_t)place - 1);
        return 1;
    }
    const char *format = lua_type(L, 2) == LUA_TSTRING ? ".%s" : "[%s]";
    snprintf(s->absent, sizeof s->absent, "%s",
             lua_pushfstring(L, format, luaL_tolstring(L, 2, NULL)));
    return 0;
}

static int read_cell(lua_State *L)
{
    vmin_lua_sum *s = own_sum(L);
    const int place = (int)find_place(L);
    /* That is where ipairs ends. */
    if (!place && s->rows.numbered && lua_tointeger(L, 2) == s->rows.numbered + 1) return 0;
    if (!place) vmin_raise_unknown(L, "column", luaL_tolstring(L, 2, NULL), s->rows.names);
    s->rows.was_read[place - 1] = true;
    lua_rawgeti(L, lua_upvalueindex(COLUMNS), place);
    lua_rawgeti(L, -1, (lua_Integer)s->item + 1);
    if (vmin_cell_is_missing(L, -1)) {
        s->missed = true;
        vmin_raise(L, "the column `%s` misses a value that was not read at the start",
                   s->rows.names[place - 1]);
    }
    if (s->reader->trace_cell) s->reader->trace_cell(L, s->reader, place - 1);
    return 1;
}

static bool is_row(lua_State *L)
{
    return !lua_isnil(L, lua_upvalueindex(COLUMNS));
}

static int write_entry(lua_State *L)
{
    vmin_lua_sum *s = own_sum(L);
    s->written = true;
    s->writes_x |= !is_row(L);
    lua_rawset(L, 1);
    return 0;
}

bool vmin_is_stand_in(lua_State *L, const vmin_lua_sum *s, int index)
{
    const int top = lua_gettop(L);
    const bool is = luaL_getmetafield(L, index, "__newindex") == LUA_TFUNCTION &&
                    lua_tocfunction(L, -1) == write_entry && lua_getupvalue(L, -1, SELF) &&
                    lua_touserdata(L, -1) == s->self;
    lua_settop(L, top);
    return is;
}

static int length(lua_State *L)
{
    const vmin_lua_sum *s = own_sum(L);
    const size_t unknowns = s->shape->names ? 0 : s->sum.problem.space.size;
    lua_pushinteger(L, is_row(L) ? s->rows.numbered : (lua_Integer)unknowns);
    return 1;
}

static int next_entry(lua_State *L)
{
    if (lua_isnil(L, lua_upvalueindex(PLACES))) {
        if ((size_t)lua_tointeger(L, 2) >= own_sum(L)->sum.problem.space.size) return 0;
        lua_pushinteger(L, lua_tointeger(L, 2) + 1);
    } else if (!lua_rawgeti(L, lua_upvalueindex(ORDERED_KEYS), (lua_Integer)find_place(L) + 1)) {
        return 0;
    }
    lua_pushvalue(L, -1);
    lua_gettable(L, 1);
    return 2;
}

static int iterate(lua_State *L)
{
    for (int k = 1; k <= UPVALUES; k++) lua_pushvalue(L, lua_upvalueindex(k));
    lua_pushcclosure(L, next_entry, UPVALUES);
    lua_pushvalue(L, 1);
    return 2;
}

/* Pops the last three upvalues, which lie above the others. */
static void make_metatable(lua_State *L, const vmin_lua_sum *s, lua_CFunction read, int key)
{
    const luaL_Reg events[] = {{"__index", read},
                               {"__newindex", write_entry},
                               {"__len", length},
                               {"__pairs", iterate},
                               {NULL, NULL}};
    lua_newtable(L);
    for (int k = 0; k < UPVALUES; k++) lua_pushvalue(L, -UPVALUES - 1);
    luaL_setfuncs(L, events, UPVALUES);
    lua_rawsetp(L, s->host->anchor, &KEYS[key]);
    lua_pop(L, UPVALUES - SELF);
}

static void push_name_tables(lua_State *L, const vmin_lua_sum *s)
{
    const char **names = s->shape->names;
    for (int k = 0; k < 2; k++) {
        if (names)
            lua_newtable(L);
        else
            lua_pushnil(L);
    }
    for (size_t k = 0; names && k < s->sum.problem.space.size; k++) {
        lua_pushinteger(L, (lua_Integer)k + 1);
        lua_setfield(L, -3, names[k]);
        lua_pushstring(L, names[k]);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
}

void vmin_prepare_arguments(lua_State *L, vmin_lua_sum *s)
{
    luaL_checkstack(L, 3 * UPVALUES, NULL);
    lua_rawsetp(L, s->host->anchor, &KEYS[CALLBACK]);
    vmin_push_tracer(L);
    vmin_lua_sum **self = lua_newuserdatauv(L, sizeof(vmin_lua_sum *), 0);
    *self = s;
    push_name_tables(L, s);
    lua_pushnil(L);
    make_metatable(L, s, read_unknown, UNKNOWNS_METATABLE);
    s->self = self;
    vmin_push_row_table(L, s->host, VMIN_COLUMN_PLACES);
    vmin_push_row_table(L, s->host, VMIN_COLUMN_KEYS);
    vmin_push_row_table(L, s->host, VMIN_COLUMNS);
    make_metatable(L, s, read_cell, ROW_METATABLE);
    lua_pop(L, SELF);
    s->written = true;
}

static void push_new(lua_State *L, const vmin_lua_sum *s, int metatable)
{
    lua_newtable(L);
    lua_rawgetp(L, s->host->anchor, &KEYS[metatable]);
    lua_setmetatable(L, -2);
}

void vmin_push_new_unknowns(lua_State *L, const vmin_lua_sum *s)
{
    push_new(L, s, UNKNOWNS_METATABLE);
}

void vmin_push_new_row(lua_State *L, const vmin_lua_sum *s)
{
    push_new(L, s, ROW_METATABLE);
}

void vmin_set_unknown(lua_State *L, const vmin_lua_sum *s, int table, size_t index)
{
    if (s->shape->names)
        lua_pushstring(L, s->shape->names[index]);
    else
        lua_pushinteger(L, (lua_Integer)index + 1);
    lua_insert(L, -2);
    lua_rawset(L, table);
}

void vmin_push_item_call(lua_State *L, vmin_lua_sum *s)
{
    if (s->written) {
        vmin_push_new_unknowns(L, s);
        lua_rawsetp(L, VMIN_ANCHOR, &KEYS[UNKNOWNS]);
        vmin_push_new_row(L, s);
        lua_rawsetp(L, VMIN_ANCHOR, &KEYS[ROW]);
        s->written = false;
    }
    lua_rawgetp(L, VMIN_ANCHOR, &KEYS[CALLBACK]);
    lua_rawgetp(L, VMIN_ANCHOR, &KEYS[UNKNOWNS]);
    if (s->rows.width)
        lua_rawgetp(L, VMIN_ANCHOR, &KEYS[ROW]);
    else
        lua_pushinteger(L, (lua_Integer)s->item + 1);
}
