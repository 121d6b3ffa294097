/* Calls of one item on plain numbers. */
#include "lua/fault.h"
#include "lua/sum_parts.h"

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

void vmin_list_unknown(vmin_lua_sum *s, size_t index, uint32_t mark)
{
    if (!s->marks[index]) s->listed[s->listed_count++] = (vmin_index)index;
    s->marks[index] = mark;
}

void vmin_clear_listed(vmin_lua_sum *s)
{
    while (s->listed_count) s->marks[s->listed[--s->listed_count]] = 0;
}

double vmin_read_item_result(lua_State *L, const vmin_lua_sum *s)
{
    double value = NAN;
    const bool is_nil = lua_isnil(L, -1);
    if (!vmin_to_number(L, -1, &value))
        vmin_raise(L, "%s`%s` must return a number, not %s%s", s->sum.problem.place.functional,
                   s->name, vmin_push_description(L, -1),
                   is_nil && !s->absent[0] ? ". Is `return` missing?" : "");
    return value;
}

static void push_unknown(lua_State *L, vmin_reader *reader, size_t index)
{
    const plain_call *call = (const plain_call *)reader;
    vmin_list_unknown(call->s, index, 1);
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
    lua_call(L, 2, 1);
    call->value = vmin_read_item_result(L, call->s);
}

static vmin_error name_item(vmin_lua_sum *s)
{
    vmin_context *context = &s->host->context;
    if (!s->absent[0])
        return vmin_fail(context, VMIN_ERROR_CALLBACK, "%s (in %s %zu)", context->message,
                         vmin_item_noun(s), s->item + 1);
    char range[RANGE_SIZE];
    vmin_plain_name_range(s->shape, range, sizeof range);
    return vmin_fail(context, VMIN_ERROR_CALLBACK,
                     "%s. In %s %zu it read x%s, but the unknowns are %s", context->message,
                     vmin_item_noun(s), s->item + 1, s->absent, range);
}

vmin_error vmin_call_item(vmin_lua_sum *s, size_t item, const double *x, double *value)
{
    plain_call call = {{push_unknown, NULL, NULL}, s, x, NAN};
    vmin_clear_listed(s);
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
