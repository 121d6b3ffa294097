/* Preconditioned conjugate gradients for A x = b, from x = 0. */
#ifndef VMIN_CG_H
#define VMIN_CG_H

#include "core/linalg/vector.h"

/* A symmetric linear map. `in` and `out` are distinct. */
typedef struct {
    vmin_error (*apply)(void *data, const double *in, double *out);
    void *data;
} vmin_operator;

/* Work vectors. Start with zeros; the first solve allocates them and later ones reuse them. */
typedef struct {
    double *residual, *direction, *image;
} vmin_cg_work;

typedef struct {
    double relative; /* stop when the residual, in the preconditioner's norm, has shrunk by this */
    double absolute; /* or when its square is below this */
    size_t most_iterations;
    /* The preconditioner is as good as multigrid: predict the next residual from the rate so far,
     * and save the application that would only confirm it. */
    bool predict;
    double least_rate; /* that a prediction assumes: the first steps are often the fastest */
    /* Unless 0: a step that multiplies the residual's square by more shows A to be singular along
     * it, and is taken back. */
    double growth;
    double flat; /* (Ap, p) up to this times (p, p) counts as not positive */
} vmin_cg_goal;

typedef struct {
    size_t iterations;
    double energy;    /* b . x, which rises to b . A^-1 b */
    double reduction; /* of the residual: measured, or predicted */
    bool reached;     /* the goal was met */
    bool indefinite;  /* stopped at work->direction, along which A is not positive */
    double curvature; /* then direction . A direction */
} vmin_cg_outcome;

/* `preconditioner` is positive definite, or NULL for none. x is NULL if only the outcome is wanted.
 */
vmin_error vmin_cg(const vmin_space *space, vmin_operator a, const vmin_operator *preconditioner,
                   const double *b, vmin_cg_goal goal, vmin_cg_work *work, double *x,
                   vmin_cg_outcome *outcome);

void vmin_cg_release(vmin_cg_work *work);

#endif
