/* The one interface between a functional and the methods, line searches and checks.
 *
 * A kind of problem puts a vmin_problem first in its own struct. Vectors have space.size entries
 * and belong to the caller, and no pointer to one is kept. Some entries may be fixed, as boundary
 * values are: points carry the fixed values there, and gradients and directions carry zero. */
#ifndef VMIN_PROBLEM_H
#define VMIN_PROBLEM_H

#include "core/linalg/cg.h"
#include "core/linalg/matrix.h"

typedef struct vmin_problem vmin_problem;

typedef enum {
    VMIN_METRIC_DEFAULT,
    VMIN_METRIC_EUCLIDEAN,
    VMIN_METRIC_L2,
    VMIN_METRIC_H1,
    VMIN_METRIC_GIVEN /* the user's matrix or function, which the driver applies itself */
} vmin_metric;

typedef enum { VMIN_GIVEN, VMIN_AUTOMATIC, VMIN_DIFFERENCES } vmin_derivatives;

typedef struct {
    double value;     /* NaN or +infinity outside the domain; 0 if there is no functional */
    double magnitude; /* the sum of the sizes of f's terms, which sets its rounding; 0 if unknown */
} vmin_value;

/* Bounds on the curvature, in the metric, over a ball. */
typedef struct {
    double m, M;
    char obstacle[VMIN_NOTE_SIZE]; /* empty if they hold; else a clause that says what failed */
    const char *grounds;           /* of an estimate, as a clause; NULL for the pointwise bound */
} vmin_curvature;

/* An inner product of the problem's own. */
typedef struct {
    /* Called once, before every other operation, with EUCLIDEAN, L2 or H1. */
    vmin_error (*choose)(vmin_problem *problem, vmin_metric metric);
    /* out = T h on the free entries, and zero on the fixed. h is a direction. */
    vmin_error (*product)(vmin_problem *problem, const double *h, double *out);
    /* The squared norm of a point or a direction, with its fixed entries counted. */
    double (*squared_norm)(vmin_problem *problem, const double *x);
    /* out = B g, with B fixed, linear, symmetric, definite, near T^-1 and never above it. */
    vmin_error (*cycle)(vmin_problem *problem, const double *g, double *out);
    double least_share; /* B is no less than this share of T^-1; or 0, if that is not known */
} vmin_metric_operations;

/* Coarser versions of a discretised problem. */
typedef struct {
    /* Gives the problem on about half as many cells a side, in the same metric, or NULL if there
     * is none. The caller destroys it, before `problem`. */
    vmin_error (*coarser)(vmin_problem *problem, vmin_problem **coarse);
    /* Interpolates a field, fixed entries too, to a finer or a coarser version: by the elements'
     * own shape functions, or to high order if `smooth`. */
    vmin_error (*transfer)(vmin_problem *from, const double *x, vmin_problem *to, bool smooth,
                           double *out);
} vmin_grid_operations;

/* Interval arithmetic, with every rounding accounted for. A failure to prove is no error. */
typedef struct {
    /* An upper bound on the exact |F(x)| in the metric, or NaN with an obstacle of
     * VMIN_NOTE_SIZE. `solved` is near T^-1 g, and need not be trusted. */
    vmin_error (*gradient)(vmin_problem *problem, const double *x, const double *solved,
                           double *bound, char *obstacle);
    /* m and M on the ball. On entry `found` holds estimates of them, which need not be trusted. */
    vmin_error (*curvature)(vmin_problem *problem, const double *x, double radius,
                            vmin_curvature *found);
} vmin_proof_operations;

