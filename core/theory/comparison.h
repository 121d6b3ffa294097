/* A given derivative beside a central difference. Both are linear in a direction d and, for second
 * derivatives, in weights w on the gradient's entries. */
#ifndef VMIN_COMPARISON_H
#define VMIN_COMPARISON_H

#include "core/solver.h"

typedef enum {
    VMIN_CLAIM_GRADIENT, /* (F, d) is the slope of f along d */
    VMIN_CLAIM_HESSIAN,  /* (w, F'd) is the slope of (w, F) along d; F' must be linearised */
    VMIN_CLAIM_SYMMETRY  /* and so is the slope of (d, F) along w */
} vmin_claim_kind;

/* A claim at one point. It owns none of its vectors, and testing it overwrites s->trial. */
typedef struct {
    vmin_solver *s;
    vmin_claim_kind kind;
    vmin_point at;
    const char *where; /* for messages: "at the start" */
    double *d, *w, *spare;
} vmin_claim;

typedef struct {
    size_t first, last; /* last is excluded */
} vmin_entries;

typedef struct {
    double found, claimed;
    double noise; /* what rounding and gradient_error can explain */
    double bend;  /* what curvature or a kink can */
} vmin_comparison;

/* Zero outside `part`; within it random, and from a half to the whole of each unknown's size.
 * Near a bound it is less, so that a twenty-fifth of it stays inside. */
void vmin_claim_scatter(const vmin_claim *claim, uint64_t seed, vmin_entries part, double *v);

/* Sets d, and w if it is needed, by scattering. An entry is the same whatever the range that holds
 * it. */
void vmin_claim_aim(vmin_claim *claim, vmin_entries columns, vmin_entries rows);

/* f, or (w, F) unless w is NULL, at x + h d: NaN outside the domain. Raises *size to the size that
 * sets its rounding. */
vmin_error vmin_claim_sample(const vmin_claim *claim, const double *d, const double *w, double h,
                             double *value, double *size);

/* The central difference of that. Adds its noise and bend to those of c. */
vmin_error vmin_claim_slope(const vmin_claim *claim, const double *d, const double *w, double h,
                            double *slope, vmin_comparison *c);

/* Both sides of the claim, with the step h. Either may be NaN. */
vmin_error vmin_claim_compare(const vmin_claim *claim, double h, vmin_comparison *c);

/* found - claimed. */
double vmin_comparison_gap(const vmin_comparison *c);

/* Whether the gap is at most this share of the larger side. */
bool vmin_comparison_agrees(const vmin_comparison *c, double share);

#endif
