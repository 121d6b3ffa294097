/* Keeps account of the traced values that a test which tracing cannot see may depend on.
 *
 * `value == c` and t[value] hold on a set of positive size only where the value is constant. One
 * that is analytic on a box is constant on all of it or on no such set. So the values to watch are
 * those that are made of pieces, whether the function's result needs them or not. */
#ifndef VMIN_LUA_TRACE_WATCH_H
#define VMIN_LUA_TRACE_WATCH_H

#include "problems/kernel/graph.h"

/* Start with zeros and a graph. */
typedef struct {
    vmin_graph *graph;
    vmin_node on_path; /* the sum of the watched values; set it to VMIN_ZERO as a path begins */
    unsigned char *marks;
    size_t marked, capacity;
} vmin_watch;

/* The function has computed `value` from a and b. */
vmin_error vmin_watch_operation(vmin_watch *watch, vmin_node value, vmin_node a, vmin_node b);

/* The function has compared, rounded or returned the value. */
vmin_error vmin_watch_use(vmin_watch *watch, vmin_node value);

/* The path has branched on this comparison. */
void vmin_watch_branch(vmin_watch *watch, vmin_node condition);

/* Whether a value that is made of pieces was computed, and put to no use that tracing saw. */
bool vmin_watch_found_unused(const vmin_watch *watch);

void vmin_watch_release(vmin_watch *watch);

#endif
