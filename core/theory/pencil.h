/* The pencil F' - t T of a field, through the problem's preconditioner B. The work does not grow
 * with M/m, as that of Lanczos does. F' is as it is linearised now. */
#ifndef VMIN_PENCIL_H
#define VMIN_PENCIL_H

#include "core/solver.h"

bool vmin_has_pencil(const vmin_solver *s);

/* Readies B for the entries that F' keeps. Call it before the rest. */
void vmin_pencil_begin(vmin_solver *s);

/* out = B r, and out = T h. The first serves as an operator on the solver. */
vmin_error vmin_pencil_precondition(void *solver, const double *r, double *out);
vmin_error vmin_pencil_metric(vmin_solver *s, const double *h, double *out);

typedef enum {
    VMIN_ABOVE,    /* unless a random load had under a thousandth of its share along some mode */
    VMIN_BELOW,    /* along `direction` */
    VMIN_UNSETTLED /* F' - floor T is nearly singular, or B is poor */
} vmin_side;

/* Whether every curvature is above `floor`. `work` has room for three vectors. */
vmin_error vmin_pencil_compare(vmin_solver *s, double floor, double *work, double *direction,
                               vmin_side *side);

#endif