/* The first three are required; any other may be NULL. */
typedef struct {
    void (*destroy)(vmin_problem *problem);
    vmin_error (*start)(vmin_problem *problem, double *x);
    /* f(x), and its partial derivatives unless g is NULL. Where f is not finite, g is ignored. */
    vmin_error (*evaluate)(vmin_problem *problem, const double *x, vmin_value *f, double *g);

    /* Sets the point of the products, the matrix and the preconditioner; evaluations elsewhere do
     * not move it. Clears *available if there is no second derivative to be had, and the driver
     * then differences g. */
    vmin_error (*linearise)(vmin_problem *problem, const double *x, bool *available);
    /* The same, for a rough step of a large problem. Where that saves much, F' may be off by a
     * small share, which clears *is_exact. Unless `found` is NULL, it is set as by `curvature` at
     * radius 0, which may then share a pass. */
    vmin_error (*linearise_for_step)(vmin_problem *problem, const double *x, vmin_curvature *found,
                                     bool *is_exact);
    vmin_error (*hessian_product)(vmin_problem *problem, const double *h, double *out);
    /* All of F' by rows, where that is cheaper than a product for each. */
    vmin_error (*hessian_matrix)(vmin_problem *problem, double *rows);
    /* out = B r, with B fixed, linear, symmetric and definite even where F' is not, and near its
     * inverse where it is. `x` is the point that was linearised. */
    vmin_error (*precondition)(vmin_problem *problem, const double *x, const double *r,
                               double *out);

    /* Names the entries that rest on a bound, or none if `held` is NULL. Until the next call,
     * `precondition` is to be near the inverse of F' without their rows and columns; it gets zeros
     * there, and what it gives there is ignored. The array lasts, unchanged, until that call. */
    void (*hold)(vmin_problem *problem, const bool *held);

    /* For f = |r|^2/2: r(x), and r'(x) unless `jacobian` is NULL. Both belong to the problem, and
     * each lasts until it is next asked for. Outside the domain some r[i] is not finite. */
    vmin_error (*residuals)(vmin_problem *problem, const double *x, const double **r,
                            const vmin_matrix **jacobian);

    /* Solves F'(x) d = g by the problem's own means, in place of conjugate gradients on the above.
     * `outcome` is filled as they would fill it. Only a quadratic that is unbounded is indefinite.
     */
    vmin_error (*solve)(vmin_problem *problem, const double *x, const double *g, double *d,
                        vmin_cg_outcome *outcome);

    /* Gives a point its fixed values, or a direction its zeros. */
    void (*fix)(const vmin_problem *problem, bool is_direction, double *x);

    /* Estimates m and M on a ball from the problem's structure, much faster than Lanczos could.
     * They err on the safe side, so m <= 0 says nothing, but M holds even then. Radius 0 asks
     * about x alone. Several radii are asked about one x, with `same_point` after the first. */
    vmin_error (*curvature)(vmin_problem *problem, const double *x, double radius, bool same_point,
                            vmin_curvature *found);

    /* Estimates the error of the computed gradient at x, in the metric: rounding, and truncation
     * if it is differenced. A problem with no metric of its own gives the Euclidean norm. If the
     * answer is NaN, or the operation NULL, the driver measures the noise near x. */
    vmin_error (*gradient_error)(vmin_problem *problem, const double *x, double *size);

    /* Compares compiled code with the user's at x: at the start, and before a run ends. If they
     * differ the problem turns to the user's for good, and sets *changed. */
    vmin_error (*audit)(vmin_problem *problem, const double *x, bool *changed);

    /* For a `start` that is a long search, and has not finished: writes the best point so far,
     * if there is one. It evaluates nothing. */
    bool (*best_so_far)(const vmin_problem *problem, double *x);

    /* With `is_long_sum`: while `sampled`, f and its derivatives are estimated from a small share
     * of the terms. */
    void (*take_sample)(vmin_problem *problem, bool sampled);

    /* For messages: writes "[7]" or ".width", to follow a vector's name. */
    void (*name_entry)(const vmin_problem *problem, size_t index, char *text, size_t size);

    const vmin_metric_operations *metric;
    const vmin_grid_operations *grids;
    const vmin_proof_operations *proof;
} vmin_operations;

enum { VMIN_PLACE_SIZE = 160 };

struct vmin_problem {
    const vmin_operations *operations;
    vmin_space space;
    size_t unknowns; /* the free entries */
    /* Both NULL, or both with a bound for each entry, which the problem owns: infinite where there
     * is none, and at fixed entries. lower <= upper. The driver moves the start inside them. */
    double *lower, *upper;
    size_t residual_count;      /* with the operation `residuals` */
    vmin_metric default_metric; /* never DEFAULT or GIVEN */
    bool has_value;             /* false if there is only a gradient */
    bool is_field;              /* the tolerance is of the norm of x, not of each entry */
    bool is_quadratic;          /* F' is the same everywhere */
    bool is_smooth;             /* known to have no branch or kink that depends on x */
    bool is_long_sum;           /* of so many smooth terms, in few unknowns, that f is costly */
    bool careful_products;      /* F'h loses half as many digits as it would through a matrix */
    bool regularised;           /* the run is to end as soon as f is down to `enough` */
    double enough;
    bool start_given;             /* the user chose the start, and with it the minimum */
    bool hessian_given;           /* by the user, so it is tested */
    bool compiled;                /* this and the next may change during a run */
    vmin_derivatives derivatives; /* of the gradient; a given one is tested */
    double spacing;               /* with `grids`: the size of a cell */
    /* If not empty, why even this problem's minimiser does not answer the user's question. A run
     * that finds it then ends as stalled, with this message. */
    char doubt[VMIN_NOTE_SIZE];
    /* Where the user wrote each callback, as "file:line: " to begin a message, or empty. */
    struct {
        char functional[VMIN_PLACE_SIZE], gradient[VMIN_PLACE_SIZE], hessian[VMIN_PLACE_SIZE];
    } place;
};

#endif
