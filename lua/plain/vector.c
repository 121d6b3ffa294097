/* Vectors in the shape of a plain problem's start: an array, or a table of named numbers. */
#include "core/feasible.h"
#include "lua/fault.h"
#include "lua/plain/plain.h"

#include <lauxlib.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* The anchor table holds the array of names under this address. */
static const char NAMES_KEY = 0;

enum { LABEL_SIZE = 200 };

void vmin_plain_name_entry(const vmin_problem *problem, size_t index, char *text, size_t size)
{
    const vmin_plain *plain = (const vmin_plain *)problem;
    if (plain->names)
        snprintf(text, size, ".%s", plain->names[index]);
    else
        snprintf(text, size, "[%zu]", index + 1);
}

void vmin_plain_name_range(const vmin_plain *plain, char *text, size_t size)
{
    const size_t count = plain->problem.space.size;
    size_t used = 0;
    if (!plain->names) snprintf(text, size, "[1] to [%zu]", count);
    for (size_t k = 0; plain->names && k < count && used < size; k++)
        used += (size_t)snprintf(text + used, size - used, "%s%s", k ? ", " : "", plain->names[k]);
}

static void push_entry(lua_State *L, const vmin_plain *plain, int table, size_t index)
{
    if (plain->names)
        lua_getfield(L, table, plain->names[index]);
    else
        lua_geti(L, table, (lua_Integer)index + 1);
}

