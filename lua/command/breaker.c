/* Each tick sets a hook that lasts for one instruction, and so costs nothing. Within a run it polls
 * that run. Elsewhere, once the command is due to end, it breaks off the user's code. */
#include "config.h"

#include "lua/command/parts.h"

#include "core/alarm.h"
#include "lua/fault.h"
#include "lua/guard.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* In ticks: how long the user's code may go on, and a C function that it has called. */
enum { PATIENCE = 4, LAST_PATIENCE = 7 };

/* In ticks: a function that runs no instruction for this long may be waiting for input. */
enum { SILENCE = 2 };

/* A script may still take a step, and ask for the result. */
enum { LAST_ENTRIES = 2 };

enum { INSTRUCTIONS = 100, TEXT_SIZE = 256 };

/* In seconds: flags are not meant for a script's own solves, so those that are quick never see
 * --max-seconds. */
static const double SCRIPT_GRACE = 0.2;

typedef enum { SCRIPT, READING, SOLVING } stage_name;

static lua_State *volatile running;
static vmin_guard *guard;
static double limit = INFINITY;
static volatile sig_atomic_t stage, is_due, busy_at, is_in_own_code, is_broken;
static volatile sig_atomic_t due_at, heard_at, cuts_waits;
static unsigned entries_when_due;
static char last_words[2][TEXT_SIZE]; /* for the time limit, and for a signal */
static int last_descriptor;

static bool is_overdue(int patience)
{
    return is_due && vmin_ticks() >= busy_at + patience;
}

/* What a function read before its wait was cut is incomplete, so it must not go on. */
static void end_silence(lua_State *L)
{
    heard_at = vmin_ticks();
    if (!cuts_waits) return;
    vmin_cut_waits(false);
    cuts_waits = 0;
    if (!is_in_own_code) vmin_guard_halt(L);
}

/* A file that vmin is writing gets finished. */
static void hook(lua_State *L, lua_Debug *frame)
{
    lua_sethook(L, NULL, 0, 0);
    lua_getinfo(L, "S", frame);
    is_in_own_code = stage != READING && vmin_is_own_code(frame);
    end_silence(L);
    vmin_guard_check(L);
    if (!is_due || (guard->innermost && stage == SOLVING)) return;
    if (is_in_own_code && stage == SOLVING) busy_at = vmin_ticks();
    const bool breaks = !is_in_own_code && (is_broken || is_overdue(PATIENCE));
    lua_sethook(L, hook, LUA_MASKCOUNT, breaks ? 1 : INSTRUCTIONS);
    if (!breaks) return;
    is_broken = 1;
    lua_pushliteral(L, "the function was broken off");
    lua_error(L);
}

/* The script waits for input, or is deep in C, and has nothing to save. */
static void quit(void)
{
    const char *text = last_words[vmin_is_signalled()];
    const bool is_said = write(last_descriptor, text, strlen(text)) >= 0;
    _exit(!is_said              ? VMIN_EXIT_ERROR
          : vmin_is_signalled() ? VMIN_EXIT_INTERRUPTED
                                : VMIN_EXIT_LIMIT);
}

void vmin_break_when_due(void)
{
    lua_State *L = running;
    if (!L) return;
    if (!is_due) {
        busy_at = due_at = vmin_ticks();
        entries_when_due = guard->entries;
        is_due = vmin_is_signalled() || vmin_clock() >= limit;
    }
    const bool is_late_entry = guard->entries - entries_when_due > LAST_ENTRIES;
    if (guard->innermost && (stage == SOLVING || !is_late_entry)) busy_at = vmin_ticks();
    if (stage != SOLVING && !is_in_own_code && is_overdue(LAST_PATIENCE)) quit();
    if (is_due && guard->innermost && lua_gethook(L) == hook && vmin_ticks() >= due_at + PATIENCE &&
        vmin_ticks() > heard_at + SILENCE) {
        cuts_waits = 1;
        vmin_cut_waits(true);
    }
    if (!lua_gethook(L) || (is_overdue(PATIENCE) && lua_gethook(L) != hook))
        lua_sethook(L, hook, LUA_MASKCOUNT, 1);
}

lua_State *vmin_follow_thread(lua_State *L)
{
    lua_State *before = running;
    running = L;
    return before;
}

/* Calls its first upvalue, which runs a coroutine: the second, or else argument 1. */
static int follow(lua_State *L)
{
    lua_State *coroutine = lua_tothread(L, lua_upvalueindex(2));
    if (!coroutine) luaL_checktype(L, 1, LUA_TTHREAD);
    /* The argument may be moved away while the coroutine runs. */
    lua_pushvalue(L, coroutine ? lua_upvalueindex(2) : 1);
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_rotate(L, 1, 2);
    lua_State *before = vmin_follow_thread(lua_tothread(L, 1));
    const int status = lua_pcall(L, lua_gettop(L) - 2, LUA_MULTRET, 0);
    vmin_follow_thread(before);
    if (is_due && !lua_gethook(L)) lua_sethook(L, hook, LUA_MASKCOUNT, 1);
    return status == LUA_OK ? lua_gettop(L) - 1 : lua_error(L);
}

static int wrap(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_pushvalue(L, 1);
    lua_call(L, 1, 1);
    if (lua_getupvalue(L, -1, 1)) lua_pushcclosure(L, follow, 2);
    return 1;
}

/* A hook belongs to one thread, so the timer must know which is running. */
static void follow_coroutines(lua_State *L)
{
    static const luaL_Reg functions[] = {{"resume", follow}, {"close", follow}, {"wrap", wrap}};
    lua_getglobal(L, "coroutine");
    for (size_t k = 0; k < sizeof functions / sizeof *functions; k++) {
        lua_getfield(L, -1, functions[k].name);
        lua_pushcclosure(L, functions[k].func, 1);
        lua_setfield(L, -2, functions[k].name);
    }
    lua_pop(L, 1);
}

static int set_last_words(lua_State *L)
{
    for (int k = 0; k < 2; k++)
        snprintf(last_words[k], TEXT_SIZE, "%s", luaL_checkstring(L, k + 1));
    last_descriptor = (int)luaL_checkinteger(L, 3);
    return 0;
}

static int enter_stage(lua_State *L)
{
    static const char *const NAMES[] = {"script", "reading", "solving", NULL};
    stage = luaL_checkoption(L, 1, NULL, NAMES);
    if (lua_isnoneornil(L, 2)) return 0;
    const double seconds = luaL_checknumber(L, 2), origin = vmin_clock() - luaL_optnumber(L, 3, 0);
    limit = origin + seconds;
    vmin_limit_time(&guard->alarm, origin + (stage == SCRIPT ? SCRIPT_GRACE : 0), seconds);
    return 0;
}

static int was_broken_off(lua_State *L)
{
    lua_pushboolean(L, is_broken);
    return 1;
}

static int forget_state(lua_State *L)
{
    (void)L;
    running = NULL;
    return 0;
}

void vmin_open_breaker(lua_State *L)
{
    static const luaL_Reg functions[] = {{"set_last_words", set_last_words},
                                         {"enter_stage", enter_stage},
                                         {"was_broken_off", was_broken_off},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    follow_coroutines(L);
    /* The timer outlives the state, which a script may close by os.exit. */
    lua_newtable(L);
    lua_createtable(L, 0, 1);
    lua_pushcfunction(L, forget_state);
    lua_setfield(L, -2, "__gc");
    lua_setmetatable(L, -2);
    luaL_ref(L, LUA_REGISTRYINDEX);
    guard = vmin_guard_of(L);
    guard->timer_hook = hook;
    running = L;
}
