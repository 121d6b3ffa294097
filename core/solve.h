/* The solver: a problem and options in, steps on request, a result out. */
#ifndef VMIN_SOLVE_H
#define VMIN_SOLVE_H

#include "core/options.h"
#include "core/problem.h"

typedef enum {
    VMIN_RUNNING,
    VMIN_CONVERGED,
    VMIN_STALLED,
    VMIN_UNBOUNDED,
    VMIN_NOT_MONOTONE,
    VMIN_ITERATION_LIMIT,
    VMIN_TIME_LIMIT,
    VMIN_STOPPED,
    VMIN_INTERRUPTED
} vmin_status;

typedef enum {
    VMIN_UNCHECKED,
    VMIN_VIOLATED,
    VMIN_DEGENERATE,
    VMIN_ESTIMATED,
    VMIN_PROVED
} vmin_verdict;

/* What is known of the curvature on a ball. A number that is not known is NaN. */
typedef struct {
    vmin_verdict verdict;
    double m, M, radius;
    double gradient_bound;         /* |F| + h at the centre */
    char reason[VMIN_NOTE_SIZE];   /* the grounds for the verdict, as a clause */
    char obstacle[VMIN_NOTE_SIZE]; /* why a proof that was asked for failed, or empty */
    struct {
        double *x, *direction, curvature;
    } witness; /* with VMIN_VIOLATED */
} vmin_monotonicity;

typedef struct {
    double value, gradient_norm, step;
    double size; /* the largest entry of x */
} vmin_record;

/* What x is. Only a run that halts ends short of an iterate. */
typedef enum {
    VMIN_AT_NOTHING,
    VMIN_AT_START, /* as it was given, and f may be unknown */
    VMIN_AT_GUESS, /* the best start so far, such as a coarser grid's answer */
    VMIN_AT_ITERATE
} vmin_progress;

/* Its arrays belong to the solver, and last until the solver is next used. */
typedef struct {
    vmin_status status;
    char message[VMIN_MESSAGE_SIZE];
    vmin_progress progress;
    const double *x;
    double value, gradient_norm, seconds;
    size_t iterations;
    struct {
        size_t functional, gradient, hessian;
    } evaluations;
    const char *method, *line_search;
    vmin_metric metric;
    vmin_monotonicity monotonicity;
    double error_bound, discretization_error; /* NaN if there is none */
    vmin_record *history;                     /* from iteration 0 */
} vmin_result;

typedef struct vmin_solver vmin_solver;

/* Errors leave their message in the problem's context. A halt is no error: see alarm.h. */

/* The problem is borrowed: it must be new, and outlive the solver. Destroy *solver whatever is
 * returned. Follow with vmin_begin or vmin_diagnose. */
vmin_error vmin_create(vmin_problem *problem, const vmin_options *options, vmin_solver **solver);
void vmin_destroy(vmin_solver *solver);

/* Tests the derivatives that were given, and reaches iteration 0. */
vmin_error vmin_begin(vmin_solver *solver);

/* The same at x, an earlier iterate, in place of the problem's start and of coarser grids. The
 * start still sets the scales of the stopping test, so an x that has converged needs no further
 * step. */
vmin_error vmin_resume(vmin_solver *solver, const double *x);

bool vmin_is_running(const vmin_solver *solver);

/* Takes one step, or finds that there is none to take. An error ends the run, as stopped. */
vmin_error vmin_step(vmin_solver *solver);

/* The current iterate, as `on_step` is shown it. It evaluates nothing. */
vmin_state vmin_current_state(const vmin_solver *solver);

/* Words the ending of a run that is due or has halted. `when` is a phrase. */
vmin_status vmin_describe_halt(const vmin_context *context, const char *when,
                               char message[VMIN_MESSAGE_SIZE]);

/* Checks the current iterate and describes it. It changes none of the later steps. */
vmin_error vmin_get_result(vmin_solver *solver, const vmin_result **result);

/* Describes it with no check, and evaluates nothing. */
void vmin_get_unchecked_result(const vmin_solver *solver, vmin_result *result);

/* The same from within a poll: the last accepted iterate, or the best start. False if there is
 * none. */
bool vmin_glimpse(vmin_solver *solver, vmin_result *result);

/* Checks the ball about `at`, or about the start if that is NULL. A NaN radius asks for
 * Theorem 1's. *steps is how many fixed steps the theorem needs to reach the tolerance, or NaN if
 * it does not apply. */
vmin_error vmin_diagnose(vmin_solver *solver, const double *at, double radius,
                         const vmin_monotonicity **found, double *steps);

/* (M - m)/(M + m), or NaN unless the verdict is proved or estimated. */
double vmin_rate(const vmin_monotonicity *monotonicity);

const char *vmin_status_name(vmin_status status);
const char *vmin_verdict_name(vmin_verdict verdict);

#endif
