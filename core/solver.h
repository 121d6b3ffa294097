/* The state of a run, and the small operations on it that the parts of the core share. */
#ifndef VMIN_SOLVER_H
#define VMIN_SOLVER_H

#include "core/solve.h"

#include <math.h>

typedef struct vmin_method vmin_method;

typedef struct {
    double *x, *g;
    vmin_value f;
} vmin_point;

/* F' at one point: see hessian.h. */
typedef struct {
    const double *at;
    bool is_here;     /* `at` is the current iterate */
    bool is_sketch;   /* it is only near F' at `at` */
    size_t serves;    /* if not 0, a later iteration at which it may still stand in */
    bool differenced; /* from gradients */
    bool dense;       /* small enough to be formed and factorised */
    bool formed;      /* `matrix` is that of `at` */
    double *matrix, *factor;
    const bool *omitted; /* see vmin_hessian_omit */
    /* For differences: F at `at`, work vectors, and the largest jump in F' that they met. */
    bool has_centre;
    double *centre, *point, *gradient, *part, roughness;
    double step, fraction; /* they move x[i] by step * max(|x[i]|, fraction * least[i]) */
} vmin_hessian;

/* What solving F' d = -g gave: see newton/system.h. */
typedef struct {
    double *d;
    double *rhs;      /* with bounds: the gradient without the entries that were left out */
    double *balance;  /* see newton/balance.h */
    bool landing;     /* it only brings some entries to their bounds, and so is not the last */
    bool known;       /* for the current iterate */
    bool accurate;    /* and solved as well as it can be */
    bool solved;      /* the iteration for it was not cut short */
    double curvature; /* its sign tells why the step of a quadratic is modified */
    bool modified;    /* F' was not positive definite, and d is only a direction of descent */
    double size;      /* of d, relative to x */
    double decrease;  /* that it predicts */
    double rate;      /* of conjugate gradients, when they last took enough steps to show one */
    double aimed;     /* the share of F that the first step's solve left */
    double
        remainder;   /* the share that the step itself left, if f's bending made that large; or 0 */
    double softness; /* (F'd, d)/|d|^2, the last time that it was positive */
} vmin_newton_step;

/* Rounding and other errors near the current iterate: see theory/noise.h. */
typedef struct {
    double value;    /* as last measured, at any iterate */
    double gradient; /* in the metric, without the user's gradient_error */
    bool known, measured;
} vmin_noise;

struct vmin_solver {
    vmin_problem *problem;
    const vmin_space *space;
    vmin_options options;
    const vmin_method *method;
    vmin_result result;
    size_t history_room;

    vmin_point here, trial; /* between steps `trial` is free for any use */
    bool *held; /* with bounds: the entries of `here` that a step must leave on theirs; else NULL */
    void *memory;       /* the method's own: see vmin_method.release */
    double *direction;  /* the next step is x + gamma direction */
    double gamma;       /* the length to try first; after a step, the one taken */
    bool norm_known;    /* result.gradient_norm and `direction` are already those of `here` */
    bool escaping;      /* the next step is gamma along `direction`, with no search */
    bool by_recurrence; /* here.f and here.g were updated, not evaluated */
    bool is_bounded;    /* a quadratic has been tested for a line along which it falls */
    bool polished;      /* one step has been taken beyond the tolerance */
    bool left_plateau;  /* by a leap along one unknown */
    bool slid;          /* an unknown went across one to its bound */
    bool assessed;      /* result.monotonicity is that of `here` */
    bool surveyed;      /* `pointwise` is */
    vmin_curvature pointwise;
    bool resumed;   /* from an earlier iterate, which may be the answer already */
    bool is_coarse; /* this run only prepares a start for a finer grid */

    double *origin;    /* the start, unless it is a field */
    double *least;     /* for each unknown, the size below which the tolerance is absolute */
    double least_norm; /* the same for a field; while it is 0, the largest norm so far stands in */
    double norm, largest_norm; /* of a field */

    double farthest;         /* an unknown past this size has run away */
    double decrease;         /* of f so far */
    double stiffest;         /* curvature that a quadratic has shown so far */
    double largest_gradient; /* norm so far */
    double best_gradient;    /* norm since f last fell by more than its noise */
    size_t idle_steps;       /* since either improved */
    size_t progress_at;      /* the iteration at which one last did */
    size_t extra_steps;      /* taken beyond the tolerance */
    double confirm_below;    /* the gradient norm at which to try the stopping test again */

