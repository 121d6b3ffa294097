#include "lua/trace/fork.h"

#include "lua/fault.h"
#include "lua/guard.h"

#include <stdio.h>

/* The registry holds the watcher under this address, since a hook has no data of its own. */
static const char WATCHER_KEY = 0;

enum { MOST_LINES = 1 << 20 };

typedef struct {
    int *lines; /* of the first call */
    size_t count, matched;
    bool second, parted;
    char place[VMIN_PLACE_SIZE]; /* of the last line that matched */
} watcher;

static void watch_line(lua_State *L, lua_Debug *event)
{
    vmin_guard_check(L);
    lua_rawgetp(L, LUA_REGISTRYINDEX, &WATCHER_KEY);
    watcher *w = lua_touserdata(L, -1);
    if (!w) {
        lua_sethook(L, NULL, 0, 0); /* a coroutine inherited the hook, and outlived the search */
    } else if (!w->second) {
        if (w->count < MOST_LINES) w->lines[w->count++] = event->currentline;
    } else if (!w->parted && w->matched < MOST_LINES) {
        w->parted = w->matched == w->count || w->lines[w->matched] != event->currentline;
        if (w->parted) return;
        w->matched++;
        vmin_push_caller(L);
        snprintf(w->place, sizeof w->place, "%s", lua_tostring(L, -1));
    }
}

static void set_watcher(lua_State *L, void *data)
{
    lua_pushlightuserdata(L, data);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &WATCHER_KEY);
}

static vmin_error watch_both(lua_State *L, watcher *w, vmin_fork_call *call, void *data)
{
    const vmin_hook before = vmin_get_hook(L);
    lua_sethook(L, watch_line, LUA_MASKLINE, 0);
    vmin_error error = call(data, false);
    w->second = true;
    if (!error) error = call(data, true);
    /* A signal handler may have set another hook meanwhile. */
    if (lua_gethook(L) == watch_line) vmin_set_hook(L, before);
    set_watcher(L, NULL); /* the key exists, so this cannot raise */
    return error;
}

vmin_error vmin_find_fork(vmin_host *host, vmin_fork_call *call, void *data,
                          char place[VMIN_PLACE_SIZE])
{
    if (vmin_has_foreign_hook(host->L)) return VMIN_OK;
    watcher w = {.lines = vmin_allocate(&host->context, MOST_LINES, sizeof *w.lines)};
    vmin_error error = w.lines ? vmin_host_call(host, set_watcher, &w) : VMIN_ERROR_MEMORY;
    if (!error) error = watch_both(host->L, &w, call, data);
    vmin_free(w.lines);
    if (w.place[0] && (w.parted || w.matched < w.count))
        snprintf(place, VMIN_PLACE_SIZE, "%s", w.place);
    return error;
}
