#include "lua/options.h"

#include "lua/data/matrix.h"
#include "lua/fault.h"
#include "lua/stack.h"

#include <lauxlib.h>
#include <math.h>
#include <string.h>

enum { MOST_NAMES = 32 };

/* Keys of the anchor table. */
static const char ON_STEP[] = "options.on_step", METRIC[] = "options.metric";

typedef struct {
    vmin_setup *setup;
    const vmin_state *state;
    bool proceed;
} step_call;

typedef struct {
    vmin_setup *setup;
    const double *g, *x;
    size_t iteration;
    double *out;
} metric_call;

static void call_on_step(lua_State *L, void *data)
{
    step_call *call = data;
    vmin_host *host = &call->setup->host;
    lua_getfield(L, VMIN_ANCHOR, ON_STEP);
    lua_createtable(L, 0, 5);
    vmin_set_count(L, -1, "iteration", call->state->iteration);
    if (host->problem->has_value) {
        vmin_set_number(L, -1, "value", call->state->value);
    }
    vmin_set_number(L, -1, "gradient_norm", call->state->gradient_norm);
    vmin_set_number(L, -1, "step", call->state->step);
    call->setup->kind->push_vector(L, host, call->state->x);
    lua_setfield(L, -2, "x");
    lua_call(L, 1, 1);
    call->proceed = !lua_isboolean(L, -1) || lua_toboolean(L, -1);
}

static vmin_error on_step(void *data, const vmin_state *state, bool *proceed)
{
    step_call call = {data, state, true};
    const vmin_error error = vmin_host_call(&call.setup->host, call_on_step, &call);
    *proceed = call.proceed;
    return error;
}

static void call_metric(lua_State *L, void *data)
{
    const metric_call *call = data;
    vmin_setup *setup = call->setup;
    lua_getfield(L, VMIN_ANCHOR, METRIC);
    setup->kind->push_vector(L, &setup->host, call->g);
    setup->kind->push_vector(L, &setup->host, call->x);
    lua_pushinteger(L, (lua_Integer)call->iteration);
    lua_call(L, 3, 1);
    setup->kind->read_vector(L, &setup->host, lua_gettop(L), "metric(g)", call->out);
}

static vmin_error apply_metric(void *data, const double *g, const double *x, size_t iteration,
                               double *out)
{
    metric_call call = {data, g, x, iteration, out};
    if (call.setup->inverse.factor) return vmin_inverse_apply(&call.setup->inverse, g, out);
    return vmin_host_call(&call.setup->host, call_metric, &call);
}

static void read_choice(lua_State *L, vmin_setup *setup, const vmin_option *option)
{
    const bool is_metric = strcmp(option->name, "metric") == 0;
    if (is_metric && (lua_istable(L, -1) || lua_isfunction(L, -1) || vmin_is_read_matrix(L, -1))) {
        setup->options.metric = VMIN_METRIC_GIVEN;
        setup->options.apply_metric = apply_metric;
        setup->given_metric = lua_isfunction(L, -1) ? "function" : "matrix";
        lua_pushvalue(L, -1);
        lua_setfield(L, setup->host.anchor, METRIC);
        return;
    }
    if (lua_type(L, -1) != LUA_TSTRING)
        vmin_raise_expected(L, -1, option->name,
                            is_metric ? "a name, a matrix or a function" : "a string");
    const char *names[MOST_NAMES] = {NULL};
    for (int k = 0; (names[k] = option->choice(k)) != NULL; k++) {
        if (strcmp(names[k], lua_tostring(L, -1)) != 0) continue;
        vmin_set_choice(&setup->options, option, k);
        return;
    }
    vmin_raise_unknown(L, option->name, lua_tostring(L, -1), names);
}

/* Also takes { m = ..., M = ... }, so that a monotonicity table will do. */
static void read_pair(lua_State *L, vmin_setup *setup, const vmin_option *option)
{
    const int pair = lua_gettop(L);
    if (!lua_istable(L, pair) || lua_rawlen(L, pair) > 2)
        vmin_raise_expected(L, pair, option->name, option->expected);
    if (lua_geti(L, pair, 1) == LUA_TNIL) lua_getfield(L, pair, "m");
    const int first = lua_gettop(L);
    if (lua_geti(L, pair, 2) == LUA_TNIL) lua_getfield(L, pair, "M");
    const int second = lua_gettop(L);
    const double numbers[] = {vmin_number_or_nan(L, first), vmin_number_or_nan(L, second)};
    if (!vmin_set_numbers(&setup->options, option, numbers))
        vmin_raise(L, "`%s` must be %s, not %s and %s", option->name, option->expected,
                   vmin_push_description(L, first), vmin_push_description(L, second));
}

