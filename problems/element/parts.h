/* What the files that make up a scalar integral on a grid, by linear elements, share. Each
 * operation is described in core/problem.h. */
#ifndef VMIN_PARTS_H
#define VMIN_PARTS_H

#include "core/linalg/multigrid.h"
#include "problems/element/terms.h"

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

/* Each gives the Hessian's stencil a shape of its own. */
typedef enum { VMIN_FROM_CALLS, VMIN_FROM_GRAPH, VMIN_FROM_SKETCH } vmin_hessian_source;

typedef struct {
    vmin_problem problem;
    vmin_terms terms;
    vmin_grid grid;
    vmin_sampler sampler;
    double *fixed_values; /* in the order of the nodes */

    vmin_cycle_room room;
    vmin_metric metric;
    vmin_stencil_system gram; /* T, unless it is Euclidean */

    vmin_stencil_system hessian, convexified;
    vmin_hessian_source source;
    bool is_assembled;
    vmin_sampler centroids; /* for a sketch */
    bool is_unsketchable;   /* one has turned out too rough */
    const bool *held;       /* see vmin_operations.hold */
    bool *left_out;         /* a copy, from when the Hessian's cycle was built */
    vmin_preconditioning preconditioning;
    double constant_weight, *balanced; /* when floating; the second is a work vector */
} vmin_integral;

/* integral.c */
void vmin_stencil_system_release(vmin_stencil_system *system);
/* Takes over the family, even if it fails. */
vmin_error vmin_grid_integral_create(vmin_family *family, vmin_problem **problem);

/* boundary.c. Without `finite` a value that is not finite is an error, and with it clears it. */
vmin_error vmin_integral_read_boundary(vmin_integral *integral, bool *finite);
void vmin_integral_fix(const vmin_problem *problem, bool is_direction, double *x);
void vmin_integral_place_node(const vmin_problem *problem, size_t index, double x[VMIN_AXES]);
vmin_error vmin_integral_sample_field(vmin_problem *problem, const vmin_field *field, double *x);
/* For a coarser version whose nodes are all among the fine one's. */
vmin_error vmin_integral_copy_bounds(const vmin_integral *fine, vmin_integral *coarse);
vmin_error vmin_integral_start(vmin_problem *problem, double *x);

/* gram.c */
extern const vmin_metric_operations vmin_integral_metric;
/* Makes x harmonic at the free nodes, nearly to rounding. Some side must be fixed. */
vmin_error vmin_integral_extend(vmin_integral *integral, double *x);

/* hessian.c */
vmin_error vmin_integral_linearise(vmin_problem *problem, const double *x, bool *available);
vmin_error vmin_integral_linearise_for_step(vmin_problem *problem, const double *x,
                                            vmin_curvature *found, bool *is_exact);

/* preconditioner.c */
/* Whether the Hessian's cycle is in use, and was built for the nodes that are now held. */
bool vmin_integral_has_cycle(const vmin_integral *integral);
vmin_error vmin_integral_precondition(vmin_problem *problem, const double *x, const double *r,
                                      double *out);

#endif
