/* The kind of a sum: from the user's table to a problem. */
#include "lua/sum/sum.h"

#include "lua/fault.h"
#include "lua/stack.h"
#include "lua/sum/parts.h"

#include <lauxlib.h>
#include <string.h>

static const char *const FIELDS[] = {"start", "count", "data",    "term", "plus",
                                     "lower", "upper", "options", NULL};

/* The anchor table holds the plain problem's table under this address. */
static const char SHAPE_KEY = 0;

enum { MOST_ITEMS = INT32_MAX };

static void destroy(vmin_problem *problem)
{
    vmin_lua_sum *s = (vmin_lua_sum *)problem;
    if (s->self) *s->self = NULL;
    vmin_sum_release(&s->sum);
    s->shape->problem.operations->destroy(&s->shape->problem);
    if (s->flat.problem) s->flat.problem->operations->destroy(s->flat.problem);
    vmin_rows_release(&s->rows);
    vmin_pointwise_destroy(s->pointwise);
    void *const arrays[] = {s->marks, s->listed, s->left_out, s->audited, s->jet, s};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) vmin_free(arrays[k]);
}

static vmin_error start(vmin_problem *problem, double *x)
{
    vmin_copy(&problem->space, ((vmin_lua_sum *)problem)->shape->start, x);
    return VMIN_OK;
}

static void name_entry(const vmin_problem *problem, size_t index, char *text, size_t size)
{
    vmin_plain_name_entry(&((const vmin_lua_sum *)problem)->shape->problem, index, text, size);
}

static bool is_same_point(const vmin_problem *problem, const double *x, const double *y)
{
    return memcmp(x, y, problem->space.size * sizeof *x) == 0;
}

static vmin_error audit(vmin_problem *problem, const double *x, bool *changed)
{
    vmin_lua_sum *s = (vmin_lua_sum *)problem;
    *changed = false;
    const bool is_start = is_same_point(problem, x, s->shape->start);
    /* On a second visit the start is the answer, which gets a closer look. */
    if (is_start && s->visits_to_start < 3) s->visits_to_start++;
    if (!is_same_point(problem, x, s->audited) || (is_start && s->visits_to_start == 2 && !s->wild))
        return vmin_audit_items(s, x, changed);
    if (!s->wild || !is_start) return VMIN_OK;
    const vmin_error error =
        vmin_fail(problem->space.context, VMIN_ERROR_INPUT,
                  "%s`%s` is not finite at the start, in %s %zu. Choose a `start` where it is",
                  problem->place.functional, s->name, vmin_item_noun(s), s->wild);
    return vmin_blame_cell(s, s->wild - 1, LUA_TNUMBER, error);
}

/* The driver's message would point at the term. */
static vmin_error check_plus_at_start(vmin_lua_sum *s, const double *x)
{
    vmin_problem *plus = s->sum.plus;
    double value = 0;
    if (!plus) return VMIN_OK;
    const vmin_error error = vmin_plain_call_functional(s->shape, x, &value, NULL);
    if (error || isfinite(value)) return error;
    return vmin_fail(plus->space.context, VMIN_ERROR_INPUT,
                     "%s`plus` is not finite at the start. Choose a `start` where it is",
                     plus->place.functional);
}

/* The driver would never audit a point that it takes to be outside the domain. */
static vmin_error evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    vmin_lua_sum *s = (vmin_lua_sum *)problem;
    bool changed = false;
    vmin_error error = vmin_sum_evaluate(problem, x, f, g);
    if (error || isfinite(f->value)) return error;
    if (is_same_point(problem, x, s->shape->start)) {
        error = check_plus_at_start(s, x);
        if (!error) error = vmin_audit_every_item(s, x, &changed);
    }
    if (!error && !changed && isnan(f->value)) error = vmin_audit_outside(s, x, &changed);
    return error || !changed ? error : vmin_sum_evaluate(problem, x, f, g);
}

/* A plain problem speaks of its `functional`. The other name is shorter, and so fits. */
static void rename_plus(char *text)
{
    static const char PLAIN[] = "`functional`", PLUS[] = "`plus`";
    for (char *at = strstr(text, PLAIN); at; at = strstr(at, PLAIN)) {
        const char *rest = at + sizeof PLAIN - 1;
        memcpy(at, PLUS, sizeof PLUS - 1);
        memmove(at + sizeof PLUS - 1, rest, strlen(rest) + 1);
    }
}

static vmin_error evaluate_plus(vmin_problem *plus, const double *x, vmin_value *f, double *g)
{
    const vmin_lua_sum *s = (const vmin_lua_sum *)((vmin_plain *)plus)->host->problem;
    vmin_context *context = plus->space.context;
    const int noted = context->note_count;
    const vmin_error error = s->evaluate_plus(plus, x, f, g);
    if (error) rename_plus(context->message);
    for (int k = noted; k < context->note_count; k++) rename_plus(context->notes[k]);
    return error;
}

static int zero(lua_State *L)
{
    lua_pushinteger(L, 0);
    return 1;
}

/* Pushes a field, which must be something that can be called. */
static void push_callback(lua_State *L, int table, const char *name)
{
    lua_getfield(L, table, name);
    if (!vmin_is_callable(L, -1)) vmin_raise_expected(L, -1, name, "a function");
}

static void build_shape(lua_State *L, void *host)
{
    lua_rawgetp(L, VMIN_ANCHOR, &SHAPE_KEY);
    vmin_plain_kind.build(L, host, lua_gettop(L));
}

