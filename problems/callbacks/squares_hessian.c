/* F' h = J'J h + (dJ/dh)' r. Only the second term is differenced, so the error vanishes with r.
 * Differences of the whole gradient would drown the small eigenvalues of J'J. */
#include "problems/callbacks/squares.h"
#include "problems/kernel/differences.h"

#include <math.h>

/* Relative to each entry's scale: the cube root of the rounding. */
static const double STEP = 6e-6;

static double reach(const vmin_called *called, const double *x, size_t k)
{
    const vmin_sampled_function sizes = {.typical = called->given->start};
    return STEP * vmin_entry_scale(&sizes, x, k);
}

/* Close to a bound, the driver's own differences know which way they may go. */
static bool has_room(const vmin_called *called, const double *x)
{
    const vmin_callbacks *given = called->given;
    for (size_t k = 0; given->lower && k < given->size; k++)
        if (fmin(x[k] - given->lower[k], given->upper[k] - x[k]) <= 2 * reach(called, x, k))
            return false;
    return true;
}

static vmin_error linearise(vmin_problem *problem, const double *x, bool *available)
{
    vmin_called *called = (vmin_called *)problem;
    struct vmin_squares *squares = called->squares;
    const vmin_space twice = {problem->space.context, 2 * problem->space.size};
    squares->factorised = *available = false;
    if (!has_room(called, x)) return VMIN_OK;
    vmin_error error = vmin_reserve(&problem->space, &called->linearised);
    if (!error) error = vmin_reserve(&squares->rows, &squares->image);
    if (!error) error = vmin_reserve(&twice, &squares->ends);
    if (!error) error = vmin_squares_keep(called, x, true, &squares->centre);
    if (error) return error;
    vmin_copy(&problem->space, x, called->linearised);
    *available = isfinite(vmin_largest(&squares->rows, squares->centre.r));
    return VMIN_OK;
}

/* out = J(x + t h)' r(x). Outside the domain the centre stands in, and *t becomes 0. */
static vmin_error pull_back(vmin_called *called, const double *h, double *t, double *out)
{
    const struct vmin_squares *squares = called->squares;
    vmin_add(&called->problem.space, called->linearised, *t, h, out);
    const vmin_error error = vmin_squares_bring(called, out, true);
    if (error) return error;
    if (!isfinite(vmin_largest(&squares->rows, squares->last.r))) *t = 0;
    const vmin_kept *end = *t == 0 ? &squares->centre : &squares->last;
    vmin_matrix_transposed_product(squares->rows.context, &end->jacobian, squares->centre.r, out);
    return VMIN_OK;
}

static vmin_error multiply(vmin_problem *problem, const double *h, double *out)
{
    vmin_called *called = (vmin_called *)problem;
    const struct vmin_squares *squares = called->squares;
    const vmin_space *space = &problem->space;
    double *ahead = squares->ends, *behind = ahead + space->size, forward = INFINITY;
    for (size_t k = 0; k < space->size; k++)
        forward = fmin(forward, reach(called, called->linearised, k) / fabs(h[k]));
    vmin_matrix_product(space->context, &squares->centre.jacobian, h, squares->image);
    vmin_matrix_transposed_product(space->context, &squares->centre.jacobian, squares->image, out);
    if (!(forward > 0 && isfinite(forward))) return VMIN_OK;
    double backward = -forward;
    vmin_error error = pull_back(called, h, &forward, ahead);
    if (!error) error = pull_back(called, h, &backward, behind);
    vmin_add(space, ahead, -1, behind, ahead);
    vmin_add(space, out, 1 / (forward - backward), ahead, out);
    return error;
}

/* By the inverse of J'J. */
static vmin_error precondition(vmin_problem *problem, const double *x, const double *r, double *out)
{
    struct vmin_squares *squares = ((vmin_called *)problem)->squares;
    vmin_damped *damped = &squares->damped;
    (void)x;
    if (!squares->factorised) {
        vmin_error error =
            vmin_damped_take(squares->rows.context, &squares->centre.jacobian, NULL, damped);
        if (!error) error = vmin_damped_pin(damped, NULL);
        if (!error) error = vmin_damped_factorise(damped, NULL, 0);
        if (error) return error;
    }
    squares->factorised = true;
    vmin_copy(&problem->space, r, out);
    return vmin_damped_invert(damped, out);
}

void vmin_squares_hessian(vmin_called *called)
{
    called->operations.linearise = linearise;
    called->operations.hessian_product = multiply;
    called->operations.precondition = precondition;
}
