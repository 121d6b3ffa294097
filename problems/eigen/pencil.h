/* The eigenproblem A x = lambda B x of another problem: A is that problem's second derivative at
 * its start, and B is the mass matrix of an integral, or else the identity. */
#ifndef VMIN_EIGEN_PENCIL_H
#define VMIN_EIGEN_PENCIL_H

#include "core/linalg/matrix.h"
#include "core/problem.h"

typedef struct vmin_pencil vmin_pencil;

/* The first three are required. Inputs and outputs are distinct, and zero at fixed entries. */
typedef struct {
    void (*destroy)(vmin_pencil *pencil);
    /* Called once, after the source's metric is chosen and before the operations below. */
    vmin_error (*prepare)(vmin_pencil *pencil);
    vmin_error (*product)(vmin_pencil *pencil, const double *x, double *out);
    /* out = B x. Only an integral has it. */
    void (*mass)(const vmin_pencil *pencil, const double *x, double *out);

    /* Makes `precondition` near (A - shift B)^-1, or clears *definite and leaves it unusable. */
    vmin_error (*shift)(vmin_pencil *pencil, double shift, bool *definite);
    vmin_error (*precondition)(vmin_pencil *pencil, const double *r, double *out);

    /* Tries to store A, by a product for each unknown, and so to gain the two operations above. */
    vmin_error (*write_out)(vmin_pencil *pencil);

    /* A prepared pencil on a coarser grid, or NULL. The caller destroys it, before `pencil`. */
    vmin_error (*coarser)(vmin_pencil *pencil, vmin_pencil **coarse);
} vmin_pencil_operations;

struct vmin_pencil {
    const vmin_pencil_operations *operations;
    vmin_problem *source; /* owned */
    bool by_size;         /* the eigenvalues of greatest size are wanted, not the lowest */
};

/* Each takes over its source, unless it fails. */

/* Of a problem from vmin_integral_create. */
vmin_error vmin_pencil_of_integral(vmin_problem *source, vmin_pencil **pencil);

/* Of a problem in a vector. `stored` is its second derivative, if it keeps that, or else NULL. */
vmin_error vmin_pencil_of_vector(vmin_problem *source, const vmin_matrix *stored,
                                 vmin_pencil **pencil);

/* Of an integral operator: the source's symmetric matrix, in the weighted unknowns. */
vmin_error vmin_pencil_of_kernel(vmin_problem *source, const vmin_matrix *stored,
                                 vmin_pencil **pencil);

/* out = A x, and out = B x, for `count` vectors. */
vmin_error vmin_pencil_multiply(vmin_pencil *pencil, size_t count, const double *x, double *out);
void vmin_pencil_weigh(const vmin_pencil *pencil, size_t count, const double *x, double *out);

/* Zeroes the fixed entries of `count` vectors. */
void vmin_pencil_fix(const vmin_pencil *pencil, size_t count, double *x);

void vmin_pencil_randomise(const vmin_pencil *pencil, uint64_t *seed, size_t count, double *x);

/* Shifts to `distance` below `lowest`, or as much further as definiteness needs. */
vmin_error vmin_pencil_shift_below(vmin_pencil *pencil, double lowest, double distance,
                                   double *shift);

/* What the eigenvalues are ordered by. */
double vmin_pencil_key(const vmin_pencil *pencil, double value);

/* Reports a second derivative that is not finite. */
vmin_error vmin_pencil_refuse(const vmin_pencil *pencil);

#endif
