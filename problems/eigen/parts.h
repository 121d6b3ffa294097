/* What the files that make up an eigenproblem share. With G = X'BX and H = X'AX, it minimises
 *
 *     f(X) = trace(G^-1 H) + (stiffness / 4) |G - I|^2.
 *
 * The first term depends on the span of X alone, and the second keeps X orthonormal. What is left
 * free is a rotation within the block, and curvature is always meant transverse to that.
 *
 * Where the values are wanted by size, the vectors for positive values seek the top of the
 * spectrum and the others its bottom. They are two such blocks, the first with -A for A. */
#ifndef VMIN_EIGEN_PARTS_H
#define VMIN_EIGEN_PARTS_H

#include "problems/eigen/block.h"
#include "problems/eigen/eigen.h"
#include "problems/eigen/modes.h"

/* The small matrices of one X, each `count` by `count`. */
typedef struct {
    double *gram, *inverse; /* G and G^-1 */
    double *weights;        /* the gradient is [AX BX] times these, in rows twice as long */
    double quotient;        /* trace(G^-1 H); infinite if X is dependent */
    double distortion;      /* |G - I| */
} vmin_eigen_frame;

typedef struct {
    vmin_problem problem;
    vmin_operations operations;
    vmin_pencil *pencil;
    vmin_eigen_request request;
    vmin_metric metric;

    /* An answer with its guards, found before anything else. Every method needs it: only the
     * spectrum beyond the block tells a minimum from a block that has missed an eigenvalue. */
    bool surveyed;
    vmin_modes modes;
    double stiffness;

    vmin_block_work work;
    double *images;        /* [AX BX] of the last block that was multiplied */
    double *small;         /* room for three small matrices, as wide as the modes */
    vmin_eigen_frame last; /* of the last evaluation */

    vmin_eigen_frame linearised;
    vmin_cg_work cg;
    double *point;       /* [X BX] there, and room for one more block */
    double *tied, *ties; /* B times the tied modes; the projector of X onto their span */

    struct {
        bool known;
        double soft; /* m over twice the gap */
        double M;    /* at the answer */
        double mass; /* the greatest ratio of B to the metric */
    } bounds;
    struct {
        double excess, distortion;
    } centre; /* of the last ball whose curvature was asked for */

    double *pairs; /* values, then vectors */
} vmin_eigen;

/* eigen.c: finds the modes and makes room, unless that is done. */
vmin_error vmin_eigen_survey(vmin_eigen *eigen);

/* quotient.c */
vmin_error vmin_frame_reserve(const vmin_eigen *eigen, vmin_eigen_frame *frame);
/* Sets `images` and the frame. */
vmin_error vmin_eigen_measure(vmin_eigen *eigen, const double *x, vmin_eigen_frame *frame);
/* How far the last quotient lies above the least, beyond rounding. */
double vmin_eigen_excess(const vmin_eigen *eigen);
vmin_error vmin_eigen_evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g);
vmin_error vmin_eigen_linearise(vmin_problem *problem, const double *x, bool *available);
vmin_error vmin_eigen_hessian_product(vmin_problem *problem, const double *h, double *out);
vmin_error vmin_eigen_solve(vmin_problem *problem, const double *x, const double *g, double *d,
                            vmin_cg_outcome *outcome);

/* metric.c */
extern const vmin_metric_operations vmin_eigen_metric;

/* curvature.c */
vmin_error vmin_eigen_curvature(vmin_problem *problem, const double *x, double radius,
                                bool same_point, vmin_curvature *found);
vmin_error vmin_eigen_gradient_error(vmin_problem *problem, const double *x, double *size);

#endif
