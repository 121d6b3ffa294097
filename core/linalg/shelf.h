/* Vectors that are kept for many steps, and operations on all of them in one pass over memory. They
 * keep vector.h's promises. */
#ifndef VMIN_LINALG_SHELF_H
#define VMIN_LINALG_SHELF_H

#include "core/linalg/vector.h"

enum { VMIN_MOST_VECTORS = 20 };

typedef struct {
    void *entries; /* doubles, or floats on a narrow shelf */
    double unit;   /* a power of two that they are multiples of: 1 for doubles */
    double norm;   /* Euclidean, on a narrow shelf; NaN if the vector was zero or not finite */
} vmin_member;

/* Start with zeros, and set the first two fields. */
typedef struct {
    const vmin_space *space;
    bool is_narrow; /* seven digits will do, for half the memory and half the time */
    vmin_member at[VMIN_MOST_VECTORS];
} vmin_shelf;

/* A vector, and a bound on its Euclidean norm, which only a narrow shelf needs. */
typedef struct {
    const double *entries;
    double bound;
} vmin_operand;

void vmin_shelf_release(vmin_shelf *shelf);

/* Makes member k the difference x - y, with zeros where `held` is set, unless that is NULL. */
vmin_error vmin_shelf_store(vmin_shelf *shelf, size_t k, const double *x, const double *y,
                            const bool *held);

/* The first `count` members each move down a place, and the first of them goes last. */
void vmin_shelf_rotate(vmin_shelf *shelf, size_t count);

/* For k < count: with_x[k] = (member k, x), and unless y is NULL with_y[k] = (member k, y). That is
 * from a shelf as narrow as this one. */
void vmin_shelf_dots(const vmin_shelf *shelf, size_t count, vmin_operand x, const vmin_member *y,
                     double *with_x, double *with_y);

/* Writes and returns out = a x + the sum of weights[k] times member k, for k < count, which is
 * not 0. `out` may be x. Unless `dots` is NULL, dots[k] = (member k, out). */
vmin_operand vmin_shelf_combine(const vmin_shelf *shelf, size_t count, double a, vmin_operand x,
                                const double *weights, double *out, double *dots);

#endif
