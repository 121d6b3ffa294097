/* vmin.read_table, and the value that it gives: an ordinary table of arrays, one for each column.
 */
#ifndef VMIN_LUA_DATA_TABLE_FILE_H
#define VMIN_LUA_DATA_TABLE_FILE_H

#include "problems/format/table.h"

#include <lua.h>

/* Adds read_table to the module, which is on top of the stack. */
void vmin_open_table(lua_State *L);

/* Pushes the value. It frees each column's array once it is copied, and may raise. */
void vmin_push_table(lua_State *L, vmin_table *table);

#endif
