#include "lua/solver.h"

#include "lua/fault.h"
#include "lua/result.h"

#include <lauxlib.h>
#include <math.h>
#include <stdint.h>

static const char TYPE_NAME[] = "vmin.solver";
static const vmin_manner WHOLE = {SIZE_MAX, NULL};

/* A full userdata, whose user value is the anchor table. */
typedef struct {
    vmin_setup setup;
    vmin_solver *solver;
    double *point; /* the `at` of a diagnosis */
    bool busy;     /* inside the core, which a callback must not enter again */

} run;

static int release(lua_State *L)
{
    run *r = luaL_checkudata(L, 1, TYPE_NAME);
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
static void enter(lua_State *L, run *r, int index)
{
    lua_getiuservalue(L, index, 1);
    r->setup.host.L = L;
    r->setup.host.anchor = lua_gettop(L);
}

static bool is_planar(const vmin_host *host)
{
    return host->problem->space.size == 2 && !host->problem->operations->metric &&
           !host->is_complex;
}

/* What a view takes from the problem's table. Two unknowns get a path, and contours. */
static void keep_view_fields(lua_State *L, const vmin_host *host)
{
    lua_newtable(L);
    lua_getfield(L, 1, "lower");
    lua_setfield(L, -2, "given_lower");
    lua_getfield(L, 1, "upper");
    lua_setfield(L, -2, "given_upper");
    if (is_planar(host)) {
        lua_pushvalue(L, 1);
        lua_setfield(L, -2, "problem");
        lua_newtable(L);
        lua_setfield(L, -2, "path");
    }
    lua_setfield(L, host->anchor, VMIN_VIEW_FIELDS);
}

static void extend_path(lua_State *L, const run *r)
{
    if (!is_planar(&r->setup.host)) return;
    const vmin_state state = vmin_current_state(r->solver);
    lua_getfield(L, r->setup.host.anchor, VMIN_VIEW_FIELDS);
    lua_getfield(L, -1, "path");
    for (int k = 0; k < 2; k++) {
        lua_pushnumber(L, state.x[k]);
        lua_rawseti(L, -2, 2 * (lua_Integer)state.iteration + k + 1);
    }
    lua_pop(L, 2);
}

/* Leaves the problem, the options, the run and its anchor on the stack. A run that is `temporary`
 * gives back its memory when the call ends, however it ends. */
static run *open_run(lua_State *L, bool temporary, const char *const *extra_options)
{
    lua_settop(L, 2);
    if (!lua_istable(L, 1))
        vmin_raise(L,
                   "a problem must be a table, such as { start = ..., functional = ... }, not %s",
                   vmin_push_description(L, 1));
    run *r = lua_newuserdatauv(L, sizeof *r, 1);
    *r = (run){.setup.kind = vmin_kind_of(L, 1), .setup.options = vmin_default_options()};
    vmin_host *host = &r->setup.host;
    vmin_context_init(&host->context);
    luaL_setmetatable(L, TYPE_NAME);
    if (temporary) lua_toclose(L, 3);
    lua_newtable(L);
    lua_setiuservalue(L, 3, 1);
    enter(L, r, 3);

    lua_getfield(L, 1, "options");
    vmin_read_options(L, &r->setup, -1, NULL);
    vmin_read_options(L, &r->setup, 2, extra_options);
    host->context.threads = vmin_thread_count(&r->setup.options);
    host->tolerance = r->setup.options.tolerance;
    r->setup.kind->build(L, host, 1);
    lua_settop(L, host->anchor);
    keep_view_fields(L, host);
    vmin_read_metric(L, &r->setup);
    vmin_host_check(L, host, vmin_create(host->problem, &r->setup.options, &r->solver));
    return r;
}

static void leave_core(lua_State *L, run *r, vmin_error error)
{
    r->busy = false;

    vmin_host_check(L, &r->setup.host, error);
}

static void run_stage(lua_State *L, run *r, vmin_error (*stage)(vmin_solver *))
{
    r->busy = true;
    leave_core(L, r, stage(r->solver));
    extend_path(L, r);
}

static int push_result(lua_State *L, run *r, size_t most_entries)
{
    const vmin_result *result = NULL;
    r->busy = true;
    leave_core(L, r, vmin_get_result(r->solver, &result));
    vmin_push_result(L, &r->setup, result, most_entries);
    return 1;
}

int vmin_lua_minimize(lua_State *L, vmin_manner manner)
{
    run *r = open_run(L, true, NULL);
    run_stage(L, r, vmin_begin);
    while (vmin_is_running(r->solver)) {
        if (manner.interrupted && *manner.interrupted) vmin_interrupt(r->solver);
        run_stage(L, r, vmin_step);
    }
    return push_result(L, r, manner.most_entries);
}

static double read_radius(lua_State *L)
{
    if (lua_isnil(L, 2) || lua_getfield(L, 2, "radius") == LUA_TNIL) return NAN;
    const double radius = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
    if (!(radius >= 0 && isfinite(radius)))
        vmin_raise_expected(L, -1, "radius", "a finite number, 0 or more");
    return radius;
}

int vmin_lua_diagnose(lua_State *L, vmin_manner manner)
{
    static const char *const extra[] = {"at", "radius", NULL};
    run *r = open_run(L, true, extra);
    vmin_host *host = &r->setup.host;
    const double radius = read_radius(L);
    if (!lua_isnil(L, 2) && lua_getfield(L, 2, "at") != LUA_TNIL) {
        vmin_host_check(L, host, vmin_reserve(&host->problem->space, &r->point));
        r->setup.kind->read_point(L, host, lua_gettop(L), "at", r->point);
    }
    const vmin_monotonicity *found = NULL;
    double steps = NAN;
    r->busy = true;
    leave_core(L, r, vmin_diagnose(r->solver, r->point, radius, &found, &steps));
    vmin_push_diagnosis(L, &r->setup, found, steps, manner.most_entries);
    return 1;
}

static int minimize(lua_State *L)
{
    return vmin_lua_minimize(L, WHOLE);
}

static int diagnose(lua_State *L)
{
    return vmin_lua_diagnose(L, WHOLE);
}

static int solver(lua_State *L)
{
    run_stage(L, open_run(L, false, NULL), vmin_begin);
    lua_settop(L, 3);
    return 1;
}

static run *resume(lua_State *L, const char *method)
{
    run *r = luaL_testudata(L, 1, TYPE_NAME);
    if (!r) vmin_raise(L, "`%s` needs its solver: write s:%s(), with a colon", method, method);
    if (r->busy) vmin_raise(L, "a solver's `%s` cannot be called from its own callbacks", method);
    if (!r->solver) vmin_raise(L, "this solver is closed");

    enter(L, r, 1);
    return r;
}

static int step(lua_State *L)
{
    run *r = resume(L, "step");
    run_stage(L, r, vmin_step);
    lua_pushboolean(L, vmin_is_running(r->solver));
    return 1;
}

static int result(lua_State *L)
{
    return push_result(L, resume(L, "result"), SIZE_MAX);
}

void vmin_open_solver(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"minimize", minimize}, {"solver", solver}, {"diagnose", diagnose}, {NULL, NULL}};
    static const luaL_Reg endings[] = {{"__gc", release}, {"__close", release}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"step", step}, {"result", result}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    luaL_newmetatable(L, TYPE_NAME);
    luaL_setfuncs(L, endings, 0);
    luaL_newlib(L, methods);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
}
