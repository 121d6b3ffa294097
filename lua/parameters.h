/* vmin.parameters: defaults, overridden by name=value words on the command line. */
#ifndef VMIN_LUA_PARAMETERS_H
#define VMIN_LUA_PARAMETERS_H

#include <lua.h>

/* The registry key of a set: the names that some call has declared. */
#define VMIN_DECLARED_PARAMETERS "vmin.parameters"

/* Adds `parameters` to the module, which is on top of the stack. */
void vmin_open_parameters(lua_State *L);

#endif
