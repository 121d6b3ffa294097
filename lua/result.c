#include "lua/result.h"

#include "lua/stack.h"
#include "lua/view.h"

#include <lauxlib.h>
#include <math.h>

/* NaN stands for a number that is not known, and leaves the field out. */
static void set_known(lua_State *L, const char *name, double number)
{
    if (!isnan(number)) vmin_set_number(L, -1, name, number);
}

static void set_vector(lua_State *L, vmin_setup *setup, const char *name, const double *x)
{
    setup->kind->push_vector(L, &setup->host, x);
    lua_setfield(L, -2, name);
}

static void push_monotonicity(lua_State *L, vmin_setup *setup, const vmin_monotonicity *found,
                              bool with_vectors)
{
    lua_createtable(L, 0, 8);
    vmin_set_text(L, -1, "verdict", vmin_verdict_name(found->verdict));
    vmin_set_text(L, -1, "reason", found->reason);
    set_known(L, "m", found->m);
    set_known(L, "M", found->M);
    set_known(L, "radius", found->radius);
    set_known(L, "rate", vmin_rate(found));
    if (found->verdict != VMIN_VIOLATED) return;
    lua_createtable(L, 0, 3);
    set_known(L, "curvature", found->witness.curvature);
    if (with_vectors) {
        set_vector(L, setup, "x", found->witness.x);
        set_vector(L, setup, "direction", found->witness.direction);
    }
    lua_setfield(L, -2, "witness");
}

static void set_metric(lua_State *L, const vmin_setup *setup)
{
    const int chosen = setup->options.metric;
    if (!setup->host.problem) return;
    const int metric = chosen ? chosen : (int)setup->host.problem->default_metric;
    vmin_set_text(L, -1, "metric",
                  metric == VMIN_METRIC_GIVEN ? setup->given_metric : vmin_metric_name(metric));
}

static void set_notes(lua_State *L, const vmin_setup *setup, const vmin_monotonicity *found)
{
    const vmin_context *context = &setup->host.context;
    lua_newtable(L);
    for (int k = 0; k < context->note_count; k++) {
        lua_pushstring(L, context->notes[k]);
        lua_rawseti(L, -2, k + 1);
    }
    if (found->obstacle[0]) {
        lua_pushfstring(L, "not proved: %s", found->obstacle);
        lua_rawseti(L, -2, context->note_count + 1);
    }
    lua_setfield(L, -2, "notes");
}

/* Entry k is of the iterate after step k. The start is at 0, outside the array's length. */
static void set_history(lua_State *L, const vmin_result *result, bool has_value)
{
    lua_newtable(L);
    for (size_t k = 0; k <= result->iterations; k++) {
        lua_createtable(L, 0, 3);
        if (has_value) set_known(L, "value", result->history[k].value);
        set_known(L, "gradient_norm", result->history[k].gradient_norm);
        set_known(L, "step", result->history[k].step);
        lua_rawseti(L, -2, (lua_Integer)k);
    }
    lua_setfield(L, -2, "history");
}

static void set_work(lua_State *L, const vmin_setup *setup, const vmin_result *result)
{
    static const char *const derivatives[] = {"given", "automatic", "differences"};
    const vmin_problem *problem = setup->host.problem;
    vmin_set_count(L, -1, "iterations", result->iterations);
    set_known(L, "seconds", result->seconds);
    lua_createtable(L, 0, 3);
    vmin_set_count(L, -1, "functional", result->evaluations.functional);
    vmin_set_count(L, -1, "gradient", result->evaluations.gradient);
    vmin_set_count(L, -1, "hessian", result->evaluations.hessian);
    lua_setfield(L, -2, "evaluations");
    vmin_set_text(L, -1, "method", result->method);
    vmin_set_text(L, -1, "line_search", result->line_search);
    set_metric(L, setup);
    vmin_set_text(L, -1, "derivatives", derivatives[problem->derivatives]);
    vmin_set_text(L, -1, "evaluator", problem->compiled ? "compiled" : "callbacks");
}

