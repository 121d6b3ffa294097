/* What the command can ask of a run that a script cannot. */
#include "lua/command/parts.h"

#include "core/alarm.h"
#include "lua/guard.h"
#include "lua/result.h"
#include "lua/run.h"

#include <lauxlib.h>
#include <math.h>
#include <stdint.h>

enum { MOST_PRINTED_UNKNOWNS = 10000 };

static int open_run(lua_State *L)
{
    const bool resumes = lua_toboolean(L, 3);
    vmin_open_run(L, (vmin_run_manner){.resumes = resumes});
    lua_settop(L, 3);
    return 1;
}

static vmin_lua_run *enter_with_point(lua_State *L)
{
    vmin_lua_run *run = vmin_enter_run(L, "start");
    vmin_host *host = &run->setup.host;
    vmin_host_check(L, host, vmin_reserve(&host->problem->space, &run->point));
    return run;
}

static int blank(lua_State *L)
{
    vmin_lua_run *run = enter_with_point(L);
    vmin_push_blank_result(L, &run->setup, run->point);
    return 1;
}

static int set_start(lua_State *L)
{
    vmin_lua_run *run = enter_with_point(L);
    const vmin_kind *kind = run->setup.kind;
    lua_geti(L, 2, 1);
    if (kind->read_start)
        kind->read_start(L, &run->setup.host, 2, run->point);
    else
        kind->read_point(L, &run->setup.host, lua_gettop(L), "start", run->point);
    return 0;
}

static int begin(lua_State *L)
{
    vmin_lua_run *run = vmin_enter_run(L, "begin");
    vmin_begin_run(L, run);
    lua_pushboolean(L, vmin_run_goes_on(run));
    return 1;
}

static int diagnose(lua_State *L)
{
    vmin_push_run_diagnosis(L, vmin_enter_run(L, "diagnose"), NAN, MOST_PRINTED_UNKNOWNS);
    return 1;
}

static int halt(lua_State *L)
{
    const vmin_lua_run *run = lua_touserdata(L, 1);
    if (!vmin_is_halted(&run->setup.host.context)) return 0;
    vmin_push_no_result(L, &run->setup.host.context);
    return 1;
}

static int has_iterate(lua_State *L)
{
    const vmin_lua_run *run = lua_touserdata(L, 1);
    vmin_result found = {.progress = VMIN_AT_NOTHING};
    if (!run->is_stillborn) vmin_get_unchecked_result(run->solver, &found);
    lua_pushboolean(L, found.progress >= VMIN_AT_GUESS);
    return 1;
}

static int push_glimpse(lua_State *L)
{
    vmin_lua_run *run = lua_touserdata(L, 1);
    vmin_result found;
    if (!vmin_glimpse(run->solver, &found)) return 0;
    if (found.progress == VMIN_AT_ITERATE && lua_isinteger(L, 2) &&
        (size_t)lua_tointeger(L, 2) == found.iterations)
        return 0;
    lua_getiuservalue(L, 1, 1);
    run->setup.host.L = L;
    run->setup.host.anchor = lua_gettop(L);
    vmin_push_bare_result(L, &run->setup, &found, SIZE_MAX);
    return 1;
}

/* From a poll, so the host must be left as it was found. */
static int glimpse(lua_State *L)
{
    vmin_host *host = &((vmin_lua_run *)lua_touserdata(L, 1))->setup.host;
    lua_State *thread = host->L;
    const int anchor = host->anchor;
    const bool was_muted = vmin_mute_alarm(&host->context, true);
    lua_settop(L, 2);
    lua_pushcfunction(L, push_glimpse);
    lua_insert(L, 1);
    const int status = lua_pcall(L, 2, 1, 0);
    host->L = thread;
    host->anchor = anchor;
    vmin_mute_alarm(&host->context, was_muted);
    return status == LUA_OK;
}

static int state(lua_State *L)
{
    const vmin_lua_run *run = lua_touserdata(L, 1);
    const vmin_state now = vmin_current_state(run->solver);
    lua_pushinteger(L, (lua_Integer)now.iteration);
    if (run->setup.host.problem->has_value)
        lua_pushnumber(L, now.value);
    else
        lua_pushnil(L);
    lua_pushnumber(L, now.gradient_norm);
    lua_pushnumber(L, now.step);
    return 4;
}

static int result(lua_State *L)
{
    enum { CHECKED, UNCHECKED };
    static const char *const DETAILS[] = {"checked", "unchecked", "bare", NULL};
    const int detail = luaL_checkoption(L, 2, NULL, DETAILS);
    const size_t most = lua_toboolean(L, 3) ? SIZE_MAX : MOST_PRINTED_UNKNOWNS;
    vmin_lua_run *run = vmin_enter_run(L, "result");
    if (detail == CHECKED) {
        vmin_push_run_result(L, run, most);
        return 1;
    }
    vmin_result found;
    vmin_get_unchecked_result(run->solver, &found);
    if (detail == UNCHECKED) {
        vmin_describe_run(L, run, &found, most);
    } else {
        vmin_mute_alarm(&run->setup.host.context, true);
        vmin_push_bare_result(L, &run->setup, &found, most);
    }
    return 1;
}

void vmin_open_steering(lua_State *L)
{
    static const luaL_Reg stages[] = {
        {"open", open_run}, {"blank", blank},       {"set_start", set_start},
        {"begin", begin},   {"diagnose", diagnose}, {"result", result},
        {NULL, NULL}};
    static const luaL_Reg functions[] = {{"state", state},
                                         {"halt", halt},
                                         {"has_iterate", has_iterate},
                                         {"glimpse", glimpse},
                                         {NULL, NULL}};
    vmin_set_guarded(L, stages);
    luaL_setfuncs(L, functions, 0);
}
