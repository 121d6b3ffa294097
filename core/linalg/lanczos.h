/* The ends of the spectrum of B A, for symmetric A and positive definite B. */
#ifndef VMIN_LANCZOS_H
#define VMIN_LANCZOS_H

#include "core/linalg/cg.h"

typedef struct {
    vmin_operator a;
    const vmin_operator *b; /* NULL for the identity */
    const double *start;    /* random */
    /* How near, relatively, each widened value must come to its Ritz value; infinite if that end
     * is not wanted. */
    double low_accuracy, high_accuracy;
    double resolution; /* the share of the largest value that the products can resolve */
    size_t most_iterations;
} vmin_lanczos_task;

typedef struct {
    double lowest, highest; /* Ritz values, which lie inside the spectrum; NaN if A is not finite */
    /* The same, widened. An eigenvalue lies outside only if the start has under a thousandth of
     * a random vector's share along it. */
    double m, M;
    bool settled; /* the accuracies were reached */
} vmin_spectrum;

/* `vector`, unless NULL, gets the Ritz vector of the lowest value, at up to twice the cost. */
vmin_error vmin_lanczos(const vmin_space *space, const vmin_lanczos_task *task,
                        vmin_spectrum *found, double *vector);

#endif
