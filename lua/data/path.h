/* Where a script's data files are. */
#ifndef VMIN_LUA_DATA_PATH_H
#define VMIN_LUA_DATA_PATH_H

#include "core/context.h"

#include <lua.h>

/* Pushes and returns the path for the file name at `index`. A relative one is looked for beside
 * the script at arg[0], and then in the working directory. Raises if it is in neither. */
const char *vmin_push_data_path(lua_State *L, int index);

/* A reader keeps its notes, and the next run to begin takes them for its result. */
void vmin_keep_file_notes(lua_State *L, const vmin_context *context);
void vmin_take_file_notes(lua_State *L, vmin_context *context);

#endif
