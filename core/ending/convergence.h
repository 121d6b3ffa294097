/* Whether an iterate is within the tolerance of a stationary point, by Newton's step. */
#ifndef VMIN_CONVERGENCE_H
#define VMIN_CONVERGENCE_H

#include "core/solver.h"

/* Once the method has its direction. If the iterate is that near, it is examined. */
vmin_error vmin_test_convergence(vmin_solver *s);

#endif
