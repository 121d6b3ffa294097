/* The `data` of a sum or a fit: a table of columns, which are Lua arrays of one length. */
#ifndef VMIN_LUA_SUM_ROWS_H
#define VMIN_LUA_SUM_ROWS_H

#include "lua/host.h"

/* The anchor table holds these tables, which number the columns from 1: the numbered ones in their
 * order, and then the named ones in the alphabet's. */
typedef enum {
    VMIN_COLUMNS,       /* the arrays */
    VMIN_COLUMN_KEYS,   /* their keys in `data` */
    VMIN_COLUMN_PLACES, /* their numbers, by key */
    VMIN_COLUMN_NAMES,  /* their keys as text */
    VMIN_ROW_TABLES
} vmin_row_table;

/* Start with zeros. */
typedef struct {
    size_t count;
    int width, numbered; /* all the columns, and those with the keys 1, 2, ... */
    const char **names;  /* from 0, and ending with NULL */
    bool *was_read;      /* from 0 */
} vmin_rows;

/* Checks the table at `index`, and raises if it is not as above. */
void vmin_read_rows(lua_State *L, vmin_host *host, int index, vmin_rows *rows);
void vmin_push_row_table(lua_State *L, const vmin_host *host, vmin_row_table which);
void vmin_rows_release(vmin_rows *rows);

/* Columns on the stack, each after its key. The first `numbered` have the keys 1, 2, ... */
typedef struct {
    int first, count, numbered;
} vmin_row_filler;

/* Pushes the columns that were read, and leaves LUA_MINSTACK free slots. */
vmin_row_filler vmin_open_row_filler(lua_State *L, const vmin_host *host, const vmin_rows *rows);

/* Copies one row of them, from 0, into the table on top of the stack. */
void vmin_fill_row(lua_State *L, vmin_row_filler filler, size_t row);

/* Whether the cell at `index` is nil or NaN. */
bool vmin_cell_is_missing(lua_State *L, int index);

/* Looks in a row, numbered from 0, for a cell that has been read and is of this Lua type: for a
 * number, an infinite one. Gives its column's name and leaves the cell on top, or gives NULL. */
const char *vmin_push_odd_cell(lua_State *L, const vmin_host *host, const vmin_rows *rows,
                               size_t row, int type);

#endif
