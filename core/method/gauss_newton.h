/* What the two files of Levenberg and Marquardt's method share. */
#ifndef VMIN_GAUSS_NEWTON_H
#define VMIN_GAUSS_NEWTON_H

#include "core/linalg/damped.h"
#include "core/solver.h"

/* The linear model r + J d at the current iterate, and the region |D d| <= radius that it is
 * trusted on. */
typedef struct {
    vmin_space rows;
    double *r;
    const vmin_matrix *jacobian;
    vmin_damped damped;
    bool *pinned;     /* NULL without bounds */
    double *scale;    /* the diagonal of D */
    double radius;    /* 0 until it is chosen */
    double lambda;    /* the damping of the last step */
    double restraint; /* the least of |D x|, entry by entry, over |r| */
    double *step, *correction, *work, *image;
    size_t next; /* the iteration that may build on `scale` and `radius` */
} vmin_linear_model;

/* |D d| */
double vmin_model_length(const vmin_solver *s, const vmin_linear_model *model, const double *d);

/* The decrease in f that the model predicts for d. It leaves J d in model->image. */
double vmin_model_decrease(const vmin_solver *s, const vmin_linear_model *model, const double *d);

/* Leaves out the entries that s->held names. Call it after the model takes a new Jacobian. */
vmin_error vmin_model_hold(const vmin_solver *s, vmin_linear_model *model);

/* Sets model->step to about the best one within the region and the bounds. */
vmin_error vmin_model_find_step(const vmin_solver *s, vmin_linear_model *model);

#endif
