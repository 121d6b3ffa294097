/* The command's C functions. Each of these adds some to the table on top of the stack: see Command
 * in run.lua. */
#ifndef VMIN_COMMAND_PARTS_H
#define VMIN_COMMAND_PARTS_H

#include <lua.h>

void vmin_open_steering(lua_State *L); /* a run, stage by stage */
void vmin_open_watch(lua_State *L);    /* signals, the clock and the terminal */

/* Pushes that table whole, as the scripts get it. `words` ends with NULL. */
void vmin_push_command(lua_State *L, char *const *words);

#endif