    struct {
        size_t began, wait; /* the iteration at which the method took over, and its least stay */
        double stuck_at;    /* f when a method was last stuck; NaN if none was */
        size_t hampered;    /* about how many of Newton's last steps were short */
        bool given_search;
    } turn;
    struct {
        double m, M, bound; /* `bound` is Theorem 1's on |F| by now */
        bool provisional;   /* m and M are not known to hold on the theorem's ball */
    } fixed;
    struct {
        double *d, *g, slope, norm; /* at the last iterate */
        size_t next;                /* the iteration that may build on them */
    } conjugate;
    struct {
        double *x;     /* the answer on the next coarser grid */
        double change; /* its largest difference from the answer on the one after, or NaN */
        int count;     /* of the coarser grids that led to the start */
        int smooth; /* of the last grids, in a row, that began from an interpolant of high order */
        bool compared; /* with the answer, for the discretisation error */
    } coarse;

    struct {
        double *gradient; /* at `here`, with its held entries */
        bool *pinned;     /* between equal bounds; NULL if none is */
        bool *resting;    /* see vmin_resting_entries */
        bool *stopped;    /* left out of Newton's system */
        size_t held_count;
        bool changed; /* `held` differs from that of the last iterate */
        bool refused; /* in the last step, f was not finite at a point that was projected */
        bool bent;    /* the last point that vmin_try made was projected */
        bool pivots;  /* projection has spoilt a step, so Newton's is now found within the bounds */
    } bounds;

    struct vmin_growth *growth; /* for each unknown of a small fit: see ending/valley.c */
    vmin_hessian hessian;
    vmin_newton_step newton;
    vmin_noise noise;
    vmin_cg_work cg;
    double *spare;
};

/* A solver for a coarser version of fine's problem. Destroy it whatever is returned. */
vmin_error vmin_create_coarse(const vmin_solver *fine, vmin_problem *problem, vmin_solver **solver);

/* Evaluates and counts. g may be NULL. Outside the bounds, or if the gradient is not finite, the
 * value is NaN. */
vmin_error vmin_evaluate(vmin_solver *s, const double *x, vmin_value *f, double *g);

/* The same, for a caller that will itself see whether g is finite. That saves a pass over it. */
vmin_error vmin_evaluate_unvetted(vmin_solver *s, const double *x, vmin_value *f, double *g);

/* trial.x = here.x + step d, projected into the bounds, with its value and whole gradient. */
vmin_error vmin_try(vmin_solver *s, const double *d, double step);

/* The same, with the derivative of that value by the step: NaN outside the domain. */
vmin_error vmin_try_for_slope(vmin_solver *s, const double *d, double step, double *slope);

/* After an error at a trial point that is far from any that the run has asked for. If the user's
 * code refuses just that point, and does so again, it counts as outside the domain, and the error
 * goes. */
vmin_error vmin_forgive(vmin_solver *s, vmin_error error);

/* Makes the trial point the current one, and drops all that was known of the old. */
void vmin_move_to_trial(vmin_solver *s);

/* The trial point and the direction, as work vectors. Fresh memory costs more than a solve does. */
vmin_cg_work vmin_idle_vectors(const vmin_solver *s);

/* The size of a step from the current iterate, in the sense of the tolerance. */
double vmin_relative_size(const vmin_solver *s, const double *d);

/* A bound on that from below, which takes no pass over a long vector. It may be 0. */
double vmin_least_relative_size(const vmin_solver *s, const double *d);

/* The size of unknown i at x, where there is a `least`. */
static inline double vmin_size_of_entry(const vmin_solver *s, const double *x, size_t i)
{
    return fabs(x[i]) > s->least[i] ? fabs(x[i]) : s->least[i];
}

static inline double vmin_size_here(const vmin_solver *s, size_t i)
{
    return vmin_size_of_entry(s, s->here.x, i);
}

/* The norm of a point or a direction in the problem's own metric, whatever the user gave. */
double vmin_own_norm(const vmin_solver *s, const double *x);

/* What the tolerance of a field is relative to. */
double vmin_field_scale(const vmin_solver *s);

/* The smallest multiple of d that is sure to change the current iterate. */
double vmin_resolution(const vmin_solver *s, const double *d);

/* How far apart two values of f must be, near the current iterate, to count as different. */
double vmin_value_noise(const vmin_solver *s);

/* A random direction, with zeros at the fixed entries and those that F' omits. */
void vmin_random_direction(const vmin_solver *s, uint64_t *seed, double *d);

/* For messages: writes "[7]" or ".width", to follow a vector's name. */
void vmin_name_entry(const vmin_problem *problem, size_t index, char *text, size_t size);

/* Ends the run, with a message. */
void vmin_finish(vmin_solver *s, vmin_status status, const char *format, ...) VMIN_PRINTF(3, 4);

#endif
