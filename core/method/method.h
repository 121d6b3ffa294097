/* A method is a constant struct of functions, in a file of its own, and a row in table.c. */
#ifndef VMIN_METHOD_H
#define VMIN_METHOD_H

#include "core/solver.h"
#include "linesearch/search.h"

struct vmin_method {
    const char *name;
    vmin_search_kind search; /* its default line search; 0 if it has none */
    double flatness;         /* c of that search */
    double most_iterations;  /* by default */
    size_t patience;         /* steps with no progress that show it to be stuck */
    bool follows_gradient;   /* and not Newton's step, so |F| is measured exactly */
    bool needs_only_norm;    /* otherwise s->direction holds F when `direct` is called */
    bool is_superlinear;     /* so a step beyond the tolerance still gains many digits */
    bool needs_monotone;     /* negative curvature ends the run instead of being followed */

    /* At each iterate: sets s->direction, or Newton's step, and s->gamma to its likely length. */
    vmin_error (*direct)(vmin_solver *s);
    /* Puts the next iterate in s->trial and its length in s->gamma, and sets *moved; or ends the
     * run; or does neither, if it is stuck. */
    vmin_error (*advance)(vmin_solver *s, bool *moved);
    /* Frees s->memory, which is NULL until the method sets it. NULL if it never does. */
    void (*release)(void *memory);
};

extern const vmin_method vmin_fixed, vmin_steepest, vmin_newton, vmin_conjugate, vmin_lbfgs,
    vmin_gauss_newton;

/* Index 0 is what `auto` runs. NULL past the last. */
const vmin_method *vmin_method_at(int index);

/* The `advance` of every method that has a line search. */
vmin_error vmin_advance_by_search(vmin_solver *s, bool *moved);

/* The same, with a flatness that is not the method's usual one. */
vmin_error vmin_advance_to_flatness(vmin_solver *s, double flatness, bool *moved);

/* Sets s->gamma when there is no earlier step to go by. */
vmin_error vmin_guess_length(vmin_solver *s);

#endif
