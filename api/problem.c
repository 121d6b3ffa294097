/* The calls that describe the problem. */
#include "api/run.h"

#include <math.h>

vmin_code vmin_run_set_functional(vmin_run *run, vmin_callback *functional, void *data)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (!code) run->given.functional = (vmin_closure){functional, data};
    return code;
}

vmin_code vmin_run_set_gradient(vmin_run *run, vmin_callback *gradient, void *data)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (!code) run->given.gradient = (vmin_closure){gradient, data};
    return code;
}

vmin_code vmin_run_set_functional_and_gradient(vmin_run *run, vmin_joint_callback *both, void *data)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (code) return code;
    run->given.joint.call = both;
    run->given.joint.data = data;
    return VMIN_SUCCESS;
}

vmin_code vmin_run_set_hessian(vmin_run *run, vmin_callback *hessian, void *data)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (!code) run->given.hessian = (vmin_closure){hessian, data};
    return code;
}

vmin_code vmin_run_set_hessian_product(vmin_run *run, vmin_product_callback *product, void *data)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (code) return code;
    run->given.product.call = product;
    run->given.product.data = data;
    return VMIN_SUCCESS;
}

vmin_code vmin_run_set_residuals(vmin_run *run, size_t count, vmin_callback *residuals, void *data)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (code) return code;
    if (residuals && count == 0)
        return vmin_refuse_run(run, VMIN_BAD_INPUT,
                               "the `count` of residuals must be 1 or more, not 0");
    if (residuals && run->given.pattern.row_start && count != run->given.pattern.rows)
        return vmin_refuse_run(run, VMIN_BAD_INPUT,
                               "the sparse Jacobian has %zu rows, so there cannot be %zu residuals",
                               run->given.pattern.rows, count);
    run->given.residuals = (vmin_closure){residuals, data};
    run->given.residual_count = residuals ? count : 0;
    return VMIN_SUCCESS;
}

vmin_code vmin_run_set_jacobian(vmin_run *run, vmin_callback *jacobian, void *data)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (code) return code;
    vmin_matrix_release(&run->given.pattern);
    run->given.jacobian = (vmin_closure){jacobian, data};
    return VMIN_SUCCESS;
}

static vmin_code check_pattern(vmin_run *run, const size_t *row_start, const size_t *column)
{
    const size_t rows = run->given.residual_count, n = run->given.size;
    if (rows == 0)
        return vmin_refuse_run(run, VMIN_OUT_OF_ORDER,
                               "set the residuals before a sparse Jacobian");
    if (!row_start || !column)
        return vmin_refuse_run(run, VMIN_BAD_INPUT, "`%s` is NULL",
                               column ? "row_start" : "column");
    if (row_start[0] != 0)
        return vmin_refuse_run(run, VMIN_BAD_INPUT, "row_start[0] must be 0, not %zu",
                               row_start[0]);
    for (size_t i = 0; i < rows; i++)
        if (row_start[i + 1] < row_start[i] || row_start[i + 1] - row_start[i] > n)
            return vmin_refuse_run(
                run, VMIN_BAD_INPUT,
                "row_start[%zu] is %zu, but must be 0 to %zu above the one before", i + 1,
                row_start[i + 1], n);
    for (size_t i = 0; i < rows; i++)
        for (size_t k = row_start[i]; k < row_start[i + 1]; k++)
            if (column[k] >= n || (k > row_start[i] && column[k] <= column[k - 1]))
                return vmin_refuse_run(
                    run, VMIN_BAD_INPUT,
                    "column[%zu] is %zu, but must be below %zu, and rise along its "
                    "row",
                    k, column[k], n);
    return VMIN_SUCCESS;
}

vmin_code vmin_run_set_sparse_jacobian(vmin_run *run, const size_t *row_start, const size_t *column,
                                       vmin_callback *jacobian, void *data)
{
    vmin_code code = vmin_admit_setting(run, __func__);
    if (code) return code;
    if (!jacobian) return vmin_run_set_jacobian(run, NULL, NULL);
    if (check_pattern(run, row_start, column)) return run->error;
    vmin_matrix pattern = {0};
    code = vmin_adopt_error(
        run, &run->context,
        vmin_copy_pattern(&run->context, &run->given, row_start, column, &pattern));
    if (code) return code;
    vmin_run_set_jacobian(run, jacobian, data);
    run->given.pattern = pattern;
    return VMIN_SUCCESS;
}

static double bound_at(const double *bounds, size_t k, double none)
{
    return bounds ? bounds[k] : none;
}

static vmin_code check_bounds(vmin_run *run, const double *lower, const double *upper)
{
    for (size_t k = 0; k < run->given.size; k++) {
        const double low = bound_at(lower, k, -INFINITY), high = bound_at(upper, k, INFINITY);
        if (!(low < INFINITY))
            return vmin_refuse_run(run, VMIN_BAD_INPUT, "lower[%zu] cannot be %g", k, fabs(low));
        if (!(high > -INFINITY))
            return vmin_refuse_run(run, VMIN_BAD_INPUT, "upper[%zu] cannot be %g", k, high);
        if (low > high)
            return vmin_refuse_run(run, VMIN_BAD_INPUT,
                                   "the bounds cross: lower[%zu] is %.15g, but upper[%zu] is %.15g",
                                   k, low, k, high);
    }
    return VMIN_SUCCESS;
}

vmin_code vmin_run_set_bounds(vmin_run *run, const double *lower, const double *upper)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (code) return code;
    if (check_bounds(run, lower, upper)) return run->error;
    vmin_callbacks *given = &run->given;
    const vmin_space space = {&run->context, given->size};
    vmin_error error = vmin_reserve(&space, &given->lower);
    if (!error) error = vmin_reserve(&space, &given->upper);
    bool any = false;
    for (size_t k = 0; !error && k < given->size; k++) {
        given->lower[k] = bound_at(lower, k, -INFINITY);
        given->upper[k] = bound_at(upper, k, INFINITY);
        any = any || isfinite(given->lower[k]) || isfinite(given->upper[k]);
    }
    if (!any) {
        vmin_free(given->lower);
        vmin_free(given->upper);
        given->lower = given->upper = NULL;
    }
    return vmin_adopt_error(run, &run->context, error);
}
