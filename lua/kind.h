/* How a kind of problem is read from its Lua table, and how its vectors look in Lua.
 *
 * A constructor such as vmin.integral checks its table and returns it with a metatable that points
 * to the kind. Any other table is a plain problem.
 * Users may change a table between solves, so each solve builds its own vmin_problem from it.
 * All of these functions may raise, and find the anchor table at host->anchor. */
#ifndef VMIN_LUA_KIND_H
#define VMIN_LUA_KIND_H

#include "lua/host.h"

typedef struct {
    /* Checks the table, whose `options` it ignores, and builds host->problem. It sets that pointer
     * as soon as there is memory to own. */
    void (*build)(lua_State *L, vmin_host *host, int table);
    /* Pushes a new ordinary table in the shape of result.x. */
    void (*push_vector)(lua_State *L, vmin_host *host, const double *x);
    /* The reverse. `name` is for messages. */
    void (*read_vector)(lua_State *L, vmin_host *host, int index, const char *name, double *x);
    /* Reads the `at` of vmin.diagnose, which takes the forms that `start` does. */
    void (*read_point)(lua_State *L, vmin_host *host, int index, const char *name, double *x);
    /* Adds the kind's own fields to a result, which may outlive the host. May be NULL. */
    void (*add_to_result)(lua_State *L, vmin_host *host, const double *x, int result);
    /* The same for fields that are small, which the command wants even when it leaves x out. */
    void (*add_numbers)(lua_State *L, vmin_host *host, const double *x, int result);
    /* Says in the table at `view` what x means, for files and pictures: see lua/view.h. It follows
     * the two above, unless `result` is 0. Then it must call no function of the user's, and x may
     * be all zeros: only the layout is wanted. May be NULL. */
    void (*describe)(lua_State *L, vmin_host *host, const double *x, int result, int view);
    /* Reads an array of the vectors that a file held of a view: its modes, or x alone. NULL if
     * `read_point` of the first will do. */
    void (*read_start)(lua_State *L, vmin_host *host, int start, double *x);
} vmin_kind;

extern const vmin_kind vmin_plain_kind;

/* The kind of the problem table at `index`. */
const vmin_kind *vmin_kind_of(lua_State *L, int index);

/* The body of a constructor: checks the keys of argument 1, marks it with the kind and returns it.
 */
int vmin_mark_problem(lua_State *L, const char *name, const char *const *fields,
                      const vmin_kind *kind);

/* The same for a constructor that has checked its table itself. */
int vmin_set_kind(lua_State *L, const char *name, const vmin_kind *kind);

#endif
