/* Items that cannot be compiled. Each gets a tape, or differences, in the unknowns it reads. */
#include "lua/sum/parts.h"

/* The most unknowns for which an item's Hessian is formed. */
enum { WIDEST = 128 };

typedef struct {
    vmin_reader reader;
    vmin_lua_sum *s;
    const double *x;
} loose_call;

/* A call nearby may read an unknown that the one at x did not. */
static void push_unknown(lua_State *L, vmin_reader *reader, size_t index)
{
    lua_pushnumber(L, ((const loose_call *)reader)->x[index]);
}

/* Differences must not take the function beyond a bound. */
static bool is_feasible(lua_State *L, const vmin_lua_sum *s, int first)
{
    const vmin_problem *problem = &s->sum.problem;
    for (size_t k = 0; problem->lower && k < s->listed_count; k++) {
        if (lua_type(L, first + (int)k) != LUA_TNUMBER) continue;
        const double value = lua_tonumber(L, first + (int)k);
        if (value < problem->lower[s->listed[k]] || value > problem->upper[s->listed[k]])
            return false;
    }
    return true;
}

static void call(lua_State *L, int first, void *data)
{
    vmin_lua_sum *s = ((loose_call *)data)->s;
    if (!is_feasible(L, s, first)) {
        lua_pushnumber(L, NAN);
        return;
    }
    vmin_push_item_call(L, s);
    const int table = lua_gettop(L) - 1;
    if (s->reads_raw)
        lua_newtable(L);
    else
        vmin_push_new_unknowns(L, s);
    lua_replace(L, table);
    for (size_t k = 0; k < s->listed_count; k++) {
        lua_pushvalue(L, first + (int)k);
        vmin_set_unknown(L, s, table, s->listed[k]);
    }
    lua_call(L, 2, 1);
}

static void note_differences(vmin_lua_sum *s, const char *reason)
{
    s->sum.problem.derivatives = VMIN_DIFFERENCES;
    if (!s->noted_differences)
        vmin_note(&s->host->context,
                  "`%s` could not be traced, first in %s %zu, so derivatives there were found by "
                  "differences, which is slower and less accurate: %s",
                  s->name, vmin_item_noun(s), s->item + 1, reason);
    s->noted_differences = true;
}

/* Takes the unknowns that are listed for the scalars of a function. */
static vmin_error call_listed(vmin_lua_sum *s, size_t item, const double *x, int order,
                              vmin_item_jet *found)
{
    vmin_context *context = &s->host->context;
    const size_t count = s->listed_count,
                 entries = order == 2 && count <= WIDEST ? count * count : 0;
    double *at = vmin_grow(context, s->jet, &s->jet_room, 2 * count + entries, sizeof *at);
    if (!at) return VMIN_ERROR_MEMORY;
    s->jet = at;
    if (!s->pointwise && vmin_pointwise_create(context, &s->pointwise)) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < count; k++) at[k] = x[s->listed[k]];
    loose_call data = {{push_unknown, NULL, NULL}, s, x};
    const vmin_scalar_function function = {call, &data, (int)count, s->name,
                                           s->sum.problem.place.functional};
    vmin_jet jet = {.gradient = at + count, .hessian = entries ? at + 2 * count : NULL};
    vmin_begin_item(s, item, &data.reader);
    const vmin_error error = order && count
                                 ? vmin_differentiate(s->host, s->pointwise, &function, at, &jet)
                                 : vmin_call_plain(s->host, &function, at, &jet.value);
    s->reader = NULL;
    if (!error && jet.derivatives == VMIN_DIFFERENCES) note_differences(s, jet.reason);
    *found = (vmin_item_jet){jet.value, count, s->listed, jet.gradient, count ? jet.hessian : at};
    return error;
}

vmin_error vmin_differentiate_item(vmin_sum *sum, size_t item, const double *x, int order,
                                   vmin_item_jet *jet)
{
    vmin_lua_sum *s = (vmin_lua_sum *)sum;
    *jet = (vmin_item_jet){.value = NAN};
    for (size_t k = 0; s->reads_raw && k < sum->problem.space.size; k++) vmin_mark_unknown(s, k, 1);
    if (s->reads_raw) return call_listed(s, item, x, order, jet);
    const vmin_error error = vmin_call_item(s, item, x, &jet->value);
    return error || order == 0 ? error : call_listed(s, item, x, order, jet);
}

static bool is_close(double a, double b)
{
    return a == b || fabs(a - b) <= 1e-9 * fabs(a) || (isnan(a) && isnan(b));
}

/* The stand-in for x fails only a callback that reads it with `next` or `rawget`. */
static vmin_error test_stand_in(vmin_lua_sum *s, size_t item, const double *x, double *value)
{
    double whole = NAN, again = NAN;
    vmin_error error = vmin_call_item(s, item, x, value);
    if (s->missed || s->writes_x || error == VMIN_ERROR_MEMORY) return error;
    if (vmin_call_whole(s, item, &whole)) return vmin_call_item(s, item, x, value);
    if (!error && is_close(*value, whole)) return VMIN_OK;
    error = vmin_call_whole(s, item, &again);
    if (!error && !is_close(whole, again))
        return vmin_fail(
            &s->host->context, VMIN_ERROR_CALLBACK,
            "%s`%s` gives %.17g and then %.17g for %s %zu, at one x. It must depend on "
            "its arguments alone",
            s->sum.problem.place.functional, s->name, whole, again, vmin_item_noun(s), item + 1);
    s->reads_raw = true;
    *value = whole;
    return error;
}

vmin_error vmin_loosen(vmin_lua_sum *s, const vmin_list *items, const double *x)
{
    vmin_error error = vmin_fill_whole(s, x);
    for (size_t k = 0; k < items->count && !error; k++) {
        const size_t item = vmin_list_index(items, k);
        double value = NAN;
        error = test_stand_in(s, item, x, &value);
        if (s->missed && !s->is_settled) {
            error = vmin_leave_out(s, item);
        } else if (!error) {
            if (!isfinite(value) && !s->wild) s->wild = item + 1;
            error = vmin_list_append(&s->host->context, &s->sum.loose, (double)item);
        }
    }
    return error;
}

vmin_error vmin_audit_loose(vmin_lua_sum *s, const double *x, bool *changed)
{
    if (s->sum.loose.count == 0 || s->reads_raw) return VMIN_OK;
    vmin_error error = vmin_fill_whole(s, x);
    for (size_t k = 0; k < s->sum.loose.count && !error; k++) {
        double value = NAN;
        /* The point may be outside the domain. Any other fault shows when the item is evaluated. */
        if (test_stand_in(s, vmin_list_index(&s->sum.loose, k), x, &value) == VMIN_ERROR_MEMORY)
            error = VMIN_ERROR_MEMORY;
    }
    *changed |= s->reads_raw;
    return error;
}
