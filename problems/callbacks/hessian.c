/* A given second derivative. Without one, the driver differences the gradient. */
#include "problems/callbacks/parts.h"

#include <math.h>
#include <string.h>

static vmin_error linearise_rows(vmin_problem *problem, const double *x, bool *available)
{
    vmin_called *called = (vmin_called *)problem;
    const vmin_closure *hessian = &called->given->hessian;
    const size_t n = problem->space.size;
    bool outside = false;
    if (called->linearised)
        memset(called->linearised, 0, n * n * sizeof *x);
    else
        called->linearised = vmin_allocate(problem->space.context, n, n * sizeof *x);
    if (!called->linearised) return VMIN_ERROR_MEMORY;
    const int code = hessian->call(hessian->data, n, x, called->linearised);
    const vmin_error error =
        vmin_callback_verdict(problem->space.context, "hessian", code, &outside);
    const vmin_space square = {problem->space.context, n * n};
    *available = !outside && isfinite(vmin_largest(&square, called->linearised));
    if (!error && !*available)
        vmin_note(square.context, "where `hessian` was not finite, it was found by differences");
    return error;
}

static vmin_error multiply_rows(vmin_problem *problem, const double *h, double *out)
{
    const size_t n = problem->space.size;
    const vmin_matrix rows = {n, n, .value = ((const vmin_called *)problem)->linearised};
    vmin_matrix_product(problem->space.context, &rows, h, out);
    return VMIN_OK;
}

static vmin_error give_rows(vmin_problem *problem, double *rows)
{
    const vmin_space square = {problem->space.context, problem->space.size * problem->space.size};
    vmin_copy(&square, ((const vmin_called *)problem)->linearised, rows);
    return VMIN_OK;
}

static vmin_error keep_point(vmin_problem *problem, const double *x, bool *available)
{
    double **point = &((vmin_called *)problem)->linearised;
    *available = true;
    if (vmin_reserve(&problem->space, point)) return VMIN_ERROR_MEMORY;
    vmin_copy(&problem->space, x, *point);
    return VMIN_OK;
}

static vmin_error call_product(vmin_problem *problem, const double *h, double *out)
{
    const vmin_called *called = (const vmin_called *)problem;
    const vmin_callbacks *given = called->given;
    const int code =
        given->product.call(given->product.data, given->size, called->linearised, h, out);
    const vmin_space *space = &problem->space;
    const vmin_error error = vmin_callback_verdict(space->context, "hessian_product", code, NULL);
    if (error || isfinite(vmin_largest(space, out)) || !isfinite(vmin_largest(space, h)))
        return error;
    return vmin_fail(space->context, VMIN_ERROR_INPUT,
                     "`hessian_product` gave an entry that is not finite");
}

void vmin_called_hessian(vmin_called *called)
{
    vmin_operations *operations = &called->operations;
    if (called->given->hessian.call) {
        operations->linearise = linearise_rows;
        operations->hessian_product = multiply_rows;
        operations->hessian_matrix = give_rows;
    } else if (called->given->product.call) {
        operations->linearise = keep_point;
        operations->hessian_product = call_product;
    }
    called->problem.hessian_given = operations->linearise != NULL;
}
