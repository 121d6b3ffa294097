/* Minimisation along a line. A search sees only psi(t) and psi'(t), for t >= 0. */
#ifndef VMIN_SEARCH_H
#define VMIN_SEARCH_H

#include <stdbool.h>

typedef enum {
    VMIN_SEARCH_AUTO,      /* the caller resolves this to one of the others */
    VMIN_SEARCH_EXACT,     /* the root of psi', to rounding */
    VMIN_SEARCH_BRACKETED, /* short of the minimiser, with psi' flattened */
    VMIN_SEARCH_WOLFE      /* the strong Wolfe conditions */
} vmin_search_kind;

typedef struct {
    double step, value, slope;
} vmin_sample;

typedef struct {
    /* Fills in the value and slope at at->step; either is NaN outside the domain. False aborts.
     * It may put exact values in place of bounds for `resolution` and `longest`. */
    bool (*sample)(void *data, vmin_sample *at);
    void *data;
    vmin_sample origin; /* at step 0, with a negative slope */
    bool has_value;     /* if not, every value is 0 and the slopes decide */
    double value_noise; /* values this close count as equal */
    double slope_noise; /* a slope this small counts as zero */
    double resolution;  /* steps this close give the same point */
    double longest;     /* psi is unbounded if it still falls steeply here */
    double flatness;    /* c in |psi'(t)| <= c |psi'(0)|, at most 0.9; `exact` ignores it */
} vmin_line;

typedef enum {
    VMIN_SEARCH_FOUND,   /* the step meets the search's conditions */
    VMIN_SEARCH_PARTIAL, /* it does not, as at a kink, but psi falls all the way to it */
    VMIN_SEARCH_STUCK,   /* no step is lower */
    VMIN_SEARCH_UNBOUNDED,
    VMIN_SEARCH_ABORTED
} vmin_search_outcome;

/* Tries `guess` first. *found is always a point of the domain, and the origin if none is lower. It
 * need not be the last one sampled. */
vmin_search_outcome vmin_search(const vmin_line *line, vmin_search_kind kind, double guess,
                                vmin_sample *found);

#endif
