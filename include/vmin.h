/* vmin minimises a function of a vector. Build with `pkg-config --cflags --libs vmin`.
 *
 *     vmin_run *run = vmin_run_new(2, start);
 *     vmin_run_set_functional(run, f, data);
 *     const vmin_outcome *outcome = vmin_run_minimize(run);
 *     puts(outcome ? outcome->message : vmin_run_error_message(run));
 *     vmin_run_free(run);
 *
 * A run keeps its first error, and refuses to go on until it is restarted. So one test, at the
 * end, misses nothing. Runs share nothing: each may be used by one thread at a time.
 *
 * The structs here are made by the library alone, and later versions may add fields at their ends
 * and values to the enums. */
#ifndef VMIN_PUBLIC_H
#define VMIN_PUBLIC_H

#include <stddef.h>

#define VMIN_VERSION "0.1.0"
#define VMIN_VERSION_NUMBER 100 /* 10000 major + 100 minor + patch */

#ifdef __GNUC__
#define VMIN_API __attribute__((visibility("default")))
#else
#define VMIN_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* That of the library in use, where VMIN_VERSION is that of this header. */
VMIN_API const char *vmin_version(void);

/* ---- A run: one problem, its options, and the progress made on it ---- */

typedef struct vmin_run vmin_run;

typedef enum {
    VMIN_SUCCESS = 0,
    VMIN_OUT_OF_MEMORY = 1,
    VMIN_BAD_INPUT = 2,       /* an argument, an option, or a derivative that was tested */
    VMIN_CALLBACK_FAILED = 3, /* it returned a code of its own */
    VMIN_OUT_OF_ORDER = 4     /* a setting after the run began, or a call from its own callback */
} vmin_code;

/* Copies `start`. NULL only if memory is short, and every function takes that as an error. */
VMIN_API vmin_run *vmin_run_new(size_t size, const double *start);
VMIN_API void vmin_run_free(vmin_run *run);

/* Forgets the progress and the error, and keeps the settings, which may be changed again. `start`
 * is copied, and may be the outcome's x. NULL keeps the start as it was. */
VMIN_API vmin_code vmin_run_restart(vmin_run *run, const double *start);

/* The first error, and its cause in words; or VMIN_SUCCESS and "". */
VMIN_API vmin_code vmin_run_error(const vmin_run *run);
VMIN_API const char *vmin_run_error_message(const vmin_run *run);

/* ---- Callbacks ----
 *
 * They run on the calling thread, and get the `data` that was set with them, the size n of x, and
 * the solver's own arrays, which they must not keep. They return 0, or one of these two, or else a
 * code that ends the run with VMIN_CALLBACK_FAILED. They must not throw or longjmp. */
enum {
    VMIN_OUTSIDE = -1001, /* x is outside the domain, as a NaN says too: the step is shortened */
    VMIN_STOP = -1002     /* from on_step: end the run, as stopped */
};

typedef struct {
    size_t iteration, size;
    const double *x;
    double value, gradient_norm, step;
} vmin_iterate;

/* Writes what it knows of x to `out`: one value, a vector, or a matrix by rows. */
typedef int vmin_callback(void *data, size_t n, const double *x, double *out);
/* Writes f(x), and the gradient unless g is NULL. */
typedef int vmin_joint_callback(void *data, size_t n, const double *x, double *value, double *g);
/* out = F'(x) h */
typedef int vmin_product_callback(void *data, size_t n, const double *x, const double *h,
                                  double *out);
/* out = T^-1 g, for the metric T at the iterate x. */
typedef int vmin_metric_callback(void *data, size_t n, const double *g, const double *x,
                                 size_t iteration, double *out);
typedef int vmin_step_callback(void *data, const vmin_iterate *iterate);

/* ---- The problem ----
 *
 * Give a functional, a gradient, both, or residuals. A derivative that is given is tested, and one
 * that is not is differenced. A NULL callback takes back the one that was set. */

VMIN_API vmin_code vmin_run_set_functional(vmin_run *run, vmin_callback *functional, void *data);

/* With no functional, the run solves F(x) = 0. */
VMIN_API vmin_code vmin_run_set_gradient(vmin_run *run, vmin_callback *gradient, void *data);

VMIN_API vmin_code vmin_run_set_functional_and_gradient(vmin_run *run, vmin_joint_callback *both,
                                                        void *data);

/* n by n, and zero on entry. */
VMIN_API vmin_code vmin_run_set_hessian(vmin_run *run, vmin_callback *hessian, void *data);
VMIN_API vmin_code vmin_run_set_hessian_product(vmin_run *run, vmin_product_callback *product,
                                                void *data);

/* f is half the sum of the squares of `count` residuals. */
VMIN_API vmin_code vmin_run_set_residuals(vmin_run *run, size_t count, vmin_callback *residuals,
                                          void *data);

/* `count` by n, and zero on entry. */
VMIN_API vmin_code vmin_run_set_jacobian(vmin_run *run, vmin_callback *jacobian, void *data);

