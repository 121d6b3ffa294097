/* Small moves on Lua's stack that the whole module shares. */
#ifndef VMIN_LUA_STACK_H
#define VMIN_LUA_STACK_H

#include <lauxlib.h>
#include <stdbool.h>

/* The number at index, or NaN for any other value, even a string of digits. */
double vmin_number_or_nan(lua_State *L, int index);

/* The whole number at index, as an integer or a float, or -1 for any other value. */
lua_Integer vmin_to_whole(lua_State *L, int index);

/* Whether the value is a function, or has a __call. */
bool vmin_is_callable(lua_State *L, int index);

bool vmin_has_field(lua_State *L, int table, const char *name);

/* Each sets a field of the table at `table`. */
void vmin_set_number(lua_State *L, int table, const char *name, double number);
void vmin_set_count(lua_State *L, int table, const char *name, size_t count);
void vmin_set_text(lua_State *L, int table, const char *name, const char *text);
void vmin_set_flag(lua_State *L, int table, const char *name, bool flag);

/* Registers a metatable under that name. */
void vmin_define_type(lua_State *L, const char *name, const luaL_Reg *metamethods);

/* Whether the value is a table with the metatable of that name. */
bool vmin_is_table_of_type(lua_State *L, int index, const char *name);

/* Gives memory that lasts as long as the table at `anchor`. */
void *vmin_keep_memory(lua_State *L, int anchor, size_t size);

#endif
