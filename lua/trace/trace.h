/* Derivatives of a user's function of a few numbers, found by calling it with traced values.
 *
 * Nothing here raises. All of it runs on host->L through vmin_host_call, so it may be used from a
 * kind's `build` and from a problem's operations alike, but not from a parallel task. */
#ifndef VMIN_LUA_TRACE_H
#define VMIN_LUA_TRACE_H

#include "lua/host.h"
#include "problems/kernel/graph.h"

typedef struct {
    /* Calls the user's function and leaves its one result on top of the stack. The scalars, traced
     * or plain, are at `first`, first + 1, ...: copy them into arguments with lua_pushvalue. The
     * anchor table is at VMIN_ANCHOR, and there are LUA_MINSTACK free slots. It may raise. */
    void (*call)(lua_State *L, int first, void *data);
    void *data;
    int count;         /* of scalars: for a graph, at most VMIN_MOST_INPUTS */
    const char *name;  /* the field that holds the function, for messages: "integrand" */
    const char *place; /* where it is written, from vmin_function_place */
} vmin_scalar_function;

/* Calls the function on plain numbers. An error in it, or a result that is no number, is
 * VMIN_ERROR_CALLBACK with the file and the line. */
vmin_error vmin_call_plain(vmin_host *host, const vmin_scalar_function *function, const double *at,
                           double *value);

typedef struct {
    vmin_node result;
    /* Its value means nothing. It is smooth on a box only if every branch, and every value that is
     * made of pieces, on the path taken is decided there, even one that the result does not need.
     */
    vmin_node pieces;
    bool assumes_numbers;         /* a path was left out that only a NaN could take */
    bool adds_zero;               /* that turns -0 into 0, and the graph leaves it out */
    char refusal[VMIN_NOTE_SIZE]; /* empty on success; else "file:line: why", for a note */
} vmin_traced_graph;

/* Follows every path through the function, with scalar k as the graph's input k, and joins them by
 * selects. An error on any path is a refusal, not an error: the plain call will show if it is real.
 *
 * `ranges` is NULL, or holds an interval for each scalar: infinite if nothing is known. The graph
 * is right only within them. A comparison that they decide opens no path, and floor, ceil and // of
 * a value with a small range open one for each integer, which the script gets as a plain number.
 * Make them tight: with x in [0, 1], t[floor(4 * x) + 1] also tries t[0] and t[5].
 *
 * `x == 0`, `t[x]` and type(x) cannot be seen, so check the graph against vmin_call_plain. They
 * agree up to rounding, not to the bit. A value from max, abs or the like that has no visible use
 * is taken for a sign of such a test, and is a refusal. */
vmin_error vmin_trace_graph(vmin_host *host, const vmin_scalar_function *function,
                            const vmin_interval *ranges, vmin_graph *graph,
                            vmin_traced_graph *traced);

/* The same with no ranges, for a function whose `call` adds leaves to the graph as it goes. A floor
 * stays traced, and values that depend on the `known` inputs alone may be compared by `==`. */
vmin_error vmin_trace_leaves(vmin_host *host, const vmin_scalar_function *function,
                             vmin_inputs known, vmin_graph *graph, vmin_traced_graph *traced);

/* The memory that vmin_differentiate reuses. Destroying NULL does nothing. */
typedef struct vmin_pointwise vmin_pointwise;
vmin_error vmin_pointwise_create(vmin_context *context, vmin_pointwise **work);
void vmin_pointwise_destroy(vmin_pointwise *work);

typedef struct {
    double *gradient; /* set by the caller: room for `count` numbers */
    double *hessian;  /* set by the caller: room for count * count, or NULL if it is not wanted */
    double value;     /* of the plain call. If it is not finite, the derivatives are zero */
    vmin_derivatives derivatives; /* VMIN_AUTOMATIC or VMIN_DIFFERENCES */
    const char *reason; /* with differences: "file:line: why", until `work` is next used */
} vmin_jet;

/* The value and derivatives at one point: from a tape if that agrees with the plain call, and
 * otherwise by differences. Make scalars only of what is to be differentiated, and let `call` push
 * the rest, such as coordinates, as plain numbers. Errors are those of vmin_call_plain. */
vmin_error vmin_differentiate(vmin_host *host, vmin_pointwise *work,
                              const vmin_scalar_function *function, const double *at,
                              vmin_jet *jet);

#endif
