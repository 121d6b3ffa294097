/* The exact solution of a system of blocks, for a matrix whose values change. */
#ifndef VMIN_DIRECT_H
#define VMIN_DIRECT_H

#include "core/linalg/factor.h"
#include "core/linalg/narrow.h"

/* Start with zeros. It has one kind of factor, or none. */
typedef struct {
    vmin_narrow narrow;
    vmin_factor *factor;
    vmin_matrix entries; /* the matrix as `factor` reads it */
} vmin_direct;

typedef struct {
    double most_work;     /* in multiplications */
    bool is_hasty;        /* a rough guess that it would take more is enough */
    const double *points; /* of the nodes, if they lie in space; else NULL */
} vmin_direct_terms;

/* Factorises A without what is held, unless that would take too much work. */
vmin_error vmin_direct_try(vmin_context *context, const vmin_blocks *a, const bool *held,
                           vmin_direct_terms terms, vmin_direct *direct, bool *definite);

bool vmin_direct_exists(const vmin_direct *direct);

/* Factorises the same matrix, with new values and new entries held. */
vmin_error vmin_direct_renew(vmin_direct *direct, const vmin_blocks *a, const bool *held,
                             bool *definite);

/* Whether the pivots are so far from zero that rounding cannot have hidden a singular matrix. */
bool vmin_direct_is_clear(const vmin_direct *direct);

/* x = A^-1 b, with zeros where entries are held; b is not read there. */
vmin_error vmin_direct_solve(const vmin_direct *direct, const bool *held, const double *b,
                             double *x);

void vmin_direct_release(vmin_direct *direct);

#endif
