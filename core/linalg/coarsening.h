/* A coarser lattice within a finer one, and the interpolation P between them, which is linear
 * along each axis. */
#ifndef VMIN_COARSENING_H
#define VMIN_COARSENING_H

#include "core/linalg/stencil.h"

typedef struct {
    size_t fine;        /* the node that it lies on */
    double left, right; /* its share in the two nodes beside that one */
    double position;    /* in cells of the finest lattice */
} vmin_coarse_node;

/* Coarse nodes that lie on every fine one, or on every other. */
typedef struct {
    size_t first, count, fine, stride;
} vmin_node_run;

/* Start with zeros. */
typedef struct {
    vmin_lattice fine, coarse;
    unsigned axes; /* a bit for each axis that is coarsened */
    vmin_coarse_node *nodes[VMIN_AXES];
    size_t *below[VMIN_AXES]; /* for each fine node, the last coarse one that is not after it */
    /* The first axis again, for vectorised loops: the shares of its coarse nodes, and its runs. */
    double *left, *right;
    vmin_node_run runs[2];
} vmin_coarsening;

/* Merges pairs of cells along the given axes, each of which has two free nodes or more. `finer`
 * is the coarsening that gave `fine`, or NULL if its cells are equal. */
vmin_error vmin_coarsening_create(vmin_context *context, const vmin_lattice *fine,
                                  const vmin_coarsening *finer, unsigned axes,
                                  vmin_coarsening *coarsening);

void vmin_coarsening_release(vmin_coarsening *coarsening);

/* The entry of P along one axis; zero for a node outside either lattice. */
double vmin_coarsening_share(const vmin_coarsening *coarsening, int axis, size_t coarse,
                             size_t fine);

/* out = P^T values along the first axis. `values` has a zero before it and one after it. */
void vmin_restrict_along(const vmin_coarsening *coarsening, const double *values, double *out);

/* coarse += P^T of one fine row, which has those two zeros. `scratch` is as long as a row. */
void vmin_restrict_row(const vmin_coarsening *coarsening, vmin_row row, const double *values,
                       double *scratch, double *coarse);

/* values += that row of P coarse. */
void vmin_prolong_row(const vmin_coarsening *coarsening, vmin_row row, const double *coarse,
                      double *scratch, double *values);

#endif
