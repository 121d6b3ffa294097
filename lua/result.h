/* Results as Lua tables. */
#ifndef VMIN_LUA_RESULT_H
#define VMIN_LUA_RESULT_H

#include "core/vmin.h"
#include "lua/options.h"

/* The anchor table holds under this key the fields that every view of the run is to have. */
#define VMIN_VIEW_FIELDS "view.fields"

/* Fills the table at `view`. Both indices are absolute, as vmin_kind's `describe` takes them. */
void vmin_describe(lua_State *L, vmin_setup *setup, const double *x, int result, int view);

/* Past `most_entries` unknowns, vectors are left out, with all that is built from them. */
void vmin_push_result(lua_State *L, vmin_setup *setup, const vmin_result *result,
                      size_t most_entries);

/* The monotonicity table, with `applies`, `steps`, `metric` and `notes` added. */
void vmin_push_diagnosis(lua_State *L, vmin_setup *setup, const vmin_monotonicity *found,
                         double steps, size_t most_entries);

#endif
