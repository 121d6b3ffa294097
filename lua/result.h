/* Results as Lua tables. */
#ifndef VMIN_LUA_RESULT_H
#define VMIN_LUA_RESULT_H

#include "core/solve.h"
#include "lua/options.h"

/* The anchor table holds under this key the fields that every view of the run is to have. */
#define VMIN_VIEW_FIELDS "view.fields"

/* Past `most_entries` unknowns, vectors are left out, with all that is built from them. */
void vmin_push_result(lua_State *L, vmin_setup *setup, const vmin_result *result,
                      size_t most_entries);

/* The same without the kind's own fields, so that it calls no function of the user's. */
void vmin_push_bare_result(lua_State *L, vmin_setup *setup, const vmin_result *result,
                           size_t most_entries);

/* Only x, and a view that shows how a result of this problem is laid out. */
void vmin_push_blank_result(lua_State *L, vmin_setup *setup, const double *x);

/* The monotonicity table, with `applies`, `steps`, `metric` and `notes` added. */
void vmin_push_diagnosis(lua_State *L, vmin_setup *setup, const vmin_monotonicity *found,
                         double steps, size_t most_entries);

/* For a run that halted before it had a solver. */
void vmin_push_no_result(lua_State *L, const vmin_context *context);

#endif