static void read_option(lua_State *L, vmin_setup *setup, const vmin_option *option)
{
    const double number = vmin_number_or_nan(L, -1);
    if (option->type == VMIN_OPTION_CHOICE) {
        read_choice(L, setup, option);
    } else if (option->type == VMIN_OPTION_PAIR) {
        read_pair(L, setup, option);
    } else if (option->type == VMIN_OPTION_FUNCTION) {
        if (!lua_isfunction(L, -1)) vmin_raise_expected(L, -1, option->name, option->expected);
        lua_setfield(L, setup->host.anchor, ON_STEP);
        setup->options.on_step = on_step;
    } else if (!vmin_set_numbers(&setup->options, option, &number)) {
        vmin_raise_expected(L, -1, option->name, option->expected);
    }
}

void vmin_read_options(lua_State *L, vmin_setup *setup, int index, const char *const *extra)
{
    const int top = lua_gettop(L);
    index = lua_absindex(L, index);
    setup->options.data = setup;
    if (lua_isnil(L, index)) return;
    if (!lua_istable(L, index)) vmin_raise_expected(L, index, "options", "a table");
    const char *names[MOST_NAMES] = {NULL}, **next = names;
    for (const vmin_option *option = vmin_option_table; option->name; option++)
        *next++ = option->name;
    while (extra && *extra) *next++ = *extra++;
    vmin_check_keys(L, index, "option", names, 0);
    for (const vmin_option *option = vmin_option_table; option->name; option++) {
        if (lua_getfield(L, index, option->name) != LUA_TNIL) read_option(L, setup, option);
        lua_settop(L, top);
    }
}

static void read_metric_matrix(lua_State *L, vmin_setup *setup, int index)
{
    vmin_host *host = &setup->host;
    vmin_matrix *t = &setup->inverse.matrix;
    size_t rows = 0, columns = 0;
    bool is_complex = false, definite = false;
    /* A complex problem has two entries for each unknown that the user sees. */
    const size_t parts = host->is_complex ? 2 : 1, n = host->problem->space.size / parts;
    vmin_inspect_matrix(L, index, "metric", &rows, &columns, &is_complex);
    if (rows != n || columns != n)
        vmin_raise(
            L, "`metric` must have %zu rows and columns, one for each entry of x, not %zu by %zu",
            n, rows, columns);
    if (is_complex && !host->is_complex)
        vmin_raise(L, "`metric` is complex, but the problem is real");
    vmin_copy_matrix(L, &host->context, index, "metric", host->is_complex, t);
    if (!vmin_matrix_is_symmetric(t, &rows, &columns))
        vmin_raise(L, "`metric` must be symmetric, but [%zu][%zu] does not match [%zu][%zu]",
                   rows / parts + 1, columns / parts + 1, columns / parts + 1, rows / parts + 1);
    vmin_host_check(L, host, vmin_inverse_prepare(&host->context, &setup->inverse, &definite));
    if (!definite)
        vmin_raise(L, "`metric` must be positive definite, but its factorisation meets a pivot "
                      "that is not positive");
}

void vmin_read_metric(lua_State *L, vmin_setup *setup)
{
    if (setup->options.metric != VMIN_METRIC_GIVEN) return;
    const int top = lua_gettop(L);
    if (lua_getfield(L, setup->host.anchor, METRIC) != LUA_TFUNCTION)
        read_metric_matrix(L, setup, top + 1);
    lua_settop(L, top);
}

static void push_option(lua_State *L, const vmin_option *option)
{
    static const char *const types[] = {"choice", "number", "whole", "pair", "function"};
    lua_createtable(L, 0, 6);
    vmin_set_text(L, -1, "name", option->name);
    vmin_set_text(L, -1, "type", types[option->type]);
    vmin_set_text(L, -1, "expected", option->expected);
    vmin_set_text(L, -1, "help", option->help);
    vmin_set_number(L, -1, "default", option->initial);
    lua_newtable(L);
    for (int k = 0; option->choice && option->choice(k); k++) {
        lua_pushstring(L, option->choice(k));
        lua_rawseti(L, -2, k + 1);
    }
    lua_setfield(L, -2, "choices");
}

void vmin_push_option_table(lua_State *L)
{
    lua_newtable(L);
    for (int k = 0; vmin_option_table[k].name; k++) {
        push_option(L, vmin_option_table + k);
        lua_rawseti(L, -2, k + 1);
    }
}
