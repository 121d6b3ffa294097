/* What a functional and a sum of squares share. */
#ifndef VMIN_CALLBACKS_PARTS_H
#define VMIN_CALLBACKS_PARTS_H

#include "problems/callbacks/callbacks.h"

typedef struct {
    vmin_problem problem;
    vmin_operations operations;
    const vmin_callbacks *given;
    double *linearised; /* the point, for a given product; or a given Hessian's rows */
    double *nudged;     /* the point of the last differences, and scratch for them */
    double difference_error;
    bool has_asked_gradient;
    struct vmin_squares *squares;
} vmin_called;

/* Each sets `evaluate`, and what goes with it. */
void vmin_called_functional(vmin_called *called);
vmin_error vmin_called_squares(vmin_called *called);
void vmin_called_release_squares(vmin_called *called);

/* Sets the operations of a given Hessian or product, if there is one. */
void vmin_called_hessian(vmin_called *called);

/* Whether the two bounds of entry k coincide, so that no difference can be taken in it. */
static inline bool vmin_is_pinned(const vmin_callbacks *given, size_t k)
{
    return given->lower && given->lower[k] == given->upper[k];
}

#endif
