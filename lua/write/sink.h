/* Files being written, as the module's Lua files see them: Sink in write.lua. Lua gives a file its
 * structure, and the numbers are written here, in bulk. */
#ifndef VMIN_WRITE_SINK_H
#define VMIN_WRITE_SINK_H

#include <lua.h>

/* Adds `open`, `test_path`, `is_standard_output` and `decimal` to the table on top of the stack. */
void vmin_open_sink(lua_State *L);

#endif
