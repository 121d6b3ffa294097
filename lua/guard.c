#include "lua/guard.h"

#include "core/alarm.h"

/* The registry holds the guard under this address, since a hook has no data of its own. */
static const char GUARD_KEY = 0;

enum { PERIOD = 1000 };

typedef struct vmin_frame_of_guard {
    struct vmin_frame_of_guard *outer;
    lua_State *L;
    vmin_host *host;
    vmin_hook hook; /* as it was on entry */
} frame;

vmin_guard *vmin_guard_of(lua_State *L)
{
    lua_rawgetp(L, LUA_REGISTRYINDEX, &GUARD_KEY);
    vmin_guard *guard = lua_touserdata(L, -1);
    lua_pop(L, 1);
    if (guard) return guard;
    guard = lua_newuserdatauv(L, sizeof *guard, 0);
    *guard = (vmin_guard){0};
    lua_rawsetp(L, LUA_REGISTRYINDEX, &GUARD_KEY);
    return guard;
}

vmin_hook vmin_get_hook(lua_State *L)
{
    return (vmin_hook){lua_gethook(L), lua_gethookmask(L), lua_gethookcount(L)};
}

void vmin_set_hook(lua_State *L, vmin_hook hook)
{
    lua_sethook(L, hook.function, hook.mask, hook.count);
}

static vmin_host *host_of(const frame *f)
{
    while (f && !f->host) f = f->outer;
    return f ? f->host : NULL;
}

static void on_event(lua_State *L, lua_Debug *event);

static void set_period(lua_State *L, const vmin_guard *guard, int period)
{
    lua_sethook(L, on_event, guard->displaced.mask | LUA_MASKCOUNT | LUA_MASKCALL, period);
}

static int usual_period(const vmin_guard *guard)
{
    const vmin_hook *own = &guard->displaced;
    return own->mask & LUA_MASKCOUNT && own->count < PERIOD ? own->count : PERIOD;
}

void vmin_guard_check(lua_State *L)
{
    const vmin_guard *guard = vmin_guard_of(L);
    const frame *f = guard->innermost;
    const vmin_host *host = host_of(f);
    if (!f || !host || !vmin_poll(&host->context)) return;
    /* At every instruction from now on, so that no pcall can carry on. */
    set_period(L, guard, 1);
    set_period(f->L, guard, 1);
    lua_pushliteral(L, "the function was broken off");
    lua_error(L);
}

void vmin_guard_halt(lua_State *L)
{
    for (const frame *f = vmin_guard_of(L)->innermost; f; f = f->outer)
        if (f->host && vmin_is_due(&f->host->context)) f->host->context.alarm.halted = true;
}

/* A coroutine that was made before the run has not inherited the hook. It is the first argument of
 * coroutine.resume, and the upvalue of what coroutine.wrap gives. */
static void follow_coroutine(lua_State *L, const vmin_guard *guard, lua_Debug *event)
{
    lua_getinfo(L, "f", event);
    if (!lua_iscfunction(L, -1) || !(lua_getupvalue(L, -1, 1) || lua_getlocal(L, event, 1))) return;
    lua_State *coroutine = lua_tothread(L, -1);
    if (coroutine && !lua_gethook(coroutine) && !guard->displaced.function)
        set_period(coroutine, guard, PERIOD);
}

static bool is_wanted(vmin_guard *guard, int event)
{
    const vmin_hook *own = &guard->displaced;
    if (!(own->mask & (event == LUA_HOOKTAILCALL ? LUA_MASKCALL : 1 << event))) return false;
    if (event != LUA_HOOKCOUNT) return true;
    guard->countdown -= usual_period(guard);
    if (guard->countdown > 0) return false;
    guard->countdown = own->count;
    return true;
}

static void on_event(lua_State *L, lua_Debug *event)
{
    vmin_guard *guard = vmin_guard_of(L);
    const int kind = event->event;
    if (!guard->innermost) {
        vmin_set_hook(L, guard->displaced); /* a coroutine has outlived the run */
    } else if (kind == LUA_HOOKCOUNT) {
        vmin_guard_check(L);
        if (lua_gethookcount(L) != usual_period(guard)) set_period(L, guard, usual_period(guard));
    } else if (kind == LUA_HOOKCALL || kind == LUA_HOOKTAILCALL) {
        follow_coroutine(L, guard, event);
    }
    if (is_wanted(guard, kind)) guard->displaced.function(L, event);
}

bool vmin_has_foreign_hook(lua_State *L)
{
    const vmin_guard *guard = vmin_guard_of(L);
    const lua_Hook hook = lua_gethook(L);
    return hook == on_event ? guard->displaced.function != NULL : hook && hook != guard->timer_hook;
}

void vmin_guard_init(lua_State *L, vmin_host *host)
{
    const vmin_guard *guard = vmin_guard_of(L);
    if (!host_of(guard->innermost)) host->context.alarm = guard->alarm;
    host->context.alarm.run_aside = guard->alarm.run_aside;
}

static void displace_hook(lua_State *L, vmin_guard *guard)
{
    const vmin_hook own = vmin_get_hook(L);
    if (own.function != guard->displaced.function || own.count != guard->displaced.count)
        guard->countdown = own.count;
    guard->displaced = own;
    /* Setting a hook restarts its count, so a host that keeps a budget is charged at once. */
    set_period(L, guard, 1);
}

void vmin_guard_host(lua_State *L, vmin_host *host)
{
    vmin_guard *guard = vmin_guard_of(L);
    frame *f = guard->innermost;
    if (!f) return;
    vmin_host *caller = host_of(f->outer);
    vmin_alarm *alarm = &host->context.alarm;
    alarm->outer = caller ? &caller->context.alarm : NULL;
    alarm->muted = false;
    f->host = host;
    const bool is_needed = guard->timer_hook ? vmin_has_foreign_hook(L) : alarm->has_limit;
    if (is_needed && lua_gethook(L) != on_event) displace_hook(L, guard);
}

static int run_guarded(lua_State *L)
{
    vmin_guard *guard = vmin_guard_of(L);
    frame f = {guard->innermost, L, NULL, vmin_get_hook(L)};
    const vmin_hook displaced = guard->displaced;
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    guard->entries += !f.outer;
    guard->innermost = &f;
    const int status = lua_pcall(L, lua_gettop(L) - 1, 1, 0);
    guard->innermost = f.outer;
    if (f.host) f.host->context.alarm.outer = NULL;
    if (lua_gethook(L) == on_event && f.hook.function != on_event) vmin_set_hook(L, f.hook);
    if (f.outer) guard->displaced = displaced;
    if (f.outer) vmin_guard_check(L); /* or a loop of solves would take every tick for itself */
    return status == LUA_OK ? 1 : lua_error(L);
}

void vmin_set_guarded(lua_State *L, const luaL_Reg *functions)
{
    vmin_guard_of(L);
    for (; functions->name; functions++) {
        lua_pushcfunction(L, functions->func);
        lua_pushcclosure(L, run_guarded, 1);
        lua_setfield(L, -2, functions->name);
    }
}
