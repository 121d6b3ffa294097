/* Problems whose parts are C functions, of the types in the public header. */
#ifndef VMIN_CALLBACKS_H
#define VMIN_CALLBACKS_H

#include "core/problem.h"
#include "include/vmin.h"

typedef struct {
    vmin_callback *call;
    void *data;
} vmin_closure;

/* What the user gave. A problem borrows it, unchanged, for as long as it lives. */
typedef struct {
    size_t size;
    double *start;
    double *lower, *upper; /* both or neither */
    vmin_closure functional, gradient, hessian, residuals, jacobian;
    struct {
        vmin_joint_callback *call;
        void *data;
    } joint;
    struct {
        vmin_product_callback *call;
        void *data;
    } product;
    size_t residual_count;
    vmin_matrix pattern; /* of a sparse Jacobian, or empty */
} vmin_callbacks;

/* Refuses parts that do not make one problem. Destroy *problem, unless it is NULL, whatever is
 * returned. */
vmin_error vmin_callbacks_create(vmin_context *context, const vmin_callbacks *given,
                                 vmin_problem **problem);

/* A sparse matrix of zeros, in the shape of the Jacobian. On failure it is left empty. */
vmin_error vmin_copy_pattern(vmin_context *context, const vmin_callbacks *given,
                             const size_t *row_start, const size_t *column, vmin_matrix *a);

/* Reads what the callback `name` returned. With no `outside` to set, VMIN_OUTSIDE is a failure. */
vmin_error vmin_callback_verdict(vmin_context *context, const char *name, int code, bool *outside);

#endif
