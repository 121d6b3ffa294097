/* One solve as a Lua value, which the module's functions and the command steer stage by stage. */
#ifndef VMIN_LUA_RUN_H
#define VMIN_LUA_RUN_H

#include "core/solve.h"
#include "lua/options.h"

#include <lauxlib.h>

/* A full userdata, whose user value is the anchor table. All of these functions may raise, and
 * are for guarded functions: see guard.h. */
typedef struct {
    vmin_setup setup;
    vmin_solver *solver;
    double *point;     /* the `at` of a diagnosis, or an earlier answer to resume from */
    bool busy;         /* inside the core, which a callback must not enter again */
    bool is_stillborn; /* it halted while its problem was being built */
} vmin_lua_run;

typedef struct {
    bool temporary;    /* the run gives back its memory when the call ends, however it ends */
    bool resumes;      /* see vmin_setup */
    bool ignores_time; /* and so needs no guard */
    const char *const *extra_options;
} vmin_run_manner;

/* Registers the metatable of runs, with these methods, which it guards. */
void vmin_define_runs(lua_State *L, const luaL_Reg *methods);

/* Takes the problem and the options as arguments 1 and 2, and pushes the run and its anchor. */
vmin_lua_run *vmin_open_run(lua_State *L, vmin_run_manner manner);

/* Makes argument 1 the run that this call works on, and pushes its anchor. */
vmin_lua_run *vmin_enter_run(lua_State *L, const char *method);

/* Reaches iteration 0, at run->point if there is one. */
void vmin_begin_run(lua_State *L, vmin_lua_run *run);

void vmin_step_run(lua_State *L, vmin_lua_run *run);
bool vmin_run_goes_on(const vmin_lua_run *run);

/* Pushes a result, without the fields that there is no time left for. */
void vmin_describe_run(lua_State *L, vmin_lua_run *run, const vmin_result *result,
                       size_t most_entries);

/* Past `most_entries` unknowns, these leave the vectors out. The second is about run->point. */
void vmin_push_run_result(lua_State *L, vmin_lua_run *run, size_t most_entries);
void vmin_push_run_diagnosis(lua_State *L, vmin_lua_run *run, double radius, size_t most_entries);

/* Whether the problem is a vector of two real unknowns, whose view has a path and contours. */
bool vmin_is_planar(const vmin_host *host);

#endif
