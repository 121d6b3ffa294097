/* Matrices of linear elements on a jittered box, for the tests of the sparse solvers. */
#ifndef VMIN_TESTS_BODIES_H
#define VMIN_TESTS_BODIES_H

#include "core/linalg/hierarchy.h"

enum { MOST_TRANSFERS = 8 };

/* Zeros give the Laplacian on a box of square cells, held at x = 0. */
typedef struct {
    size_t cells[3];  /* the last is 0 in the plane */
    double lambda;    /* if positive, the body is elastic, with mu = 1 */
    double stretch;   /* of the cells along x; 0 stands for 1 */
    double jump;      /* the coefficient in a lattice of inclusions; 0 stands for 1 */
    double shift;     /* added to the diagonal, as a share of it */
    size_t transfers; /* from boxes of half as many cells */
    int width;        /* of coupled Laplacians; 0 stands for 1 */
    bool floats;
} body_kind;

/* It must not move once it is open. */
typedef struct {
    vmin_context context;
    size_t size;
    vmin_blocks a;
    bool *held;
    double *points;
    vmin_matrix transfers[MOST_TRANSFERS];
    vmin_hierarchy_hints hints;
    vmin_hierarchy *hierarchy;
} body;

void open_body(body *b, body_kind kind);

/* The Laplacian of a graph of pairs, with `mass` added to its diagonal, and nothing held. */
void open_graph(body *b, size_t nodes, const vmin_index *pairs, size_t count, double mass);

void close_body(body *b);

/* Updates the hierarchy, which it makes at first, and tells whether the matrix seems definite. */
bool update_body(body *b);

/* Solves for a random load by conjugate gradients to eight digits, and counts the iterations.
 * Gives infinity if they fail. */
double count_iterations(body *b);

#endif
