/* What the files that make up an integral share. Each operation is described in core/problem.h. */
#ifndef VMIN_PARTS_H
#define VMIN_PARTS_H

#include "core/linalg/multigrid.h"
#include "problems/element/extremes.h"
#include "problems/element/integral.h"

/* A matrix and its multigrid, each built when it is first needed. */
typedef struct {
    vmin_stencil stencil;
    vmin_multigrid *multigrid;
} vmin_stencil_system;

typedef enum {
    VMIN_UNCHOSEN,
    VMIN_BY_HESSIAN,
    VMIN_BY_CONVEXIFIED,
    VMIN_BY_FLOATING, /* convexified, with the constants apart */
    VMIN_BY_METRIC
} vmin_preconditioning;

/* What the problem and its coarser versions have in common. */
typedef struct {
    vmin_integral_definition definition;
    vmin_integrand integrand;
} vmin_family;

typedef struct vmin_integral vmin_integral;

struct vmin_integral {
    vmin_problem problem;
    vmin_integral *finer; /* NULL for the finest, which owns the family */
    vmin_family *family;
    vmin_grid grid;
    vmin_sampler sampler;
    double *fixed_values; /* in the order of the nodes */
    bool used_graph;      /* for a value, which a failed audit makes stale */

    vmin_metric metric;
    vmin_inequalities inequalities;
    vmin_stencil_system gram; /* T, unless it is Euclidean */

    vmin_stencil_system hessian, convexified;
    bool hessian_is_compiled;
    const bool *held; /* see vmin_operations.hold */
    vmin_preconditioning preconditioning;
    double constant_weight, *balanced; /* when floating; the second is a work vector */

    vmin_extremes at_point; /* of the last point whose curvature was asked for */
};

/* integral.c */
void vmin_stencil_system_release(vmin_stencil_system *system);
/* Turns to calls for good if the graph differs from them where the ball about x reaches. A graph
 * that was built directly has no calls to differ from. */
vmin_error vmin_integral_audit_ball(vmin_integral *integral, const double *x, double radius,
                                    bool for_proof);

/* boundary.c. Without `finite` a value that is not finite is an error, and with it clears it. */
vmin_error vmin_integral_read_boundary(vmin_integral *integral, bool *finite);
void vmin_integral_fix(const vmin_problem *problem, bool is_direction, double *x);
vmin_error vmin_integral_start(vmin_problem *problem, double *x);

/* gram.c */
extern const vmin_metric_operations vmin_integral_metric;
/* Makes x harmonic at the free nodes, nearly to rounding. Some side must be fixed. */
vmin_error vmin_integral_extend(vmin_integral *integral, double *x);

/* preconditioner.c */
vmin_error vmin_integral_precondition(vmin_problem *problem, const double *x, const double *r,
                                      double *out);

/* curvature.c */
vmin_error vmin_integral_curvature(vmin_problem *problem, const double *x, double radius,
                                   bool same_point, vmin_curvature *found);

/* rounding.c */
vmin_error vmin_integral_gradient_error(vmin_problem *problem, const double *x, double *size);
/* Bounds in the metric the error of a gradient that is summed from first derivatives. Both arrays
 * are by argument, and hold Euclidean lengths over all the points: of the derivatives, and of their
 * errors. `roundings` is how many each term suffers on its way into the sum. */
double vmin_gradient_error_bound(const vmin_integral *integral, const double *sizes,
                                 const double *errors, double roundings);

/* enclosure.c */
extern const vmin_proof_operations vmin_integral_proof;

/* audit.c */
vmin_error vmin_integral_compare(vmin_integral *integral, const double *x, bool *differs);
vmin_error vmin_integral_compare_ball(vmin_integral *integral, const double *x, double radius,
                                      bool for_proof, bool *differs);

#endif
