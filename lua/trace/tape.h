/* Keeps a tape that can be trusted to be the user's function near the point in hand. */
#ifndef VMIN_LUA_TRACE_TAPE_H
#define VMIN_LUA_TRACE_TAPE_H

#include "lua/trace/value.h"
#include "problems/kernel/differences.h"
#include "problems/kernel/tape.h"

/* The arguments of one call: plain, or traced if there is a recording. */
typedef struct {
    const double *x;
    const vmin_recording *recording;
} vmin_arguments;

void vmin_push_entry(lua_State *L, const vmin_arguments *arguments, size_t index);

/* Start with zeros, and set the first five. */
typedef struct {
    vmin_host *host;
    vmin_sampled_function plain; /* the call on plain numbers */
    /* The call on traced ones, given plain.data. It leaves its result on top of the stack. */
    void (*call)(lua_State *L, const vmin_arguments *arguments, void *data);
    const char *place; /* of the function */
    size_t outputs;    /* if not 0, the traced call gives so many residuals, and f = |r|^2/2 */

    vmin_tape tape, nearby;
    double *probe;
    size_t probe_size;
    bool recorded; /* the tape is complete, and was trusted where it was made */
    bool leaked;   /* some value went into its result that the tape may not have seen */
    bool hides;    /* the function was found to depend on x in a way that no tape shows */
    bool fork_sought;
    char fork[VMIN_PLACE_SIZE];   /* where a traced call first strayed from a plain one */
    double magnitude;             /* from the last reverse sweep */
    char refusal[VMIN_NOTE_SIZE]; /* "file:line: why", after a failure to follow */
} vmin_follower;

/* Replays the tape at x, where the function is known to be `value`, and sets *agrees if the guards
 * hold and it gives the same. The tape then holds its values and adjoints at x. */
vmin_error vmin_follower_replay(vmin_follower *follower, const double *x, double value,
                                bool *agrees);

/* The same, but it records the function again if it must. If that fails too, the refusal says why.
 */
vmin_error vmin_follow(vmin_follower *follower, const double *x, double value, bool *agrees);

void vmin_follower_release(vmin_follower *follower);

#endif
