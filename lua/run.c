#include "lua/run.h"

#include "core/alarm.h"
#include "lua/data/path.h"
#include "lua/fault.h"
#include "lua/guard.h"
#include "lua/result.h"

#include <lauxlib.h>
#include <math.h>

static const char TYPE_NAME[] = "vmin.solver";

static int release(lua_State *L)
{
    vmin_lua_run *r = luaL_checkudata(L, 1, TYPE_NAME);
    vmin_problem *problem = r->setup.host.problem;
    if (r->busy) return 0;
    vmin_destroy(r->solver);
    if (problem) problem->operations->destroy(problem);
    vmin_inverse_release(&r->setup.inverse);
    vmin_free(r->point);
    r->solver = NULL;
    r->setup.host.problem = NULL;
    r->point = NULL;
    return 0;
}

/* Makes the run at `index` the one that this call works on. */
static void enter(lua_State *L, vmin_lua_run *r, int index)
{
    lua_getiuservalue(L, index, 1);
    r->setup.host.L = L;
    r->setup.host.anchor = lua_gettop(L);
}

bool vmin_is_planar(const vmin_host *host)
{
    const vmin_problem *problem = host->problem;
    return problem->space.size == 2 && !host->is_complex &&
           (!problem->operations->metric || problem->default_metric == VMIN_METRIC_EUCLIDEAN);
}

/* What a view takes from the problem's table. Two unknowns get a path, and contours. */
static void keep_view_fields(lua_State *L, const vmin_host *host)
{
    lua_newtable(L);
    lua_getfield(L, 1, "lower");
    lua_setfield(L, -2, "given_lower");
    lua_getfield(L, 1, "upper");
    lua_setfield(L, -2, "given_upper");
    lua_getfield(L, 1, "residual");
    lua_setfield(L, -2, "residual");
    if (vmin_is_planar(host)) {
        lua_pushvalue(L, 1);
        lua_setfield(L, -2, "problem");
        lua_newtable(L);
        lua_setfield(L, -2, "path");
    }
    lua_setfield(L, host->anchor, VMIN_VIEW_FIELDS);
}

static void extend_path(lua_State *L, const vmin_lua_run *r)
{
    if (!vmin_is_planar(&r->setup.host)) return;
    const vmin_state state = vmin_current_state(r->solver);
    lua_getfield(L, r->setup.host.anchor, VMIN_VIEW_FIELDS);
    lua_getfield(L, -1, "path");
    for (int k = 0; k < 2; k++) {
        lua_pushnumber(L, state.x[k]);
        lua_rawseti(L, -2, 2 * (lua_Integer)state.iteration + k + 1);
    }
    lua_pop(L, 2);
}

/* Calls `body` under protection, with a copy of the stack and then `data`. It leaves one value. */
static bool attempt(lua_State *L, lua_CFunction body, void *data)
{
    const int count = lua_gettop(L);
    luaL_checkstack(L, count + 2, NULL);
    lua_pushcfunction(L, body);
    for (int k = 1; k <= count; k++) lua_pushvalue(L, k);
    lua_pushlightuserdata(L, data);
    return lua_pcall(L, count + 1, 1, 0) == LUA_OK;
}

static int build(lua_State *L)
{
    vmin_lua_run *r = lua_touserdata(L, -1);
    vmin_host *host = &r->setup.host;
    lua_pop(L, 1);
    r->setup.kind->build(L, host, 1);
    lua_settop(L, host->anchor);
    keep_view_fields(L, host);
    vmin_read_metric(L, &r->setup);
    vmin_host_check(L, host, vmin_create(host->problem, &r->setup.options, &r->solver));
    return 0;
}

vmin_lua_run *vmin_open_run(lua_State *L, vmin_run_manner manner)
{
    lua_settop(L, 2);
    if (!lua_istable(L, 1))
        vmin_raise(L,
                   "a problem must be a table, such as { start = ..., functional = ... }, not %s",
                   vmin_push_description(L, 1));
    vmin_lua_run *r = lua_newuserdatauv(L, sizeof *r, 1);
    *r = (vmin_lua_run){.setup.kind = vmin_kind_of(L, 1), .setup.options = vmin_default_options()};
    vmin_host *host = &r->setup.host;
    vmin_context_init(&host->context);
    vmin_guard_init(L, host);
    luaL_setmetatable(L, TYPE_NAME);
    r->setup.resumes = manner.resumes;
    if (manner.temporary) lua_toclose(L, 3);
    lua_newtable(L);
    lua_setiuservalue(L, 3, 1);
    enter(L, r, 3);

    lua_getfield(L, 1, "options");
    vmin_read_options(L, &r->setup, -1, NULL);
    vmin_read_options(L, &r->setup, 2, manner.extra_options);
    host->context.threads = vmin_thread_count(&r->setup.options);
    host->tolerance = r->setup.options.tolerance;
    vmin_limit_time(&host->context.alarm, host->context.started, r->setup.options.max_seconds);
    if (manner.ignores_time) host->context.alarm = (vmin_alarm){0};
    if (!manner.ignores_time) vmin_guard_host(L, host);
    lua_settop(L, host->anchor);
    const bool is_built = attempt(L, build, r);
    r->is_stillborn = vmin_is_halted(&host->context);
    if (!is_built && !r->is_stillborn) lua_error(L);
    lua_pop(L, 1);
    return r;
}