static void label_entry(const vmin_plain *plain, const char *name, size_t index,
                        char label[LABEL_SIZE])
{
    const size_t used = (size_t)snprintf(label, LABEL_SIZE, "%.100s", name);
    vmin_plain_name_entry(&plain->problem, index, label + used, LABEL_SIZE - used);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static bool is_known_key(lua_State *L, const vmin_plain *plain, int key)
{
    const size_t size = plain->problem.space.size;
    if (!plain->names)
        return lua_isinteger(L, key) && (lua_Unsigned)lua_tointeger(L, key) - 1 < size;
    if (lua_type(L, key) != LUA_TSTRING) return false;
    const char *name = lua_tostring(L, key);
    return bsearch(&name, plain->names, size, sizeof *plain->names, compare_names) != NULL;
}

/* Pushes a key that the table should not have, or nil. A long array is tested only at its ends. */
static void push_stray_key(lua_State *L, const vmin_plain *plain, int table)
{
    if (plain->names) {
        for (lua_pushnil(L); lua_next(L, table); lua_pop(L, 1))
            if (!is_known_key(L, plain, -2)) {
                lua_pop(L, 1);
                return;
            }
    } else {
        const lua_Integer outside[] = {0, (lua_Integer)plain->problem.space.size + 1};
        for (int k = 0; k < 2; k++) {
            const bool present = lua_rawgeti(L, table, outside[k]) != LUA_TNIL;
            lua_pop(L, 1);
            if (!present) continue;
            lua_pushinteger(L, outside[k]);
            return;
        }
    }
    lua_pushnil(L);
}

static void check_shape(lua_State *L, const vmin_plain *plain, int table, const char *place,
                        const char *name)
{
    const size_t size = plain->problem.space.size;
    if (!lua_istable(L, table))
        vmin_raise(L, "%s`%s` must be a table in the shape of the start, not %s", place, name,
                   vmin_push_description(L, table));
    const size_t length = lua_rawlen(L, table);
    push_stray_key(L, plain, table);
    if (!lua_isnil(L, -1) && (plain->names || lua_tointeger(L, -1) == 0)) {
        char range[LABEL_SIZE];
        vmin_plain_name_range(plain, range, sizeof range);
        vmin_raise(L, "%s`%s` has an entry [%s], but the unknowns are %s", place, name,
                   luaL_tolstring(L, -1, NULL), range);
    }
    if (!plain->names && length > 0 && length != size)
        vmin_raise(L, "%s`%s` has length %zu, but the start has length %zu: %s[%zu] is %s", place,
                   name, length, size, name, (length < size ? length : size) + 1,
                   length < size ? "missing" : "one too many");
    lua_pop(L, 1);
}

void vmin_plain_read(lua_State *L, const vmin_plain *plain, int index, const char *place,
                     const char *name, double *x)
{
    index = lua_absindex(L, index);
    check_shape(L, plain, index, place, name);
    for (size_t k = 0; k < plain->problem.space.size; k++) {
        push_entry(L, plain, index, k);
        if (!vmin_to_number(L, -1, &x[k])) {
            char label[LABEL_SIZE];
            label_entry(plain, name, k, label);
            vmin_raise(L, "%s`%s` must hold numbers, but %s is %s", place, name, label,
                       vmin_push_description(L, -1));
        }
        lua_pop(L, 1);
    }
}

void vmin_plain_read_rows(lua_State *L, const vmin_plain *plain, int index, double *rows)
{
    const char *place = plain->problem.place.hessian;
    const size_t size = plain->problem.space.size;
    index = lua_absindex(L, index);
    check_shape(L, plain, index, place, "hessian");
    for (size_t k = 0; k < size; k++) {
        char label[LABEL_SIZE];
        label_entry(plain, "hessian", k, label);
        push_entry(L, plain, index, k);
        vmin_plain_read(L, plain, -1, place, label, rows + k * size);
        lua_pop(L, 1);
    }
}

static int push_empty(lua_State *L, const vmin_plain *plain)
{
    const int size = (int)plain->problem.space.size;
    lua_createtable(L, plain->names ? 0 : size, plain->names ? size : 0);
    return size;
}

static void set_entry(lua_State *L, const vmin_plain *plain, int index)
{
    if (plain->names)
        lua_setfield(L, -2, plain->names[index]);
    else
        lua_rawseti(L, -2, index + 1);
}

void vmin_plain_push(lua_State *L, const vmin_plain *plain, const vmin_arguments *arguments)
{
    const int size = push_empty(L, plain);
    for (int k = 0; k < size; k++) {
        vmin_push_entry(L, arguments, (size_t)k);
        set_entry(L, plain, k);
    }
}

void vmin_plain_repeat(lua_State *L, const vmin_plain *plain)
{
    const int size = push_empty(L, plain);
    for (int k = 0; k < size; k++) {
        lua_pushvalue(L, -2);
        set_entry(L, plain, k);
    }
    lua_remove(L, -2);
}

/* Counts the keys, and says whether they are names. */
static size_t survey_start(lua_State *L, int start, bool *named)
{
    size_t names = 0, positions = 0;
    for (lua_pushnil(L); lua_next(L, start); lua_pop(L, 1)) {
        if (lua_type(L, -2) == LUA_TSTRING)
            names++;
        else if (lua_isinteger(L, -2) && lua_tointeger(L, -2) >= 1)
            positions++;
        else
            vmin_raise(L, "`start` has an entry [%s], but arrays begin at [1]",
                       vmin_push_description(L, -2));
    }
    if (names && positions)
        vmin_raise(L, "`start` mixes an array with named numbers: use one or the other");
    if (names + positions == 0)
        vmin_raise(L, "`start` is empty: it needs a number for each unknown");
    if (names + positions > INT_MAX) vmin_raise(L, "`start` has too many entries");
    for (size_t k = 1; k <= positions; k++) {
        if (lua_rawgeti(L, start, (lua_Integer)k) == LUA_TNIL)
            vmin_raise(L, "`start` has a hole: start[%zu] is nil", k);
        lua_pop(L, 1);
    }
    *named = names > 0;
    return names + positions;
}

static void read_names(lua_State *L, vmin_plain *plain, int start)
{
    const size_t size = plain->problem.space.size;
    lua_createtable(L, (int)size, 0);
    plain->names = vmin_host_allocate(L, plain->host, size, sizeof *plain->names);
    lua_Integer count = 0;
    for (lua_pushnil(L); lua_next(L, start); lua_pop(L, 1)) {
        plain->names[count++] = lua_tostring(L, -2);
        lua_pushvalue(L, -2);
        lua_rawseti(L, -4, count);
    }
    lua_rawsetp(L, plain->host->anchor, &NAMES_KEY);
    qsort(plain->names, size, sizeof *plain->names, compare_names);
}

void vmin_plain_read_start(lua_State *L, vmin_plain *plain, int index)
{
    if (!lua_istable(L, index))
        vmin_raise_expected(L, index, "start",
                            "a table of numbers, such as { 0, 0 } or { a = 1, b = 2 }");
    bool named = false;
    vmin_problem *problem = &plain->problem;
    problem->unknowns = problem->space.size = survey_start(L, index, &named);
    if (named) read_names(L, plain, index);
    vmin_host_check(L, plain->host, vmin_reserve(&problem->space, &plain->start));
    vmin_plain_read(L, plain, index, "", "start", plain->start);
    for (size_t k = 0; k < problem->space.size; k++) {
        if (isfinite(plain->start[k])) continue;
        char label[LABEL_SIZE];
        label_entry(plain, "start", k, label);
        vmin_raise(L, "`start` must be finite, but %s is %s", label,
                   isnan(plain->start[k]) ? "NaN" : "infinite");
    }
}

static void check_bound_keys(lua_State *L, const vmin_plain *plain, int table, const char *name)
{
    char range[LABEL_SIZE];
    vmin_plain_name_range(plain, range, sizeof range);
    for (lua_pushnil(L); lua_next(L, table); lua_pop(L, 1))
        if (!is_known_key(L, plain, -2))
            vmin_raise(L, "`%s` has an entry [%s], but the unknowns are %s", name,
                       luaL_tolstring(L, -2, NULL), range);
}

/* An entry that is left out, or false, is `none`. */
static void read_bound(lua_State *L, const vmin_plain *plain, int index, const char *name,
                       double none, double *bound)
{
    const bool by_entry = lua_istable(L, index);
    if (by_entry) {
        check_shape(L, plain, index, "", name);
        check_bound_keys(L, plain, index, name);
    }
    for (size_t k = 0; k < plain->problem.space.size; k++) {
        if (by_entry)
            push_entry(L, plain, index, k);
        else
            lua_pushvalue(L, index);
        bound[k] = none;
        if (lua_toboolean(L, -1) &&
            (!vmin_to_number(L, -1, &bound[k]) || isnan(bound[k]) || bound[k] == -none)) {
            char label[LABEL_SIZE];
            label_entry(plain, name, k, label);
            vmin_raise(L,
                       "`%s` must be a number, or a table in the shape of the start, but %s is %s",
                       name, by_entry ? label : "it", vmin_push_description(L, -1));
        }
        lua_pop(L, 1);
    }
}

void vmin_plain_read_bounds(lua_State *L, vmin_plain *plain, int table)
{
    vmin_problem *problem = &plain->problem;
    const int top = lua_gettop(L);
    table = lua_absindex(L, table);
    const bool has_lower = lua_getfield(L, table, "lower") != LUA_TNIL;
    if (lua_getfield(L, table, "upper") != LUA_TNIL || has_lower) {
        vmin_host_check(L, plain->host, vmin_reserve(&problem->space, &problem->lower));
        vmin_host_check(L, plain->host, vmin_reserve(&problem->space, &problem->upper));
        read_bound(L, plain, top + 1, "lower", -INFINITY, problem->lower);
        read_bound(L, plain, top + 2, "upper", INFINITY, problem->upper);
    }
    lua_settop(L, top);
    for (size_t k = 0; problem->lower && k < problem->space.size; k++) {
        if (problem->lower[k] <= problem->upper[k]) continue;
        char label[LABEL_SIZE];
        label_entry(plain, "x", k, label);
        vmin_raise(L, "the bounds on %s are crossed: `lower` is %.15g, but `upper` is %.15g", label,
                   problem->lower[k], problem->upper[k]);
    }
    if (vmin_project(problem, plain->start))
        vmin_note(problem->space.context, "the start was outside the bounds, and was moved in");
}
