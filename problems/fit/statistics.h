/* What the residuals and their Jacobian say about the answer of a least-squares problem. */
#ifndef VMIN_FIT_STATISTICS_H
#define VMIN_FIT_STATISTICS_H

#include "core/problem.h"

typedef struct {
    bool is_too_large; /* so nothing else is known */
    size_t freedom;    /* the number of residuals, less that of the parameters which they fix */
} vmin_fit_summary;

/* Standard errors: the roots of the diagonal of s^2 (J'J)^-1, with s^2 = |r|^2/freedom. A parameter
 * on a bound counts as a constant: its own error is NaN, or 0 if its bounds coincide. One that the
 * data cannot tell from others has an infinite error, as have all if there is no freedom. */
vmin_error vmin_standard_errors(vmin_problem *problem, const double *x, double *errors,
                                vmin_fit_summary *summary);

/* Whether r is zero, but for rounding and for a relative error of about `tolerance` in x. */
vmin_error vmin_is_root(vmin_problem *problem, const double *x, double tolerance, bool *is_root);

#endif
