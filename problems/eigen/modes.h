/* Approximations to the first eigenpairs of a pencil, with guard vectors beyond those wanted. */
#ifndef VMIN_EIGEN_MODES_H
#define VMIN_EIGEN_MODES_H

#include "problems/eigen/pencil.h"

/* All zeros is empty. */
typedef struct {
    size_t width;
    double *vectors; /* orthonormal in B */
    double *values;  /* in the pencil's order */
    /* The rest is in terms of vmin_pencil_key. */
    size_t tied_from, tied_to; /* the values that equal the last wanted one, that one included */
    double gap;    /* from it to the first that does not; 0 if that is not among the guards */
    double spread; /* a positive measure of how far apart the values lie */
    double blur;   /* values closer than this cannot be told apart */
    double reach;  /* about the size of a typical eigenvalue, or 1 if all are zero */
    double shift;  /* of the pencil's preconditioner; NaN until there is one */
    size_t iterations;
    bool is_usable; /* the vectors are those of a finished step */
    bool converged;
    bool crowded; /* progress was slow, as when a cluster of values reaches past the guards */
} vmin_modes;

typedef struct {
    size_t count;     /* of the pairs that are wanted */
    double tolerance; /* for the angle between their span and the true one */
    size_t most_iterations;
} vmin_modes_goal;

/* lobpcg.c: improves independent vectors, by Knyazev's locally optimal block preconditioned
 * conjugate gradients. It needs `width`, `vectors`, `values` and `shift`, and sets the rest. It
 * gives up early if it lacks guards and `may_widen`. */
vmin_error vmin_lobpcg(vmin_pencil *pencil, vmin_modes_goal goal, bool may_widen,
                       vmin_modes *modes);

/* modes.c. Each fills empty modes, which the caller releases whatever is returned. */

/* By the fastest way, and leaves the pencil with a preconditioner if it can have one. */
vmin_error vmin_find_modes(vmin_pencil *pencil, vmin_modes_goal goal, vmin_modes *modes);

/* From `width` random vectors, with the preconditioner that the pencil has for this shift. */
vmin_error vmin_iterate_from_random(vmin_pencil *pencil, vmin_modes_goal goal, size_t width,
                                    double shift, vmin_modes *modes);

/* Whether ties or a cluster have taken up the guards, and more would help. */
bool vmin_modes_lack_guards(const vmin_pencil *pencil, const vmin_modes *modes);

void vmin_modes_release(vmin_modes *modes);

#endif
