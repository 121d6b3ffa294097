/* Watches over the command from a timer: it draws the progress line, and hears signals. */
#include "config.h"

#include "lua/command/parts.h"

#include "lua/guard.h"

#include <errno.h>
#include <lauxlib.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/time.h>
#include <unistd.h>

/* QUIET is in ticks, until the line appears. */
enum { QUIET = 5, LINE_SIZE = 256, TIME_WIDTH = 10 };

static const char STOPPING[] = "stopping; Ctrl-C again quits";

static pthread_t main_thread;
static double began;
static volatile sig_atomic_t ticks, is_signalled, signalled_at;
static volatile sig_atomic_t shown_line = -1, is_drawn;
static char lines[2][LINE_SIZE]; /* the timer reads one while the other is written */

int vmin_ticks(void)
{
    return ticks;
}

bool vmin_is_signalled(void)
{
    return is_signalled;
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
    line[9] = (char)('0' + ticks % VMIN_TICKS_A_SECOND);
    for (int place = 7, rest = ticks / VMIN_TICKS_A_SECOND; place > 0 && rest > 0; rest /= 10)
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
    if (!pthread_equal(pthread_self(), main_thread)) {
        pthread_kill(main_thread, number); /* only there can Lua's hook be set safely */
        return;
    }
    const int saved = errno, line = shown_line;
    ticks = (sig_atomic_t)((vmin_clock() - began) * VMIN_TICKS_A_SECOND);
    if (line >= 0 && ticks >= QUIET) draw(is_signalled ? STOPPING : lines[line]);
    vmin_break_when_due();
    errno = saved;
}

/* A second signal ends the program, unless it comes at once: `timeout` sends each one twice. */
static void on_signal(int number)
{
    if (!is_signalled) signalled_at = ticks;
    is_signalled = 1;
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

static void install(int number, void (*handler)(int), int flags)
{
    struct sigaction action = {.sa_flags = flags};
    action.sa_handler = handler;
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static void handle(int number, void (*handler)(int))
{
    struct sigaction before;
    sigaction(number, NULL, &before);
    if (before.sa_handler != SIG_IGN) install(number, handler, SA_RESTART);
}

void vmin_cut_waits(bool cuts)
{
    install(SIGALRM, on_tick, cuts ? 0 : SA_RESTART);
}

static int watch(lua_State *L)
{
    const struct timeval tick = {0, 1000000 / VMIN_TICKS_A_SECOND};
    main_thread = pthread_self();
    began = vmin_clock();
    vmin_guard_of(L)->alarm.signal = &is_signalled;
    handle(SIGINT, on_signal);
    handle(SIGTERM, on_signal);
    handle(SIGHUP, on_signal);
    vmin_cut_waits(false);
    setitimer(ITIMER_REAL, &(struct itimerval){tick, tick}, NULL);
    return 0;
}

static int survive_failed_writes(lua_State *L)
{
    (void)L;
    handle(SIGPIPE, on_failed_write);
    handle(SIGXFSZ, on_failed_write);
    return 0;
}

static int push_is_signalled(lua_State *L)
{
    lua_pushboolean(L, is_signalled);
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
                                         {"survive_failed_writes", survive_failed_writes},
                                         {"is_signalled", push_is_signalled},
                                         {"seconds", seconds},
                                         {"terminal_width", terminal_width},
                                         {"show", show},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