/* Builds a plain problem, whose functional is `plus` or zero. */
static void read_shape(lua_State *L, vmin_host *host, int table, bool has_plus)
{
    static const char *const SHARED[] = {"start", "lower", "upper"};
    lua_newtable(L);
    for (size_t k = 0; k < sizeof SHARED / sizeof *SHARED; k++) {
        lua_getfield(L, table, SHARED[k]);
        lua_setfield(L, -2, SHARED[k]);
    }
    if (has_plus)
        push_callback(L, table, "plus");
    else
        lua_pushcfunction(L, zero);
    lua_setfield(L, -2, "functional");
    lua_rawsetp(L, host->anchor, &SHAPE_KEY);
    if (!vmin_host_call(host, build_shape, host)) return;
    rename_plus(host->context.message);
    vmin_raise(L, "%s", host->context.message);
}

static vmin_lua_sum *create(lua_State *L, vmin_host *host, int table, bool is_fit)
{
    const bool has_plus = !is_fit && vmin_has_field(L, table, "plus");
    read_shape(L, host, table, has_plus);
    vmin_lua_sum *s = vmin_host_allocate(L, host, 1, sizeof *s);
    vmin_sum *sum = &s->sum;
    vmin_problem *plain = host->problem;
    s->host = host;
    s->shape = (vmin_plain *)plain;
    s->name = is_fit ? "residual" : "term";
    s->evaluate_plus = s->shape->operations.evaluate;
    s->shape->operations.evaluate = evaluate_plus;
    sum->problem =
        (vmin_problem){.space = plain->space, .lower = plain->lower, .upper = plain->upper};
    sum->operations = (vmin_operations){.destroy = destroy,
                                        .start = start,
                                        .evaluate = evaluate,
                                        .audit = audit,
                                        .name_entry = name_entry,
                                        .proof = &vmin_sum_proof};
    sum->is_squared = is_fit;
    sum->differentiate = vmin_differentiate_item;
    sum->plus = has_plus ? plain : NULL;
    vmin_sum_begin(sum);
    host->problem = &sum->problem;
    return s;
}

static void read_data(lua_State *L, vmin_lua_sum *s, int table)
{
    lua_getfield(L, table, "data");
    vmin_read_rows(L, s->host, -1, &s->rows);
    lua_pop(L, 1);
    s->count = s->rows.count;
    if (s->count > MOST_ITEMS) vmin_raise(L, "`data` has more than %d rows", MOST_ITEMS);
}

static void read_count(lua_State *L, vmin_lua_sum *s, int table)
{
    const lua_Integer count =
        lua_getfield(L, table, "count") == LUA_TNUMBER ? lua_tointeger(L, -1) : 0;
    if (count < 1 || count > MOST_ITEMS)
        vmin_raise_expected(L, -1, "count", "a whole number from 1 to 2147483647");
    lua_pop(L, 1);
    s->count = (size_t)count;
}

static void trace_items(lua_State *L, vmin_lua_sum *s, int table)
{
    push_callback(L, table, s->name);
    vmin_function_place(L, -1, s->sum.problem.place.functional);
    vmin_prepare_arguments(L, s);
    vmin_host_check(L, s->host, vmin_settle_items(s));
}

static void build(lua_State *L, vmin_host *host, int table)
{
    table = lua_absindex(L, table);
    vmin_check_keys(L, table, "field", FIELDS, 0);
    const bool has_data = vmin_has_field(L, table, "data");
    if (has_data == vmin_has_field(L, table, "count"))
        vmin_raise(L, has_data ? "give `count` or `data`, not both"
                               : "a sum needs a `count` of terms, or `data` with a row for each");
    vmin_lua_sum *s = create(L, host, table, false);
    (has_data ? read_data : read_count)(L, s, table);
    trace_items(L, s, table);
}

void vmin_build_row_fit(lua_State *L, vmin_host *host, int table)
{
    table = lua_absindex(L, table);
    vmin_lua_sum *s = create(L, host, table, true);
    read_data(L, s, table);
    trace_items(L, s, table);
}

static const vmin_lua_sum *sum_of(const vmin_host *host)
{
    return (const vmin_lua_sum *)host->problem;
}

void vmin_find_kept_rows(const vmin_host *host, size_t *rows)
{
    const vmin_lua_sum *s = sum_of(host);
    for (size_t item = 0; item < s->count; item++)
        if (!s->left_out || !s->left_out[item]) *rows++ = item;
}

void vmin_push_read_columns(lua_State *L, const vmin_host *host)
{
    const vmin_rows *rows = &sum_of(host)->rows;
    lua_Integer count = 0;
    lua_newtable(L);
    vmin_push_row_table(L, host, VMIN_COLUMN_KEYS);
    for (int k = 0; k < rows->width; k++) {
        if (!rows->was_read[k]) continue;
        lua_rawgeti(L, -1, k + 1);
        lua_rawseti(L, -3, ++count);
    }
    lua_pop(L, 1);
}

static void push_vector(lua_State *L, vmin_host *host, const double *x)
{
    vmin_plain_push(L, sum_of(host)->shape, &(vmin_arguments){x, NULL});
}

static void read_vector(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    vmin_plain_read(L, sum_of(host)->shape, index, "", name, x);
}

static void read_point(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    vmin_host plain = *host;
    plain.problem = &sum_of(host)->shape->problem;
    vmin_plain_kind.read_point(L, &plain, index, name, x);
}

const vmin_kind vmin_sum_kind = {.build = build,
                                 .push_vector = push_vector,
                                 .read_vector = read_vector,
                                 .read_point = read_point};

static int sum(lua_State *L)
{
    return vmin_mark_problem(L, "vmin.sum", FIELDS, &vmin_sum_kind);
}

void vmin_open_sum(lua_State *L)
{
    lua_pushcfunction(L, sum);
    lua_setfield(L, -2, "sum");
}
