/* Looks for a lower point near a stationary one, where the curvature cannot vouch for it. */
#ifndef VMIN_PROBE_H
#define VMIN_PROBE_H

#include "core/linalg/lanczos.h"
#include "core/solver.h"

/* Curvature below this share of M is what a flat direction shows just off its minimum. */
#define VMIN_FLAT 1e-6

/* If there is one, sets s->escaping, and s->direction and s->gamma to reach it. *centre gets the
 * curvature at the iterate. When `stuck`, any decrease counts; otherwise only one well beyond
 * what Newton's step predicts. */
vmin_error vmin_probe(vmin_solver *s, bool stuck, vmin_spectrum *centre);

#endif
