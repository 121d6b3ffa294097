/* The Lua files that the build compiles in. */
#ifndef VMIN_LUA_SCRIPT_H
#define VMIN_LUA_SCRIPT_H

#include <stddef.h>

typedef struct {
    const char *name; /* its path under lua/, without .lua */
    const unsigned char *text;
    size_t size;
} vmin_script;

/* Each ends with a NULL name. The second is only in the command. */
extern const vmin_script vmin_module_scripts[], vmin_command_scripts[];

struct lua_State;

/* Pops a table of globals, and gives the table below it a function `import(name)`. That runs a
 * script the first time, with those globals and with that table as `...`, and gives its result. */
void vmin_add_import(struct lua_State *L, const vmin_script *scripts);

#endif
