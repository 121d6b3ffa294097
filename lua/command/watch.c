/* Watches over a run from a timer: it draws the progress line, and after a signal or the time limit
 * it breaks off the user's functions, by a hook that raises an error in them. */
#include "config.h"

#include "lua/command/parts.h"

#include "core/context.h"

#include <errno.h>
#include <lauxlib.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/time.h>
#include <unistd.h>

/* In ticks: until the line appears; what a step is allowed after a signal, or after the time limit,
 * past which the core takes half a second to check; and what one call of a function is allowed. */
enum { TICKS_A_SECOND = 10, QUIET = 5, SIGNAL_GRACE = 4, LIMIT_GRACE = 7, PATIENCE = 7 };
enum { LINE_SIZE = 256, TIME_WIDTH = 10, INSTRUCTIONS = 1000 };

/* Which of the two breaks off even a function that keeps returning. */
typedef enum { UNGUARDED, STRICT, STRICT_ON_SIGNAL, PATIENT } guard_mode;

static const char STOPPING[] = "stopping; Ctrl-C again quits";

static lua_State *watched;
static double began, deadline;
static volatile sig_atomic_t ticks, signalled_at = -1, returned_at, mode, broken_off;
static volatile sig_atomic_t shown_line = -1, is_drawn;
static char lines[2][LINE_SIZE]; /* the timer reads one while the other is written */

static bool is_signal_due(void)
{
    return signalled_at >= 0 && ticks >= signalled_at + SIGNAL_GRACE;
}

static bool is_limit_due(void)
{
    return ticks >= deadline * TICKS_A_SECOND + LIMIT_GRACE;
}

static void hook(lua_State *L, lua_Debug *frame)
{
    if (mode == UNGUARDED) {
        lua_sethook(L, NULL, 0, 0); /* a coroutine inherited it */
    } else if (frame->event == LUA_HOOKRET) {
        if (lua_getstack(L, 1, frame) && lua_getinfo(L, "l", frame) && frame->currentline < 0)
            returned_at = ticks;
    } else if (broken_off || mode == STRICT || (mode == STRICT_ON_SIGNAL && is_signal_due()) ||
               ticks >= returned_at + PATIENCE) {
        broken_off = 1;
        lua_sethook(L, hook, LUA_MASKCOUNT, 1); /* so that no pcall can carry on */
        lua_pushliteral(L, "the function was broken off");
        lua_error(L);
    }
}

static void say(const char *text)
{
    if (write(STDERR_FILENO, text, strlen(text)) < 0) shown_line = -1;
}

/* No printf, which a handler may not call. */
static void draw(const char *text)
{
    const pid_t foreground = tcgetpgrp(STDERR_FILENO);
    if (foreground > 0 && foreground != getpgrp()) return;
    char line[LINE_SIZE + 2 * TIME_WIDTH] = "\r      0.0 s  ";
    line[9] = (char)('0' + ticks % TICKS_A_SECOND);
    for (int place = 7, rest = ticks / TICKS_A_SECOND; place > 0 && rest > 0; rest /= 10)
        line[place--] = (char)('0' + rest % 10);
    const size_t used = strlen(line), length = strlen(text);
    memcpy(line + used, text, length + 1);
    memcpy(line + used + length, "\033[K", sizeof "\033[K");
    is_drawn = 1;
    say(line);
}

static void erase(void)
{
    if (is_drawn) say("\r\033[K");
    is_drawn = 0;
}

static void on_tick(int number)
{
    const int saved = errno, line = shown_line;
    (void)number;
    ticks = (sig_atomic_t)((vmin_clock() - began) * TICKS_A_SECOND);
    if (line >= 0 && ticks >= QUIET) draw(signalled_at < 0 ? lines[line] : STOPPING);
    if (mode != UNGUARDED && (is_signal_due() || is_limit_due()) && lua_gethook(watched) != hook) {
        returned_at = ticks;
        lua_sethook(watched, hook, LUA_MASKCOUNT | LUA_MASKRET, INSTRUCTIONS);
    }
    errno = saved;
}

/* A second signal ends the program, unless it comes at once: `timeout` sends each one twice. */
static void on_signal(int number)
{
    if (signalled_at < 0) signalled_at = ticks;
    if (ticks < signalled_at + 2) return;
    erase();
    signal(number, SIG_DFL);
    raise(number);
}

/* Lets the write fail instead. Unlike SIG_IGN, the programs that a script starts do not inherit it.
 */
static void on_failed_write(int number)
{
    (void)number;
}

static void handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_flags = SA_RESTART}, before;
    action.sa_handler = handler;
    sigemptyset(&action.sa_mask);
    sigaction(number, NULL, &before);
    if (before.sa_handler != SIG_IGN || number == SIGALRM) sigaction(number, &action, NULL);
}

static int watch(lua_State *L)
{
    const struct timeval tick = {0, 1000000 / TICKS_A_SECOND};
    watched = L;
    began = vmin_clock();
    deadline = luaL_optnumber(L, 1, INFINITY);
    handle(SIGINT, on_signal);
    handle(SIGTERM, on_signal);
    handle(SIGHUP, on_signal);
    handle(SIGPIPE, on_failed_write);
    handle(SIGXFSZ, on_failed_write);
    handle(SIGALRM, on_tick);
    setitimer(ITIMER_REAL, &(struct itimerval){tick, tick}, NULL);
    return 0;
}

static int guard(lua_State *L)
{
    static const char *const MODES[] = {"strict", "strict on signal", "patient", NULL};
    broken_off = 0;
    mode = STRICT + luaL_checkoption(L, 1, NULL, MODES);
    const int status = lua_pcall(L, lua_gettop(L) - 2, 1, 0);
    mode = UNGUARDED;
    if (lua_gethook(L) == hook) lua_sethook(L, NULL, 0, 0);
    lua_pushboolean(L, status == LUA_OK);
    lua_insert(L, -2);
    lua_pushboolean(L, broken_off);
    return 3;
}

static int is_signalled(lua_State *L)
{
    lua_pushboolean(L, signalled_at >= 0);
    return 1;
}

static int seconds(lua_State *L)
{
    lua_pushnumber(L, vmin_clock() - began);
    return 1;
}

/* 0 unless it is a terminal. */
static int columns_of(int descriptor)
{
    struct winsize size;
    if (!isatty(descriptor)) return 0;
    return ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

static int terminal_width(lua_State *L)
{
    const int columns = columns_of((int)luaL_checkinteger(L, 1));
    lua_pushinteger(L, columns);
    return columns > 0;
}

/* A line that wrapped could not be drawn over. */
static int show(lua_State *L)
{
    const int room = columns_of(STDERR_FILENO) - TIME_WIDTH - 4, next = shown_line != 1;
    if (lua_isnoneornil(L, 1) || room < (int)sizeof STOPPING) {
        shown_line = -1;
        erase();
        return 0;
    }
    snprintf(lines[next], LINE_SIZE, "%.*s", room, luaL_checkstring(L, 1));
    shown_line = next;
    return 0;
}

void vmin_open_watch(lua_State *L)
{
    static const luaL_Reg functions[] = {{"watch", watch},
                                         {"guard", guard},
                                         {"is_signalled", is_signalled},
                                         {"seconds", seconds},
                                         {"terminal_width", terminal_width},
                                         {"show", show},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
