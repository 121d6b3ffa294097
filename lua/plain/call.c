/* Calls of a plain problem's functions. Each gets new tables, which it may change or keep. */
#include "core/feasible.h"
#include "lua/fault.h"
#include "lua/plain/plain.h"

#include <lauxlib.h>
#include <string.h>

/* The functions come first, and the anchor table holds each under the address of its name here. */
const char *const vmin_plain_fields[] = {"functional",      "gradient", "hessian",
                                         "hessian_product", "start",    "lower",
                                         "upper",           "options",  NULL};

enum { KEY_SIZE = 64, RANGE_SIZE = 200 };

typedef struct {
    vmin_plain *plain;
    vmin_plain_callback which;
    const double *x, *h;
    double *out;
    double value;
    char missing[KEY_SIZE]; /* the last key that was looked for in x and not found */
} request;

const char *vmin_plain_subject(const vmin_plain *plain)
{
    return plain->form ? plain->form->field : vmin_plain_fields[VMIN_PLAIN_FUNCTIONAL];
}

static void push_function(lua_State *L, vmin_plain_callback which)
{
    lua_rawgetp(L, VMIN_ANCHOR, &vmin_plain_fields[which]);
}

static void push_numbers(lua_State *L, const vmin_plain *plain, const double *x)
{
    vmin_plain_push(L, plain, &(vmin_arguments){x, NULL});
}

static void push_call(lua_State *L, const request *r)
{
    push_function(L, r->which);
    push_numbers(L, r->plain, r->x);
}

static void require_table(lua_State *L, const request *r, const char *place, const char *what)
{
    if (!lua_istable(L, -1))
        vmin_raise(L, "%s`%s` must return %s, not %s", place, vmin_plain_fields[r->which], what,
                   vmin_push_description(L, -1));
}

static void run_functional(lua_State *L, void *data)
{
    request *r = data;
    vmin_plain *plain = r->plain;
    const char *place = plain->problem.place.functional;
    push_call(L, r);
    lua_call(L, 1, 2);
    if (!vmin_to_number(L, -2, &r->value))
        vmin_raise(L, "%s`functional` must return a number, not %s%s", place,
                   vmin_push_description(L, -2), lua_isnil(L, 2) ? ". Is `return` missing?" : "");
    if (plain->has[VMIN_PLAIN_GRADIENT] || !isfinite(r->value)) return;
    if (lua_isnil(L, -1) && !plain->second_value) return;
    require_table(L, r, place, "the gradient as a table for its second value");
    plain->second_value = true;
    plain->problem.derivatives = VMIN_GIVEN;
    if (r->out) vmin_plain_read(L, plain, -1, place, "gradient", r->out);
}

static void run_form(lua_State *L, void *data)
{
    request *r = data;
    push_call(L, r);
    lua_call(L, 1, 1);
    r->value = r->plain->form->read_value(L, r->plain, r->x);
}

/* Calls the gradient with a table that repeats the value on top of the stack, and leaves the table
 * that holds the result. True if that is the one it was given. */
static bool fill_gradient(lua_State *L, const request *r)
{
    const char *place = r->plain->problem.place.gradient;
    vmin_plain_repeat(L, r->plain);
    push_call(L, r);
    lua_pushvalue(L, -3);
    lua_call(L, 2, 1);
    if (lua_isnil(L, -1)) lua_copy(L, -2, -1);
    require_table(L, r, place, "a table, or fill its second argument");
    vmin_plain_read(L, r->plain, -1, place, "gradient", r->out);
    return lua_rawequal(L, -1, -2);
}

static bool all_minus_zero(const request *r)
{
    for (size_t k = 0; k < r->plain->problem.space.size; k++)
        if (r->out[k] != 0 || !signbit(r->out[k])) return false;
    return true;
}

static bool all_integers(lua_State *L)
{
    bool integers = true;
    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) integers &= lua_isinteger(L, -1);
    return integers;
}

/* The table starts as zeros, to be added to. If it were left so by mistake, every point would pass
 * for a minimum. A write shows as a change from -0.0, or failing that from the integer 0. */
static void run_gradient(lua_State *L, void *data)
{
    const request *r = data;
    vmin_plain *plain = r->plain;
    lua_pushnumber(L, -0.0);
    if (fill_gradient(L, r) && !plain->gradient_answered && all_minus_zero(r)) {
        lua_pushinteger(L, 0);
        if (fill_gradient(L, r) && all_integers(L))
            vmin_raise(L, "%s`gradient` neither returned a table nor filled its second argument",
                       plain->problem.place.gradient);
    }
    plain->gradient_answered = true;
}

static void run_hessian(lua_State *L, void *data)
{
    const request *r = data;
    push_call(L, r);
    lua_call(L, 1, 1);
    require_table(L, r, r->plain->problem.place.hessian, "a table of rows");
    vmin_plain_read_rows(L, r->plain, -1, r->out);
}

