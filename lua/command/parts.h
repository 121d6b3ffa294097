/* The command's C functions. Each vmin_open_ adds some to the table on top of the stack: see
 * Command in run.lua. */
#ifndef VMIN_COMMAND_PARTS_H
#define VMIN_COMMAND_PARTS_H

#include "core/context.h"

#include <lua.h>

enum { VMIN_EXIT_LIMIT = 1, VMIN_EXIT_ERROR = 2, VMIN_EXIT_INTERRUPTED = 130 };

/* steering.c: a run, stage by stage. */
void vmin_open_steering(lua_State *L);

/* text.c: encodings and numbers, as data files have them. */
void vmin_open_text(lua_State *L);

/* watch.c: signals, the clock and the terminal. */
enum { VMIN_TICKS_A_SECOND = 10 };
void vmin_open_watch(lua_State *L);
int vmin_ticks(void);
bool vmin_is_signalled(void);
/* Whether a tick makes a system call that is waiting fail. Safe in a handler. */
void vmin_cut_waits(bool cuts);

/* breaker.c: ends Lua code that goes on after a signal or the time limit. */
void vmin_open_breaker(lua_State *L);
void vmin_break_when_due(void); /* for each tick, in its handler */
/* Names the Lua thread that is about to run, and returns the one that did. */
lua_State *vmin_follow_thread(lua_State *L);

/* aside.c: saves, and waits, within a step. */
void vmin_open_aside(lua_State *L);
bool vmin_has_abandoned_job(void);
/* For either way out of the program. False, with a message, if anything printed was lost. */
bool vmin_flush_output(void);

/* heap.c: makes Lua's allocations fail before the system would kill the process for them. */
void vmin_limit_heap(lua_State *L);

/* main.c: pushes that table whole, as the scripts get it. `words` ends with NULL. */
void vmin_push_command(lua_State *L, char *const *words);

#endif
