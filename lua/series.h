/* Read-only arrays of numbers whose entries are worked out on demand. Lua reads one as it reads a
 * table, with s[i] and #s. */
#ifndef VMIN_LUA_SERIES_H
#define VMIN_LUA_SERIES_H

#include <lua.h>
#include <stdbool.h>
#include <stddef.h>

/* Gives an entry, counted from 0. It cannot fail. */
typedef double vmin_series_entry(const void *source, size_t index);

typedef struct {
    size_t count;
    vmin_series_entry *entry;
    const void *source;
    bool holds_places; /* the entries are places counted from 0, which Lua sees counted from 1 */
} vmin_series;

/* The series keeps alive the Lua value at `owner`, which must keep the source valid. */
void vmin_push_series(lua_State *L, vmin_series series, int owner);

/* Pushes a series with room for its own entries, which the caller is to fill. */
double *vmin_push_stored_series(lua_State *L, size_t count, bool holds_places);

/* Pushes an entry, counted from 0, as Lua sees it. */
void vmin_push_series_entry(lua_State *L, const vmin_series *series, size_t index);

/* NULL if the value is something else. */
const vmin_series *vmin_to_series(lua_State *L, int index);

#endif
