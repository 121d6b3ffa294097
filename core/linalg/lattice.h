/* The nodes of a box, with the first axis fastest, and how work on its rows is shared out.
 *
 * A row is a line of nodes along the first axis. An axis that is not used has one node. */
#ifndef VMIN_LATTICE_H
#define VMIN_LATTICE_H

#include "core/context.h"

enum { VMIN_AXES = 3, VMIN_MOST_SLABS = 64 };

typedef struct {
    size_t nodes[VMIN_AXES];
    bool fixed[VMIN_AXES][2]; /* the low and the high side, so the free nodes form a box too */
} vmin_lattice;

size_t vmin_lattice_size(const vmin_lattice *lattice);

/* The index of the first node of row (j, k). */
static inline size_t vmin_lattice_row(const vmin_lattice *lattice, size_t j, size_t k)
{
    return (k * lattice->nodes[1] + j) * lattice->nodes[0];
}

/* How many nodes along an axis are free. The first of them is at fixed[axis][0]. */
size_t vmin_lattice_free(const vmin_lattice *lattice, int axis);

size_t vmin_lattice_unknowns(const vmin_lattice *lattice);

/* False for a fixed position, and for one outside the lattice. */
bool vmin_lattice_is_free(const vmin_lattice *lattice, int axis, size_t position);

bool vmin_lattice_row_is_free(const vmin_lattice *lattice, size_t j, size_t k);

/* Zeroes the fixed entries. */
void vmin_lattice_clear(const vmin_lattice *lattice, double *x);

typedef struct {
    size_t j, k;
    size_t slab; /* below VMIN_MOST_SLABS: a place for partial sums */
    int worker;
} vmin_row;

typedef void vmin_row_visitor(void *data, vmin_row row);

typedef enum {
    VMIN_SWEEP_FORWARD,
    VMIN_SWEEP_BACKWARD, /* the exact reverse */
    VMIN_SWEEP_ALONE     /* forward, on the calling thread */
} vmin_sweep_order;

/* Visits the rows of a box of `counts`. They are cut into slabs, and the even slabs come before
 * the odd, so rows that are visited at once lie more than four apart. A visitor may therefore
 * write to neighbouring rows, and the result is the same for any number of threads. */
void vmin_sweep(const vmin_context *context, const size_t counts[VMIN_AXES], vmin_sweep_order order,
                vmin_row_visitor *visit, void *data);

/* The same with a second job, which on each row comes after `visit` has been to that row and all
 * around it; or going backward, before it has been to any. It follows so closely that the rows are
 * still in the cache, and may write one row further out than its own. */
void vmin_sweep_twice(const vmin_context *context, const size_t counts[VMIN_AXES],
                      vmin_sweep_order order, vmin_row_visitor *visit, vmin_row_visitor *second,
                      void *data);

static inline unsigned vmin_adjacent_row(int dj, int dk)
{
    return 1U << (4 + dj + 3 * dk);
}

/* The set of the adjacent rows that a forward sweep visits before this one. */
unsigned vmin_earlier_rows(const size_t counts[VMIN_AXES], vmin_row row);

#endif
