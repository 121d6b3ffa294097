/* vmin.sum, and the problem behind a fit to rows of data. */
#ifndef VMIN_LUA_SUM_H
#define VMIN_LUA_SUM_H

#include "lua/kind.h"

/* Its vectors serve a fit too. */
extern const vmin_kind vmin_sum_kind;

/* Adds `sum` to the module, which is on top of the stack. */
void vmin_open_sum(lua_State *L);

/* Reads `start`, `data`, `residual`, `lower` and `upper`, and ignores any other key. It builds
 * host->problem for half the sum of the squared residuals, which are those of the rows that are
 * kept, in their order. */
void vmin_build_row_fit(lua_State *L, vmin_host *host, int table);

/* For such a fit: writes the row of each residual, counted from 0. */
void vmin_find_kept_rows(const vmin_host *host, size_t *rows);

/* And pushes an array of the keys of the columns that the callback read. */
void vmin_push_read_columns(lua_State *L, const vmin_host *host);

#endif
