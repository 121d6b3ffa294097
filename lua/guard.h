/* Breaking off the user's Lua functions when a run halts, by a hook that raises an error in them.
 *
 * A hook slows every instruction. So one is set only for a run that has `max_seconds`, and not even
 * then if the host has a timer, from which it calls vmin_guard_check. */
#ifndef VMIN_LUA_GUARD_H
#define VMIN_LUA_GUARD_H

#include "lua/host.h"

#include <lauxlib.h>

typedef struct {
    lua_Hook function;
    int mask, count;
} vmin_hook;

/* One for each Lua state. The host may set the first two fields, and read the next two. */
typedef struct {
    lua_Hook timer_hook; /* what its timer sets, if it has one */
    vmin_alarm alarm;    /* that each run begins with, unless another run has called it */
    struct vmin_frame_of_guard *volatile innermost; /* NULL outside all guarded functions */
    volatile unsigned entries;                      /* into the outermost */
    vmin_hook displaced; /* the host's own hook, which still gets its events */
    int countdown;       /* to its next count event */
} vmin_guard;

/* Makes it on the first call, which may raise. */
vmin_guard *vmin_guard_of(lua_State *L);

/* As luaL_setfuncs, for the functions that run a solver. */
void vmin_set_guarded(lua_State *L, const luaL_Reg *functions);

/* Gives a new host its alarm. */
void vmin_guard_init(lua_State *L, vmin_host *host);

/* In a guarded function: the host's alarm counts from now until that ends. */
void vmin_guard_host(lua_State *L, vmin_host *host);

/* For hooks: polls the run that is going on, if any, and raises if it has halted. */
void vmin_guard_check(lua_State *L);

/* Halts that run, if it is due, with no more grace. */
void vmin_guard_halt(lua_State *L);

vmin_hook vmin_get_hook(lua_State *L);
void vmin_set_hook(lua_State *L, vmin_hook hook);

/* Whether the thread has a hook that serves something besides the guard. */
bool vmin_has_foreign_hook(lua_State *L);

#endif