/* After the residuals. Row i has entries row_start[i] to row_start[i + 1] - 1, and `column` rises
 * along each row. Both are copied. The callback writes the entries in that order. */
VMIN_API vmin_code vmin_run_set_sparse_jacobian(vmin_run *run, const size_t *row_start,
                                                const size_t *column, vmin_callback *jacobian,
                                                void *data);

/* Copies n of each, which may be infinite. NULL is no bound on that side. */
VMIN_API vmin_code vmin_run_set_bounds(vmin_run *run, const double *lower, const double *upper);

/* ---- Options, by the names that Lua uses ---- */

/* method, line_search, metric, check */
VMIN_API vmin_code vmin_run_set_choice(vmin_run *run, const char *option, const char *choice);

/* tolerance, max_iterations, max_seconds, gradient_error, threads */
VMIN_API vmin_code vmin_run_set_number(vmin_run *run, const char *option, double number);

/* curvature */
VMIN_API vmin_code vmin_run_set_pair(vmin_run *run, const char *option, double first,
                                     double second);

VMIN_API vmin_code vmin_run_set_metric(vmin_run *run, vmin_metric_callback *metric, void *data);

/* Copies T, which is n by n, symmetric and positive definite. NULL takes it back. */
VMIN_API vmin_code vmin_run_set_metric_matrix(vmin_run *run, const double *rows);

/* Called at the start, and after each step. */
VMIN_API vmin_code vmin_run_set_on_step(vmin_run *run, vmin_step_callback *on_step, void *data);

/* ---- Results. A number that is not known is NaN, and an array NULL ---- */

typedef enum {
    VMIN_STATUS_RUNNING = 0,
    VMIN_STATUS_CONVERGED = 1,
    VMIN_STATUS_STALLED = 2,
    VMIN_STATUS_UNBOUNDED = 3,
    VMIN_STATUS_NOT_MONOTONE = 4,
    VMIN_STATUS_ITERATION_LIMIT = 5,
    VMIN_STATUS_TIME_LIMIT = 6,
    VMIN_STATUS_STOPPED = 7,
    VMIN_STATUS_INTERRUPTED = 8
} vmin_status_code;

typedef enum {
    VMIN_VERDICT_UNCHECKED = 0,
    VMIN_VERDICT_VIOLATED = 1,
    VMIN_VERDICT_DEGENERATE = 2,
    VMIN_VERDICT_ESTIMATED = 3,
    VMIN_VERDICT_PROVED = 4
} vmin_verdict_code;

/* What is known of the curvature on a ball: Lua's `monotonicity`. */
typedef struct {
    vmin_verdict_code verdict;
    const char *verdict_name, *reason;
    double m, M, radius, rate;
    const double *witness_x, *witness_direction; /* with VMIN_VERDICT_VIOLATED */
    double witness_curvature;
} vmin_finding;

typedef struct {
    vmin_status_code status;
    int converged;
    const char *status_name, *message;
    size_t size;
    const double *x;
    double value, gradient_norm, error_bound, residual_norm, seconds;
    size_t iterations, functional_evaluations, gradient_evaluations, hessian_evaluations;
    const char *method, *line_search, *metric, *derivatives;
    const vmin_finding *monotonicity;
    const double *history_value, *history_gradient_norm, *history_step; /* 0 to `iterations` */
    size_t note_count;
    const char *const *notes;
    const double *standard_errors; /* of a converged fit with more residuals than unknowns */
} vmin_outcome;

typedef struct {
    const vmin_finding *monotonicity;
    int applies;  /* Theorem 1 holds on the ball */
    double steps; /* the most fixed steps that it then needs */
    const char *metric;
    size_t note_count;
    const char *const *notes;
} vmin_diagnosis;

/* ---- Solving ----
 *
 * The first of the next three calls begins the run. An outcome belongs to the run, and lasts until
 * one of them is called again, or the run is restarted or freed. */

/* Steps to the end. NULL on an error; an ending that is not convergence is no error. */
VMIN_API const vmin_outcome *vmin_run_minimize(vmin_run *run);

/* Takes one step. 1 while there is more to do; 0 at the end, or on an error. */
VMIN_API int vmin_run_step(vmin_run *run);

/* Checks the current iterate, and changes none of the later steps. After an error in a step it
 * gives the last iterate, as stopped. NULL if the run could not begin, or the check fails. */
VMIN_API const vmin_outcome *vmin_run_result(vmin_run *run);

/* Ends the run at its last iterate, and breaks off a step that takes long. It waits for a callback
 * to return. Safe in a signal handler, a callback or another thread. */
VMIN_API void vmin_run_interrupt(vmin_run *run);

/* Checks the ball about `at`, or about the start if that is NULL, with no solve. A NaN radius asks
 * for Theorem 1's. NULL on an error. It lasts until the next diagnosis, restart or free. */
VMIN_API const vmin_diagnosis *vmin_run_diagnose(vmin_run *run, const double *at, double radius);

#ifdef __cplusplus
}
#endif

#endif
