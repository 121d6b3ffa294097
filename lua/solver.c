#include "lua/solver.h"

#include "lua/fault.h"
#include "lua/guard.h"
#include "lua/run.h"
#include "lua/stack.h"

#include <math.h>
#include <stdint.h>

static int minimize(lua_State *L)
{
    vmin_lua_run *r = vmin_open_run(L, (vmin_run_manner){.temporary = true});
    vmin_begin_run(L, r);
    while (vmin_run_goes_on(r)) vmin_step_run(L, r);
    vmin_push_run_result(L, r, SIZE_MAX);
    return 1;
}

static double read_radius(lua_State *L)
{
    if (lua_isnil(L, 2) || lua_getfield(L, 2, "radius") == LUA_TNIL) return NAN;
    const double radius = vmin_number_or_nan(L, -1);
    if (!(radius >= 0 && isfinite(radius)))
        vmin_raise_expected(L, -1, "radius", "a finite number, 0 or more");
    return radius;
}

static int diagnose(lua_State *L)
{
    static const char *const extra[] = {"at", "radius", NULL};
    vmin_lua_run *r =
        vmin_open_run(L, (vmin_run_manner){.temporary = true, .extra_options = extra});
    vmin_host *host = &r->setup.host;
    const double radius = read_radius(L);
    if (!r->is_stillborn && !lua_isnil(L, 2) && lua_getfield(L, 2, "at") != LUA_TNIL) {
        vmin_host_check(L, host, vmin_reserve(&host->problem->space, &r->point));
        r->setup.kind->read_point(L, host, lua_gettop(L), "at", r->point);
    }
    vmin_push_run_diagnosis(L, r, radius, SIZE_MAX);
    return 1;
}

static double value_at(vmin_problem *problem, const double x[2])
{
    vmin_value f = {0, 0};
    double g[2] = {0};
    if (problem->operations->evaluate(problem, x, &f, problem->has_value ? NULL : g)) return NAN;
    return problem->has_value ? f.value : hypot(g[0], g[1]);
}

/* Takes a problem, and has the points as its upvalue. */
static int evaluate_points(lua_State *L)
{
    const int points = lua_upvalueindex(1);
    vmin_lua_run *r = vmin_open_run(L, (vmin_run_manner){.temporary = true, .ignores_time = true});
    if (!vmin_is_planar(&r->setup.host)) vmin_raise(L, "the problem no longer has two unknowns");
    lua_newtable(L);
    for (lua_Integer k = 1; 2 * k <= (lua_Integer)lua_rawlen(L, points); k++) {
        lua_rawgeti(L, points, 2 * k - 1);
        lua_rawgeti(L, points, 2 * k);
        const double x[2] = {lua_tonumber(L, -2), lua_tonumber(L, -1)};
        lua_pop(L, 2);
        lua_pushnumber(L, value_at(r->setup.host.problem, x));
        lua_rawseti(L, -2, k);
    }
    return 1;
}

int vmin_lua_evaluate(lua_State *L)
{
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 2);
    lua_pushcclosure(L, evaluate_points, 1);
    lua_insert(L, 1);
    lua_call(L, 1, 1);
    return 1;
}

static int solver(lua_State *L)
{
    vmin_begin_run(L, vmin_open_run(L, (vmin_run_manner){0}));
    lua_settop(L, 3);
    return 1;
}

static int step(lua_State *L)
{
    vmin_lua_run *r = vmin_enter_run(L, "step");
    vmin_step_run(L, r);
    lua_pushboolean(L, vmin_run_goes_on(r));
    return 1;
}

static int result(lua_State *L)
{
    vmin_push_run_result(L, vmin_enter_run(L, "result"), SIZE_MAX);
    return 1;
}

void vmin_open_solver(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"minimize", minimize}, {"solver", solver}, {"diagnose", diagnose}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"step", step}, {"result", result}, {NULL, NULL}};
    vmin_set_guarded(L, functions);
    vmin_define_runs(L, methods);
}