static void describe(lua_State *L, vmin_setup *setup, const double *x, int result, int view)
{
    const int top = lua_gettop(L);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    lua_getfield(L, setup->host.anchor, VMIN_VIEW_FIELDS);
    for (lua_pushnil(L); lua_next(L, top + 1); lua_rawset(L, view)) {
        lua_pushvalue(L, -2);
        lua_insert(L, -2);
    }
    vmin_set_flag(L, view, "is_complex", setup->host.is_complex);
    if (setup->kind->describe) setup->kind->describe(L, &setup->host, x, result, view);
    lua_settop(L, top);
}

/* To the result on top of the stack. */
static void add_vectors(lua_State *L, vmin_setup *setup, const double *x, bool may_call)
{
    const int result = lua_gettop(L);
    set_vector(L, setup, "x", x);
    if (may_call && setup->kind->add_to_result)
        setup->kind->add_to_result(L, &setup->host, x, result);
    vmin_push_new_view(L, result);
    describe(L, setup, x, may_call ? result : 0, lua_gettop(L));
    lua_settop(L, result);
}

static void push_numbers(lua_State *L, vmin_setup *setup, const vmin_result *result,
                         bool with_vectors)
{
    const vmin_problem *problem = setup->host.problem;
    lua_createtable(L, 0, 24);
    vmin_set_text(L, -1, "status", vmin_status_name(result->status));
    vmin_set_flag(L, -1, "converged", result->status == VMIN_CONVERGED);
    vmin_set_text(L, -1, "message", result->message);
    if (problem->has_value) set_known(L, "value", result->value);
    set_known(L, "gradient_norm", result->gradient_norm);
    vmin_set_count(L, -1, "unknowns", problem->unknowns / (setup->host.is_complex ? 2 : 1));
    set_work(L, setup, result);
    push_monotonicity(L, setup, &result->monotonicity, with_vectors);
    lua_setfield(L, -2, "monotonicity");
    set_known(L, "error_bound", result->error_bound);
    set_known(L, "discretization_error", result->discretization_error);
    set_history(L, result, problem->has_value);
    set_notes(L, setup, &result->monotonicity);
}

void vmin_push_blank_result(lua_State *L, vmin_setup *setup, const double *x)
{
    lua_newtable(L);
    add_vectors(L, setup, x, false);
}

void vmin_push_bare_result(lua_State *L, vmin_setup *setup, const vmin_result *result,
                           size_t most_entries)
{
    const bool with_vectors =
        result->progress > VMIN_AT_NOTHING && setup->host.problem->unknowns <= most_entries;
    push_numbers(L, setup, result, with_vectors);
    if (with_vectors) add_vectors(L, setup, result->x, false);
}

void vmin_push_no_result(lua_State *L, const vmin_context *context)
{
    char message[VMIN_MESSAGE_SIZE];
    const vmin_status status =
        vmin_describe_halt(context, "before the first iterate, so there is no result", message);
    lua_createtable(L, 0, 6);
    vmin_set_text(L, -1, "status", vmin_status_name(status));
    vmin_set_flag(L, -1, "converged", false);
    vmin_set_text(L, -1, "message", message);
    vmin_set_count(L, -1, "iterations", 0);
    set_known(L, "seconds", vmin_seconds(context));
    lua_newtable(L);
    lua_setfield(L, -2, "notes");
}

void vmin_push_result(lua_State *L, vmin_setup *setup, const vmin_result *result,
                      size_t most_entries)
{
    const bool with_vectors = setup->host.problem->unknowns <= most_entries;
    push_numbers(L, setup, result, with_vectors);
    if (setup->kind->add_numbers)
        setup->kind->add_numbers(L, &setup->host, result->x, lua_gettop(L));
    if (with_vectors) add_vectors(L, setup, result->x, true);
}

void vmin_push_diagnosis(lua_State *L, vmin_setup *setup, const vmin_monotonicity *found,
                         double steps, size_t most_entries)
{
    const bool has_witness = found->verdict == VMIN_VIOLATED;
    push_monotonicity(L, setup, found,
                      has_witness && setup->host.problem->unknowns <= most_entries);
    vmin_set_flag(L, -1, "applies", !isnan(steps));
    if (steps < 1e15)
        vmin_set_count(L, -1, "steps", (size_t)steps);
    else
        set_known(L, "steps", steps);
    set_metric(L, setup);
    set_notes(L, setup, found);
}
