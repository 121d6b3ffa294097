/* The interpolation P to the nodes of one level of multigrid from those of the next. */
#ifndef VMIN_INTERPOLATION_H
#define VMIN_INTERPOLATION_H

#include "core/linalg/blocks.h"
#include "core/linalg/matrix.h"

/* By rows. It owns its arrays, and all zeros is empty. */
typedef struct {
    size_t nodes, coarse_nodes;
    int width, coarse_width;
    bool is_scalar; /* an entry is one number for all components, and not a block by rows */
    size_t *row_start;
    vmin_index *column; /* rising within each row */
    vmin_index *row;    /* of each entry, so that short rows need no loop of their own */
    float *value;       /* any P gives a sound cycle, so its rounding does no harm */
} vmin_interpolation;

/* `column` and `value` may be read this far past their ends. */
enum { VMIN_OVERRUN = 4 };

/* Allocates the rest for a `row_start` that is filled in, and fills in `row`. */
vmin_error vmin_interpolation_allocate(vmin_context *context, vmin_interpolation *p);

/* From a sparse matrix that treats `width` components alike. */
vmin_error vmin_interpolation_from_transfer(vmin_context *context, const vmin_matrix *transfer,
                                            int width, vmin_interpolation *p);

/* coarse = P' fine */
void vmin_interpolation_restrict(const vmin_interpolation *p, const double *fine, double *coarse);

/* The same with every entry of P squared. */
void vmin_interpolation_restrict_squares(const vmin_interpolation *p, const double *fine,
                                         double *coarse);

/* fine += P coarse */
void vmin_interpolation_prolong(const vmin_interpolation *p, const double *coarse, double *fine);

void vmin_interpolation_release(vmin_interpolation *p);

/* Calls kernel(arguments, width, coarse width, is_scalar), with constants for the common shapes. */
#define VMIN_BY_SHAPE(p, kernel, ...)                                                              \
    do {                                                                                           \
        const size_t fine_ = (size_t)(p)->width, coarse_ = (size_t)(p)->coarse_width;              \
        if (coarse_ == 1)                                                                          \
            kernel(__VA_ARGS__, 1, 1, true);                                                       \
        else if ((p)->is_scalar && fine_ == 2)                                                     \
            kernel(__VA_ARGS__, 2, 2, true);                                                       \
        else if ((p)->is_scalar && fine_ == 3)                                                     \
            kernel(__VA_ARGS__, 3, 3, true);                                                       \
        else if (fine_ == 2 && coarse_ == 3)                                                       \
            kernel(__VA_ARGS__, 2, 3, false);                                                      \
        else if (fine_ == 3 && coarse_ == 3)                                                       \
            kernel(__VA_ARGS__, 3, 3, false);                                                      \
        else if (fine_ == 3 && coarse_ == 6)                                                       \
            kernel(__VA_ARGS__, 3, 6, false);                                                      \
        else if (!(p)->is_scalar && fine_ == 6)                                                    \
            kernel(__VA_ARGS__, 6, 6, false);                                                      \
        else                                                                                       \
            kernel(__VA_ARGS__, fine_, coarse_, (p)->is_scalar);                                   \
    } while (0)

#endif
