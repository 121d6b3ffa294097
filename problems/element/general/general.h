/* An integral over any mesh, by any element: what the files that make it up share. Each operation
 * is described in core/problem.h. */
#ifndef VMIN_GENERAL_H
#define VMIN_GENERAL_H

#include "core/linalg/hierarchy.h"
#include "problems/element/general/patch.h"
#include "problems/element/terms.h"

/* A matrix and its preconditioner, each built when it is first needed. The pattern is borrowed. */
typedef struct {
    vmin_blocks matrix;
    vmin_hierarchy *hierarchy;
} vmin_block_system;

/* The integrals that the metrics are made of, for one component: of the square of the highest
 * derivative, and of u^2. As metrics, they stand for h1 and l2. */
typedef enum { VMIN_SLOPE_FORM, VMIN_SIZE_FORM, VMIN_FORMS } vmin_form_kind;

typedef struct {
    vmin_integrand integrand;
    vmin_sampler sampler;
    vmin_blocks matrix;
} vmin_form;

/* The components that are fixed at the same nodes share one of these. */
typedef struct {
    bool *fixed;      /* by node */
    bool *floats;     /* the nodes that no fixed value holds; NULL if there are none */
    bool is_anchored; /* there are some that one does */
    size_t depth;     /* the most cells between one of those and a fixed node */
    vmin_block_system metrics[VMIN_FORMS]; /* the values are the form's own, unless some float */
} vmin_support;

enum { VMIN_MOST_MOTIONS = 24 };

/* Orthonormal directions along which the Hessian is zero, such as the motions of a free body. */
typedef struct {
    int count;
    double *vectors;
    double weights[VMIN_MOST_MOTIONS]; /* what the preconditioner does along each */
    double *balanced, *diagonal;       /* work vectors */
} vmin_motions;

typedef struct {
    vmin_problem problem;
    vmin_terms terms;
    vmin_nodes *nodes;
    size_t width;        /* the components */
    vmin_patch *patches; /* the first is of all the cells, and the others are by term */
    vmin_blocks pattern; /* with no values of its own */
    vmin_transfers transfers;

    bool *fixed; /* by entry */
    size_t fixed_count, *fixed_entries;
    double *fixed_values;

    vmin_metric metric;
    vmin_form forms[VMIN_FORMS];
    vmin_support supports[VMIN_ARGUMENTS], *support_of[VMIN_ARGUMENTS]; /* by component */
    size_t support_count;
    double *part, *image; /* work vectors of one component */
    bool is_bounded;      /* the inequalities hold for this metric */
    size_t bounded_graphs;

    vmin_block_system hessian, shifted;
    double *centre;         /* of a beam, the point that was linearised */
    bool hessian_is_final;  /* it is the same at every point */
    const bool *held;       /* see vmin_operations.hold */
    bool *left_out;         /* fixed or held */
    bool is_preconditioned; /* then by the next, or if that is NULL by the metric */
    vmin_hierarchy *cycle;
    int last_shift;
    vmin_motions motions;
} vmin_general;

/* problem.c. It takes over the family, even if it fails. */
vmin_error vmin_general_create(vmin_family *family, vmin_problem **problem);
/* A side of the mesh, by its number in a definition. */
const vmin_group *vmin_general_side(const vmin_general *general, int side);

/* system.c */
vmin_error vmin_general_pattern(vmin_general *general);
/* Zeros on the mesh's pattern, in memory that is allocated if there is none. */
vmin_error vmin_general_matrix(vmin_general *general, size_t width, vmin_blocks *matrix);
/* Takes in the values: see vmin_hierarchy_update. */
vmin_error vmin_block_system_update(vmin_general *general, vmin_block_system *system,
                                    const bool *held, bool *definite);
void vmin_block_system_release(vmin_block_system *system);
/* Compiles a form's integrand, and prepares its sampler. */
vmin_error vmin_general_form(vmin_general *general, vmin_form_kind kind);
/* Sums its matrix too. */
vmin_error vmin_general_form_matrix(vmin_general *general, vmin_form_kind kind);
/* general->shifted = the Hessian, plus these multiples of the forms in each component. */
vmin_error vmin_general_shift(vmin_general *general, const double factors[VMIN_FORMS]);

/* conditions.c. Without `usable` a value that is not finite is an error, and with it clears it. */
vmin_error vmin_general_read_boundary(vmin_general *general, bool *usable);
void vmin_general_fix(const vmin_problem *problem, bool is_direction, double *x);
void vmin_general_place_node(const vmin_problem *problem, size_t node, double x[VMIN_AXES]);
vmin_error vmin_general_interpolate(vmin_problem *problem, const vmin_field *field, double *x);
vmin_error vmin_general_start(vmin_problem *problem, double *x);

/* support.c */
vmin_error vmin_general_find_supports(vmin_general *general);
void vmin_general_release_supports(vmin_general *general);

/* metric.c */
extern const vmin_metric_operations vmin_general_metric;
/* out = T h in the metric that a form stands for. */
vmin_error vmin_general_weigh(vmin_general *general, vmin_form_kind kind, const double *h,
                              double *out);
/* Solves T x = b for one component in the metric h1, so far that the residual shrinks by this. */
vmin_error vmin_support_solve(vmin_general *general, vmin_support *support, const double *b,
                              double accuracy, double *x);
/* general->image = T x for one component, in the metric h1. */
vmin_error vmin_support_force(vmin_general *general, vmin_support *support, size_t component,
                              const double *x);
/* Gives the free entries of one component the least slope form that the fixed ones allow. */
vmin_error vmin_support_extend(vmin_general *general, vmin_support *support, size_t component,
                               double *x);

/* contact.c. Moves the harmonic extension x within the bounds, if f needs more than projection. */
vmin_error vmin_general_fit_obstacles(vmin_general *general, double *x);

/* constants.c. As vmin_terms.bound. */
vmin_error vmin_general_bound(vmin_problem *problem);

/* preconditioner.c */
void vmin_general_hold(vmin_problem *problem, const bool *held);
vmin_error vmin_general_precondition(vmin_problem *problem, const double *x, const double *r,
                                     double *out);

/* motions.c. A field can turn if it has a component for each of several axes. */
bool vmin_can_turn(const vmin_general *general);
vmin_error vmin_find_motions(vmin_general *general, const double *x, const bool *left_out);
/* The cycle between two projections that remove the motions, and their own term. */
vmin_error vmin_cycle_around_motions(vmin_general *general, const double *r, double *out);

#endif