static void run_product(lua_State *L, void *data)
{
    const request *r = data;
    const char *place = r->plain->problem.place.hessian;
    push_call(L, r);
    push_numbers(L, r->plain, r->h);
    lua_call(L, 2, 1);
    require_table(L, r, place, "a table");
    vmin_plain_read(L, r->plain, -1, place, "hessian_product", r->out);
}

static int note_missing_key(lua_State *L)
{
    const char *format = lua_type(L, 2) == LUA_TSTRING ? ".%s" : "[%s]";
    lua_pushfstring(L, format, luaL_tolstring(L, 2, NULL));
    lua_setfield(L, lua_upvalueindex(1), "missing");
    return 0;
}

/* Repeats a call that failed, with an x that notes the keys it lacks. */
static void watch_keys(lua_State *L, void *data)
{
    request *r = data;
    lua_newtable(L);
    const int watcher = lua_gettop(L);
    lua_pushvalue(L, watcher);
    lua_pushcclosure(L, note_missing_key, 1);
    lua_setfield(L, watcher, "__index");
    push_call(L, r);
    lua_pushvalue(L, watcher);
    lua_setmetatable(L, -2);
    if (r->which == VMIN_PLAIN_PRODUCT) push_numbers(L, r->plain, r->h);
    if (r->which == VMIN_PLAIN_GRADIENT) {
        lua_pushnumber(L, 0);
        vmin_plain_repeat(L, r->plain);
    }
    if (lua_pcall(L, lua_gettop(L) - watcher - 1, 0, 0) != LUA_OK &&
        lua_getfield(L, watcher, "missing") == LUA_TSTRING)
        snprintf(r->missing, sizeof r->missing, "%s", lua_tostring(L, -1));
}

static bool may_be_missing_key(const char *message)
{
    return (strstr(message, "nil value") || strstr(message, "got nil")) &&
           !strstr(message, "(global '") && !strstr(message, "attempt to call");
}

/* Lua's message for x[0] speaks only of a nil value, so this adds which. */
static vmin_error call(request *r, vmin_protected *body)
{
    vmin_host *host = r->plain->host;
    const vmin_error error = vmin_host_call(host, body, r);
    const char *message = host->context.message;
    if (error != VMIN_ERROR_CALLBACK || !may_be_missing_key(message)) return error;
    if (vmin_host_call(host, watch_keys, r) || !r->missing[0]) return error;
    char range[RANGE_SIZE];
    vmin_plain_name_range(r->plain, range, sizeof range);
    return vmin_fail(&host->context, error, "%s. It read x%s, but the unknowns are %s", message,
                     r->missing, range);
}

static request ask(vmin_plain *plain, vmin_plain_callback which, const double *x, double *out)
{
    request r = {.plain = plain, .which = which, .x = x, .value = NAN};
    r.out = out;
    return r;
}

vmin_error vmin_plain_call_functional(vmin_plain *plain, const double *x, double *value, double *g)
{
    request r = ask(plain, VMIN_PLAIN_FUNCTIONAL, x, g);
    const vmin_error error = call(&r, plain->form ? run_form : run_functional);
    *value = r.value;
    return error;
}

vmin_error vmin_plain_call_gradient(vmin_plain *plain, const double *x, double *g)
{
    request r = ask(plain, VMIN_PLAIN_GRADIENT, x, g);
    return call(&r, run_gradient);
}

vmin_error vmin_plain_call_hessian(vmin_plain *plain, const double *x, double *rows)
{
    request r = ask(plain, VMIN_PLAIN_HESSIAN, x, rows);
    return call(&r, run_hessian);
}

vmin_error vmin_plain_call_product(vmin_plain *plain, const double *x, const double *h, double *out)
{
    request r = ask(plain, VMIN_PLAIN_PRODUCT, x, out);
    r.h = h;
    return call(&r, run_product);
}

vmin_error vmin_plain_sample(void *data, const double *x, double *value)
{
    vmin_plain *plain = data;
    *value = NAN;
    if (!vmin_is_feasible(&plain->problem, x)) return VMIN_OK;
    return vmin_plain_call_functional(plain, x, value, NULL);
}

static void call_traced(lua_State *L, const vmin_arguments *arguments, void *data)
{
    push_function(L, VMIN_PLAIN_FUNCTIONAL);
    vmin_plain_push(L, data, arguments);
    lua_call(L, 1, 1);
}

void vmin_plain_prepare_follower(vmin_plain *plain)
{
    plain->follower.host = plain->host;
    plain->follower.plain =
        (vmin_sampled_function){vmin_plain_sample, plain, plain->problem.space.size, plain->start};
    plain->follower.call = call_traced;
    plain->follower.place = plain->problem.place.functional;
}
