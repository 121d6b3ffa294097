/* What lies behind the public handle. */
#ifndef VMIN_API_RUN_H
#define VMIN_API_RUN_H

#include "core/linalg/inverse.h"
#include "core/solve.h"
#include "problems/callbacks/callbacks.h"

#include <signal.h>

/* A solver with all that it needs, for a solve or for a diagnosis. All zeros is closed. */
typedef struct {
    const vmin_run *run;
    vmin_context context;
    vmin_problem *problem;
    vmin_solver *solver;
    vmin_inverse inverse; /* of a metric that is a matrix */
    vmin_finding finding;
    const char *notes[VMIN_MOST_NOTES + 1];
    char obstacle[VMIN_NOTE_SIZE + 16];
    double *history, *standard_errors;
} vmin_attempt;

struct vmin_run {
    vmin_callbacks given;
    vmin_options options;
    struct {
        vmin_metric_callback *call;
        void *data;
        double *rows;
    } metric;
    struct {
        vmin_step_callback *call;
        void *data;
    } on_step;

    vmin_context context; /* of the settings */
    vmin_code error;
    char message[VMIN_MESSAGE_SIZE];
    bool busy; /* inside the core, which a callback must not enter again */
    volatile sig_atomic_t interrupted;

    vmin_attempt solve, check;
    vmin_outcome outcome;
    vmin_diagnosis diagnosis;
};

/* run.c. Each gives the run's first error, which it records unless there is one already. */
vmin_code vmin_refuse_run(vmin_run *run, vmin_code code, const char *format, ...) VMIN_PRINTF(3, 4);
vmin_code vmin_adopt_error(vmin_run *run, const vmin_context *context, vmin_error error);
/* For a call that must not come from a callback, nor after an error. `run` may be NULL. */
vmin_code vmin_admit(vmin_run *run, const char *function);
/* For a setting, which must not come after the run has begun either. */
vmin_code vmin_admit_setting(vmin_run *run, const char *function);
vmin_code vmin_require_finite(vmin_run *run, const char *name, const double *x, size_t count);

/* attempt.c: errors leave their message in the attempt's context. */
vmin_error vmin_attempt_open(const vmin_run *run, vmin_attempt *attempt);
void vmin_attempt_close(vmin_attempt *attempt);

/* outcome.c */
vmin_error vmin_fill_outcome(vmin_run *run, const vmin_result *result);
void vmin_fill_diagnosis(vmin_run *run, const vmin_monotonicity *found, double steps);

#endif
