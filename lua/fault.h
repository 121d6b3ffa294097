/* Errors that say where the user went wrong. A message puts the field at fault in `backticks`:
 * when no script is running, the command finds the line by that name. */
#ifndef VMIN_LUA_FAULT_H
#define VMIN_LUA_FAULT_H

#include "core/problem.h"

#include <lua.h>

/* Raises a message in printf's format. Unless it begins with a place already, it gets that of the
 * innermost script that is running. */
void vmin_raise(lua_State *L, const char *format, ...) VMIN_PRINTF(2, 3) VMIN_NORETURN;

/* Raises "`name` must be <expected>, not <the value at index>". */
void vmin_raise_expected(lua_State *L, int index, const char *name,
                         const char *expected) VMIN_NORETURN;

/* Pushes and returns a few words for the value at index: nil, 3.5, the string "a", a table. */
const char *vmin_push_description(lua_State *L, int index);

/* Raises for a key of the table that is not in `known`, which ends with NULL, and names the
 * nearest that is. `noun` is "field", "option" or the like. Number keys up to `positions` pass. */
void vmin_check_keys(lua_State *L, int table, const char *noun, const char *const *known,
                     int positions);

/* Leaves a constructor with argument 1 alone, and raises unless that is a table. */
void vmin_take_one_table(lua_State *L, const char *constructor, const char *example);

/* Raises for an unknown name, with the nearest known one and the list of them. */
void vmin_raise_unknown(lua_State *L, const char *noun, const char *name,
                        const char *const *known) VMIN_NORETURN;

/* Writes "file:line: " for the function at index, or nothing if it is not written in Lua. */
void vmin_function_place(lua_State *L, int index, char place[VMIN_PLACE_SIZE]);

/* Pushes "file:line: " for the innermost script that is running, or an empty string. */
void vmin_push_caller(lua_State *L);

/* A message handler, for any value that was raised. It gives text that begins with a place. */
int vmin_describe_error(lua_State *L);

/* Whether a frame, with its "S" filled in, is of a script that is compiled into vmin. */
bool vmin_is_own_code(const lua_Debug *frame);

#endif
