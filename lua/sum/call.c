/* Calls of one item on plain numbers. */
#include "lua/fault.h"
#include "lua/sum/parts.h"

#include <string.h>

/* The anchor table holds the table of all the unknowns under this address. */
static const char WHOLE_KEY = 0;

enum { RANGE_SIZE = 200 };

typedef struct {
    vmin_reader reader;
    vmin_lua_sum *s;
    const double *x; /* NULL for the whole table */
    double value;
} plain_call;

const char *vmin_item_noun(const vmin_lua_sum *s)
{
    return s->rows.width ? "row" : "item";
}

void vmin_begin_item(vmin_lua_sum *s, size_t item, vmin_reader *reader)
{
    s->item = item;
    s->reader = reader;
    s->missed = false;
    s->absent[0] = '\0';
}

void vmin_mark_unknown(vmin_lua_sum *s, size_t index, uint32_t mark)
{
    if (!s->marks[index]) s->listed[s->listed_count++] = (vmin_index)index;
    s->marks[index] = mark;
}

void vmin_clear_marks(vmin_lua_sum *s)
{
    while (s->listed_count) s->marks[s->listed[--s->listed_count]] = 0;
}

double vmin_finish_item_call(lua_State *L, const vmin_lua_sum *s)
{
    double value = NAN;
    lua_call(L, 2, 2);
    const bool is_nil = lua_isnil(L, -2);
    if (!vmin_to_number(L, -2, &value))
        vmin_raise(L, "%s`%s` must return a number, not %s%s", s->sum.problem.place.functional,
                   s->name, vmin_push_description(L, -2),
                   is_nil && !s->absent[0] ? ". Is `return` missing?" : "");
    if (lua_type(L, -1) == LUA_TNUMBER)
        vmin_raise(L, "%s`%s` must return one number, but it returned a second. %s",
                   s->sum.problem.place.functional, s->name,
                   s->sum.is_squared ? "Give each its own row, or return them all from `residuals`"
                                     : "Add them, if both are terms");
    lua_pop(L, 2);
    return value;
}

static void push_unknown(lua_State *L, vmin_reader *reader, size_t index)
{
    const plain_call *call = (const plain_call *)reader;
    vmin_mark_unknown(call->s, index, 1);
    lua_pushnumber(L, call->x ? call->x[index] : NAN);
}

static void run(lua_State *L, void *data)
{
    plain_call *call = data;
    vmin_push_item_call(L, call->s);
    if (!call->x) {
        vmin_push_whole(L);
        lua_replace(L, -3);
    }
    call->value = vmin_finish_item_call(L, call->s);
}

typedef struct {
    vmin_lua_sum *s;
    size_t item;
    int type;
} cell_search;

static void add_odd_cell(lua_State *L, void *data)
{
    const cell_search *seek = data;
    vmin_lua_sum *s = seek->s;
    vmin_context *context = &s->host->context;
    const char *name = vmin_push_odd_cell(L, s->host, &s->rows, seek->item, seek->type);
    if (name)
        vmin_fail(context, VMIN_ERROR_CALLBACK, "%s. In that row, the column `%s` holds %s",
                  context->message, name, vmin_push_description(L, -1));
}

vmin_error vmin_blame_cell(vmin_lua_sum *s, size_t item, int type, vmin_error error)
{
    const vmin_error other =
        s->rows.width ? vmin_host_call(s->host, add_odd_cell, &(cell_search){s, item, type})
                      : VMIN_OK;
    return other ? other : error;
}

static vmin_error name_item(vmin_lua_sum *s)
{
    vmin_context *context = &s->host->context;
    if (!s->absent[0]) {
        const bool is_of_text = strstr(context->message, "string") != NULL;
        const vmin_error error = vmin_fail(context, VMIN_ERROR_CALLBACK, "%s (in %s %zu)",
                                           context->message, vmin_item_noun(s), s->item + 1);
        return is_of_text ? vmin_blame_cell(s, s->item, LUA_TSTRING, error) : error;
    }
    char range[RANGE_SIZE];
    vmin_plain_name_range(s->shape, range, sizeof range);
    return vmin_fail(context, VMIN_ERROR_CALLBACK,
                     "%s. In %s %zu it read x%s, but the unknowns are %s", context->message,
                     vmin_item_noun(s), s->item + 1, s->absent, range);
}

vmin_error vmin_call_item(vmin_lua_sum *s, size_t item, const double *x, double *value)
{
    plain_call call = {{push_unknown, NULL, NULL}, s, x, NAN};
    vmin_clear_marks(s);
    vmin_begin_item(s, item, &call.reader);
    const vmin_error error = vmin_host_call(s->host, run, &call);
    s->reader = NULL;
    *value = call.value;
    return error == VMIN_ERROR_CALLBACK ? name_item(s) : error;
}

vmin_error vmin_call_whole(vmin_lua_sum *s, size_t item, double *value)
{
    return vmin_call_item(s, item, NULL, value);
}

void vmin_push_whole(lua_State *L)
{
    lua_rawgetp(L, VMIN_ANCHOR, &WHOLE_KEY);
}

/* An array is reused, since fresh memory costs more than filling it. */
static void fill_whole(lua_State *L, void *data)
{
    const plain_call *call = data;
    const vmin_plain *shape = call->s->shape;
    vmin_push_whole(L);
    if (lua_isnil(L, -1) || shape->names) {
        vmin_plain_push(L, shape, &(vmin_arguments){call->x, NULL});
        lua_rawsetp(L, VMIN_ANCHOR, &WHOLE_KEY);
        return;
    }
    for (size_t k = 0; k < shape->problem.space.size; k++) {
        lua_pushnumber(L, call->x[k]);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
}

vmin_error vmin_fill_whole(vmin_lua_sum *s, const double *x)
{
    return vmin_host_call(s->host, fill_whole, &(plain_call){.s = s, .x = x});
}
