/* A symmetric matrix that couples each node of a lattice to those around it:
 *
 *     (A x)[p] = excess[p] x[p] + the sum over neighbours q of weight[p, q] (x[p] - x[q]).
 *
 * In this form a smooth x loses no digits, however fine the lattice. Fixed nodes have their
 * entries like any other, and the matrix that is meant is the part on the free nodes. */
#ifndef VMIN_STENCIL_H
#define VMIN_STENCIL_H

#include "core/linalg/lattice.h"

/* An edge is a step to a neighbour that comes later in memory. */
enum { VMIN_EDGES = 13, VMIN_MOST_LINKS = 2 * VMIN_EDGES };

/* The edge that takes this step, or a negative number if the step leads back or nowhere. */
int vmin_edge(int di, int dj, int dk);

/* Start with zeros, and set the lattice. */
typedef struct {
    vmin_lattice lattice;
    /* A thin stencil keeps equal rows once: row (j, k) is then at (kept[1][j], kept[2][k]). Each
     * map rises from 0 in steps of 0 or 1. They are owned, and NULL if every row is kept. */
    size_t *kept[VMIN_AXES];
    double *weight[VMIN_EDGES]; /* at the edge's first node; NULL for an edge that is absent */
    double *excess;             /* NULL if it is zero */
    double *memory;
    size_t memory_size;
} vmin_stencil;

/* Gives the stencil maps, for the caller to fill before vmin_stencil_allocate. */
vmin_error vmin_stencil_make_thin(vmin_context *context, vmin_stencil *stencil);

/* Gives zero entries to the edges whose bits are set, and to the excess if it is wanted. */
vmin_error vmin_stencil_allocate(vmin_context *context, vmin_stencil *stencil, unsigned edges,
                                 bool has_excess);

void vmin_stencil_release(vmin_stencil *stencil);

/* Makes every entry zero again. */
void vmin_stencil_reset(vmin_context *context, vmin_stencil *stencil);

/* Where row (j, k) begins in each array. */
size_t vmin_stencil_row(const vmin_stencil *stencil, size_t j, size_t k);

/* Whether an earlier row is kept in the same place. */
bool vmin_stencil_repeats(const vmin_stencil *stencil, size_t j, size_t k);

/* out = A x on the free nodes, and zero on the fixed. The fixed entries of x take part. */
void vmin_stencil_product(const vmin_context *context, const vmin_stencil *stencil, const double *x,
                          double *out);

/* x . A x over all the nodes, fixed ones too. */
double vmin_stencil_energy(const vmin_context *context, const vmin_stencil *stencil,
                           const double *x);

/* How the nodes of one row are coupled to their neighbours in one direction. */
typedef struct {
    const double *weight; /* for each node of the row; zero where the step leaves the lattice */
    ptrdiff_t distance;   /* to the neighbour, in a vector */
    int step[VMIN_AXES];
} vmin_link;

/* Lists the links of row (j, k), and returns how many there are. */
int vmin_stencil_links(const vmin_stencil *stencil, size_t j, size_t k,
                       vmin_link links[VMIN_MOST_LINKS]);

/* The diagonal of row (j, k), from all its links. */
void vmin_stencil_diagonal(const vmin_stencil *stencil, size_t j, size_t k, const vmin_link *links,
                           int count, double *out);

/* out[i] = start[i] + the sum over the links of weight[i] x[i + distance], with x at the row's
 * start, or just start[i] at a fixed end. The two arrays are distinct. */
void vmin_links_gather(const vmin_lattice *lattice, const vmin_link *links, int count,
                       const double *x, const double *start, double *out);

#endif
