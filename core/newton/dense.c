#include "core/newton/solvers.h"

#include "core/hessian.h"
#include "core/linalg/dense.h"

#include <math.h>

/* A shift this small mends rounding in a semidefinite matrix, and leaves the step Newton's. */
static const double SLIGHT_SHIFT = 1e-10;

/* Weights for the shift, in the units of the diagonal, so that the scale of an unknown does not
 * matter. A row whose diagonal is lost beside the rest is weighted so that a shift of 1 moves it by
 * its own size. */
static void weigh_rows(const vmin_solver *s, double *weights)
{
    const size_t n = s->space->size;
    const double *a = s->hessian.matrix;
    for (size_t i = 0; i < n; i++) {
        const double size = vmin_size_here(s, i), own = fabs(a[i * n + i]);
        double others = fabs(s->here.g[i]) / size;
        for (size_t j = 0; j < n; j++)
            if (fabs(a[i * n + j]) > 1e4 * sqrt(own) * sqrt(fabs(a[j * n + j])))
                others = fmax(others, fabs(a[i * n + j]) * vmin_size_here(s, j) / size);
        weights[i] = own > 1e-8 * others ? own : others > 0 ? others : 1;
    }
}

static bool factorise_shifted(vmin_solver *s, const double *weights, double shift)
{
    const size_t n = s->space->size;
    const vmin_space square = {s->space->context, n * n};
    vmin_copy(&square, s->hessian.matrix, s->hessian.factor);
    for (size_t i = 0; weights && i < n; i++) s->hessian.factor[i * n + i] += shift * weights[i];
    return vmin_dense_cholesky(n, s->hessian.factor) == n;
}

/* Drops entries that are not finite, so that the rest can still steer. */
static bool drop_wild_entries(vmin_solver *s)
{
    bool dropped = false;
    for (size_t k = 0; k < s->space->size * s->space->size; k++) {
        if (isfinite(s->hessian.matrix[k])) continue;
        s->hessian.matrix[k] = 0;
        s->hessian.formed = false;
        dropped = true;
    }
    return dropped;
}

/* Finds the least shift that factorises to within a factor of 2, and then doubles it, to stay
 * clear of a singular matrix. */
static double factorise_modified(vmin_solver *s, double *weights)
{
    double fails = SLIGHT_SHIFT / 100, works = 1e9 * (double)s->space->size;
    weigh_rows(s, weights);
    while (works > 2 * fails) {
        const double shift = sqrt(fails * works);
        *(factorise_shifted(s, weights, shift) ? &works : &fails) = shift;
    }
    return factorise_shifted(s, weights, 2 * works) ? 2 * works : NAN;
}

vmin_error vmin_newton_factorise(vmin_solver *s)
{
    vmin_newton_step *step = &s->newton;
    const vmin_error error = vmin_hessian_form(s);
    if (error) return error;
    const bool wild = drop_wild_entries(s);
    const double shift = factorise_shifted(s, NULL, 0) ? 0 : factorise_modified(s, step->d);
    vmin_copy(s->space, vmin_newton_right_side(s), step->d);
    if (!isnan(shift)) vmin_dense_solve(s->space->size, s->hessian.factor, step->d);
    step->modified = wild || !(shift <= SLIGHT_SHIFT);
    step->accurate = step->solved = true;
    return VMIN_OK;
}