vmin_lua_run *vmin_enter_run(lua_State *L, const char *method)
{
    vmin_lua_run *r = luaL_testudata(L, 1, TYPE_NAME);
    if (!r) vmin_raise(L, "`%s` needs its solver: write s:%s(), with a colon", method, method);
    if (r->busy) vmin_raise(L, "a solver's `%s` cannot be called from its own callbacks", method);
    if (!r->solver && !r->is_stillborn) vmin_raise(L, "this solver is closed");
    enter(L, r, 1);
    vmin_guard_host(L, &r->setup.host);
    return r;
}

bool vmin_run_goes_on(const vmin_lua_run *r)
{
    return !r->is_stillborn && vmin_is_running(r->solver);
}

static void leave_core(lua_State *L, vmin_lua_run *r, vmin_error error)
{
    r->busy = false;
    vmin_host_check(L, &r->setup.host, error);
}

void vmin_begin_run(lua_State *L, vmin_lua_run *r)
{
    if (r->is_stillborn) return;
    vmin_take_file_notes(L, &r->setup.host.context);
    r->busy = true;
    leave_core(L, r, r->point ? vmin_resume(r->solver, r->point) : vmin_begin(r->solver));
    extend_path(L, r);
}

void vmin_step_run(lua_State *L, vmin_lua_run *r)
{
    if (r->is_stillborn) return;
    r->busy = true;
    const vmin_error error = vmin_step(r->solver);
    r->busy = false;
    extend_path(L, r);
    vmin_host_check(L, &r->setup.host, error);
}

typedef struct {
    vmin_setup *setup;
    const vmin_result *result;
    size_t most_entries;
} description;

static int push_description(lua_State *L)
{
    const description *d = lua_touserdata(L, -1);
    vmin_push_result(L, d->setup, d->result, d->most_entries);
    return 1;
}

void vmin_describe_run(lua_State *L, vmin_lua_run *r, const vmin_result *result,
                       size_t most_entries)
{
    vmin_context *context = &r->setup.host.context;
    const bool is_empty = result->progress == VMIN_AT_NOTHING;
    if (!is_empty) {
        vmin_allow_moment(context);
        const bool done =
            attempt(L, push_description, &(description){&r->setup, result, most_entries});
        const bool is_halted = vmin_is_halted(context);
        if (done && !is_halted) return;
        if (!is_halted && result->progress == VMIN_AT_ITERATE) lua_error(L);
        lua_pop(L, 1);
    }
    vmin_mute_alarm(context, true);
    vmin_push_bare_result(L, &r->setup, result, most_entries);
}

void vmin_push_run_result(lua_State *L, vmin_lua_run *r, size_t most_entries)
{
    if (r->is_stillborn) {
        vmin_push_no_result(L, &r->setup.host.context);
        return;
    }
    const vmin_result *result = NULL;
    r->busy = true;
    leave_core(L, r, vmin_get_result(r->solver, &result));
    vmin_describe_run(L, r, result, most_entries);
}

void vmin_push_run_diagnosis(lua_State *L, vmin_lua_run *r, double radius, size_t most_entries)
{
    static const vmin_monotonicity NOTHING = {
        .m = NAN, .M = NAN, .radius = NAN, .reason = "the run did not get that far"};
    const vmin_monotonicity *found = &NOTHING;
    double steps = NAN;
    r->busy = !r->is_stillborn;
    if (r->busy) leave_core(L, r, vmin_diagnose(r->solver, r->point, radius, &found, &steps));
    vmin_push_diagnosis(L, &r->setup, found, steps, most_entries);
}

void vmin_define_runs(lua_State *L, const luaL_Reg *methods)
{
    static const luaL_Reg endings[] = {{"__gc", release}, {"__close", release}, {NULL, NULL}};
    luaL_newmetatable(L, TYPE_NAME);
    luaL_setfuncs(L, endings, 0);
    lua_newtable(L);
    vmin_set_guarded(L, methods);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
}
