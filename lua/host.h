/* The Lua side of one solve: how C reaches the user's functions without being unwound by them. */
#ifndef VMIN_LUA_HOST_H
#define VMIN_LUA_HOST_H

#include "core/problem.h"

#include <lua.h>

typedef struct {
    lua_State *L; /* the thread that last called into the solver */
    int anchor;   /* where on its stack the table is that keeps this solve's Lua values alive */
    vmin_context context;
    bool is_complex;       /* set by a kind whose vectors hold re and im in turn */
    double tolerance;      /* of the run, for a kind that must choose its own size */
    vmin_problem *problem; /* owned: destroyed with the solver, even if only half built */
} vmin_host;

/* Where the anchor table is on the stack of a protected body. */
enum { VMIN_ANCHOR = 1 };

typedef void vmin_protected(lua_State *L, void *data);

/* Runs `body` in a frame of its own, which holds only the anchor table. If it raises, the error's
 * text becomes the context's message and the result is VMIN_ERROR_CALLBACK, or
 * VMIN_ERROR_MEMORY. Calls may nest. */
vmin_error vmin_host_call(vmin_host *host, vmin_protected *body, void *data);

/* Raises the context's message as a Lua error, unless `error` is VMIN_OK. */
void vmin_host_check(lua_State *L, const vmin_host *host, vmin_error error);

/* As vmin_allocate, but it raises for a lack of memory. */
void *vmin_host_allocate(lua_State *L, vmin_host *host, size_t count, size_t size);

#endif
