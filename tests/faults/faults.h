/* A host for Lua tests in which the n-th request for a resource is refused. */
#ifndef VMIN_TESTS_FAULTS_H
#define VMIN_TESTS_FAULTS_H

#include <lua.h>
#include <stdbool.h>

typedef enum { C_MEMORY, LUA_MEMORY, CALLBACK, NO_RESOURCE } fault_resource;

typedef struct {
    fault_resource resource;
    long first, last; /* the requests to refuse, counted from 1 */
    long requests;
    long live_blocks; /* of both allocators */
} fault_plan;

/* vmin_allocate has no argument that could carry this. */
extern fault_plan plan;

/* Counts a request. */
bool is_refused(fault_resource resource);

/* A lua_Alloc that follows the plan. */
void *planned_lua_allocate(void *unused, void *block, size_t old_size, size_t size);

/* For Lua: see tests/faults/sweep.lua, and scenarios.lua. */
int run_trial(lua_State *L);
int solve_by_api(lua_State *L);

#endif
