/* What the files of the quadratic problems share. Vectors here are in the weighted unknowns. */
#ifndef VMIN_QUADRATIC_PARTS_H
#define VMIN_QUADRATIC_PARTS_H

#include "core/linalg/factor.h"
#include "problems/quadratic/system.h"

typedef enum {
    VMIN_UNFACTORISED,
    VMIN_DEFINITE,     /* the factor is A's */
    VMIN_FULL_RANK,    /* it is that of A'A */
    VMIN_SEMIDEFINITE, /* it is that of A + shift I */
    VMIN_INDEFINITE,   /* there is none, and f is unbounded */
    VMIN_APPROXIMATED, /* it is only a preconditioner for A */
    VMIN_UNHELPED      /* there is none to be had */
} vmin_factor_state;

typedef struct {
    vmin_problem base;
    vmin_system system;
    vmin_space rows;
    bool in_l2;
    double norm;                      /* of A, roughly; 0 until it is needed */
    double *y, *z, *residual, *image; /* work: two of columns, two of rows */
    vmin_cg_work cg;
    vmin_factor *factor;
    vmin_factor_state state;
    bool prefers_factor; /* plain iteration has proved slow */
    double shift;
    bool measured;
    vmin_curvature curvature;
} vmin_quadratic;

/* out = A in, and out = F' in, which is A or A'A. */
vmin_error vmin_quadratic_multiply(vmin_quadratic *q, const double *in, double *out);
vmin_error vmin_quadratic_hessian(void *quadratic, const double *in, double *out);

/* out = in times the root weights, or divided by them. They may be the same vector. */
void vmin_quadratic_weigh(const vmin_quadratic *q, const double *in, bool divide, double *out);

/* From the problem's own x: q->y, and q->residual = A y - b. */
vmin_error vmin_quadratic_residual(vmin_quadratic *q, const double *x);

/* The space of the matrix's stored values. */
vmin_space vmin_quadratic_entries(const vmin_quadratic *q);

/* Makes q->norm known. It uses q->z and q->image. */
void vmin_quadratic_measure_norm(vmin_quadratic *q);

/* The size of the rounding in the residual at the problem's own x. It uses q->y and q->image. */
double vmin_quadratic_rounding(vmin_quadratic *q, const double *x);

/* Settles q->state, the first time that it is called. */
vmin_error vmin_quadratic_factorise(vmin_quadratic *q);

/* out = F'^-1 in, as nearly as the factor gives it. There must be one. */
vmin_error vmin_quadratic_inverse(void *quadratic, const double *in, double *out);

/* For a semidefinite A: takes from x its part in the null space. It uses q->image. */
vmin_error vmin_quadratic_remove_null_part(vmin_quadratic *q, double *x);

/* The operations of these names. */
vmin_error vmin_quadratic_solve(vmin_problem *problem, const double *x, const double *g, double *d,
                                vmin_cg_outcome *outcome);
vmin_error vmin_quadratic_precondition(vmin_problem *problem, const double *x, const double *r,
                                       double *out);
vmin_error vmin_quadratic_curvature(vmin_problem *problem, const double *x, double radius,
                                    bool same_point, vmin_curvature *found);

extern const vmin_proof_operations vmin_quadratic_proof;

#endif
