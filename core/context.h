/* What one solve shares among its parts: memory, threads, the error message and the notes. */
#ifndef VMIN_CONTEXT_H
#define VMIN_CONTEXT_H

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __GNUC__
#define VMIN_PRINTF(string, first) __attribute__((format(printf, string, first)))
#define VMIN_NORETURN __attribute__((noreturn))
#else
#define VMIN_PRINTF(string, first)
#define VMIN_NORETURN
#endif

/* Faults. Reasons for stopping are a vmin_status instead. */
typedef enum {
    VMIN_OK,
    VMIN_ERROR_MEMORY,
    VMIN_ERROR_INPUT,    /* the problem or an option is wrong */
    VMIN_ERROR_CALLBACK, /* the user's code failed */
    /* Time ran out: see alarm.h. As when memory does, no slower way is then tried. */
    VMIN_ERROR_HALTED = VMIN_ERROR_MEMORY
} vmin_error;

enum { VMIN_MESSAGE_SIZE = 1024, VMIN_NOTE_SIZE = 512, VMIN_MOST_NOTES = 12 };

/* How well the threads have been doing, in seconds: see parallel.c. */
typedef struct {
    double lost, resting_until;
    bool has_met;
} vmin_team;

struct vmin_context;

/* When a run must end: see alarm.h. All zeros is never. A host may set any of the pointers. */
typedef struct vmin_alarm {
    const volatile sig_atomic_t *signal; /* not zero once the run is to be interrupted */
    struct vmin_alarm *outer;            /* of a run that has called this one, and halts it too */
    void (*tend)(void);                  /* the host's turn, at each poll */
    /* Runs a job that cannot poll. False if the run halted first: the job then goes on, and
     * nothing that it uses may ever be freed. */
    bool (*run_aside)(const struct vmin_context *context, void (*job)(void *), void *data);
    double due, halt; /* on vmin_clock */
    double seconds;   /* the limit as the user gave it */
    bool has_limit, interrupted, halted, muted;
} vmin_alarm;

typedef struct vmin_context {
    vmin_alarm alarm;
    vmin_team team;
    double granted, unasked; /* bytes allocated: in all, and since the system was last asked */
    double started;
    int threads;                     /* at least 1; fixed before a problem is built */
    char message[VMIN_MESSAGE_SIZE]; /* the cause of the last error */
    char notes[VMIN_MOST_NOTES][VMIN_NOTE_SIZE];
    int note_count;
} vmin_context;

/* One thread, no time limit, no message and no notes. A context owns no memory. */
void vmin_context_init(vmin_context *context);

/* The time since then. */
double vmin_seconds(const vmin_context *context);

/* Seconds from an arbitrary origin. */
double vmin_clock(void);

/* Sets the message, and returns `error`. */
vmin_error vmin_fail(vmin_context *context, vmin_error error, const char *format, ...)
    VMIN_PRINTF(3, 4);

/* Tells the user of a decision. A repeated note is kept once. */
void vmin_note(vmin_context *context, const char *format, ...) VMIN_PRINTF(2, 3);

/* The one allocator: zeroed memory for `count` items, to be given to vmin_free. On failure it
 * sets the message and returns NULL, and the caller returns VMIN_ERROR_MEMORY. Not for use
 * inside a parallel task. */
void *vmin_allocate(vmin_context *context, size_t count, size_t size);

/* Resizes as realloc does: new items are not zeroed, and on failure `block` stays valid. */
void *vmin_reallocate(vmin_context *context, void *block, size_t count, size_t size);

void vmin_free(void *block);

#endif
