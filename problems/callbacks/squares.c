/* Half the sum of the squares of residuals, with a given Jacobian or a differenced one. */
#include "problems/callbacks/squares.h"
#include "core/feasible.h"
#include "problems/fit/jacobian.h"
#include "problems/kernel/differences.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

vmin_error vmin_copy_pattern(vmin_context *context, const vmin_callbacks *given,
                             const size_t *row_start, const size_t *column, vmin_matrix *a)
{
    const size_t rows = given->residual_count;
    const vmin_error error = vmin_matrix_sparse(context, rows, given->size, row_start[rows], a);
    if (error) {
        vmin_matrix_release(a);
        return error;
    }
    memcpy(a->row_start, row_start, (rows + 1) * sizeof *row_start);
    memcpy(a->column, column, row_start[rows] * sizeof *column);
    return VMIN_OK;
}

/* Outside the domain r[0] is NaN. So is an entry that the callback does not write. */
static vmin_error call_residuals(void *data, const double *x, double *r)
{
    const vmin_called *called = data;
    const vmin_closure *residuals = &called->given->residuals;
    bool outside = false;
    for (size_t i = 0; i < called->problem.residual_count; i++) r[i] = NAN;
    if (!vmin_is_feasible(&called->problem, x)) return VMIN_OK;
    const int code = residuals->call(residuals->data, called->given->size, x, r);
    const vmin_error error =
        vmin_callback_verdict(called->problem.space.context, "residuals", code, &outside);
    if (outside) r[0] = NAN;
    return error;
}

static vmin_error difference_jacobian(vmin_called *called, struct vmin_squares *at)
{
    const vmin_callbacks *given = called->given;
    const vmin_sampled_function sizes = {.typical = given->start};
    double *scale = NULL;
    if (vmin_reserve(&called->problem.space, &scale)) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < given->size; k++)
        if (!vmin_is_pinned(given, k)) scale[k] = vmin_entry_scale(&sizes, at->x, k);
    const vmin_sampled_residuals f = {at->rows.context, call_residuals, called,
                                      at->rows.size,    given->size,    scale};
    const vmin_error error = vmin_difference_jacobian(&f, at->x, at->last.r, &at->last.jacobian,
                                                      &called->difference_error);
    if (!isfinite(called->difference_error)) at->last.r[0] = NAN;
    vmin_free(scale);
    return error;
}

static vmin_error clear_jacobian(const vmin_called *called, vmin_matrix *j)
{
    const vmin_callbacks *given = called->given;
    vmin_context *context = called->problem.space.context;
    if (j->value) {
        memset(j->value, 0, vmin_matrix_row_start(j, j->rows) * sizeof *j->value);
        return VMIN_OK;
    }
    if (!given->pattern.row_start)
        return vmin_matrix_dense(context, given->residual_count, given->size, j);
    return vmin_copy_pattern(context, given, given->pattern.row_start, given->pattern.column, j);
}

static vmin_error call_jacobian(vmin_called *called, struct vmin_squares *at)
{
    const vmin_closure *jacobian = &called->given->jacobian;
    bool outside = false;
    vmin_error error = clear_jacobian(called, &at->last.jacobian);
    if (error) return error;
    const int code =
        jacobian->call(jacobian->data, called->given->size, at->x, at->last.jacobian.value);
    error = vmin_callback_verdict(at->rows.context, "jacobian", code, &outside);
    if (outside) at->last.r[0] = NAN;
    return error;
}

vmin_error vmin_squares_bring(vmin_called *called, const double *x, bool with_jacobian)
{
    struct vmin_squares *at = called->squares;
    vmin_error error = vmin_reserve(&called->problem.space, &at->x);
    if (!error) error = vmin_reserve(&at->rows, &at->last.r);
    if (!error && !(at->has_r && memcmp(at->x, x, called->given->size * sizeof *x) == 0)) {
        vmin_copy(&called->problem.space, x, at->x);
        error = call_residuals(called, x, at->last.r);
        at->has_r = !error;
        at->has_jacobian = false;
    }
    if (error || !with_jacobian || at->has_jacobian ||
        !isfinite(vmin_largest(&at->rows, at->last.r)))
        return error;
    error = (called->given->jacobian.call ? call_jacobian : difference_jacobian)(called, at);
    at->has_jacobian = !error;
    return error;
}

static vmin_error evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    const struct vmin_squares *at = ((vmin_called *)problem)->squares;
    const vmin_error error = vmin_squares_bring((vmin_called *)problem, x, g != NULL);
    if (error) return error;
    *f = (vmin_value){vmin_dot(&at->rows, at->last.r, at->last.r) / 2, 0};
    if (g && at->has_jacobian)
        vmin_matrix_transposed_product(at->rows.context, &at->last.jacobian, at->last.r, g);
    return VMIN_OK;
}

vmin_error vmin_squares_keep(vmin_called *called, const double *x, bool with_jacobian,
                             vmin_kept *kept)
{
    struct vmin_squares *at = called->squares;
    vmin_error error = vmin_squares_bring(called, x, with_jacobian);
    if (!error) error = vmin_reserve(&at->rows, &kept->r);
    if (!error) vmin_copy(&at->rows, at->last.r, kept->r);
    if (error || !with_jacobian) return error;
    const vmin_matrix spent = kept->jacobian;
    kept->jacobian = at->last.jacobian;
    at->last.jacobian = spent;
    at->has_jacobian = false;
    return VMIN_OK;
}

static vmin_error lend(vmin_problem *problem, const double *x, const double **r,
                       const vmin_matrix **jacobian)
{
    vmin_called *called = (vmin_called *)problem;
    vmin_kept *lent = &called->squares->lent;
    const vmin_error error = vmin_squares_keep(called, x, jacobian != NULL, lent);
    *r = lent->r;
    if (jacobian) *jacobian = &lent->jacobian;
    return error;
}

vmin_error vmin_called_squares(vmin_called *called)
{
    vmin_problem *problem = &called->problem;
    vmin_context *context = problem->space.context;
    called->squares = vmin_allocate(context, 1, sizeof *called->squares);
    if (!called->squares) return VMIN_ERROR_MEMORY;
    called->squares->rows = (vmin_space){context, called->given->residual_count};
    called->operations.evaluate = evaluate;
    called->operations.residuals = lend;
    problem->residual_count = called->given->residual_count;
    problem->has_value = true;
    problem->derivatives = called->given->jacobian.call ? VMIN_GIVEN : VMIN_DIFFERENCES;
    if (problem->derivatives == VMIN_GIVEN && !problem->hessian_given) vmin_squares_hessian(called);
    if (problem->derivatives == VMIN_GIVEN)
        snprintf(problem->place.gradient, VMIN_PLACE_SIZE, "by the given Jacobian, ");
    else
        vmin_note(context, "no Jacobian was given, so it was found by differences, which is slower "
                           "and less accurate");
    return VMIN_OK;
}

void vmin_called_release_squares(vmin_called *called)
{
    struct vmin_squares *squares = called->squares;
    if (!squares) return;
    vmin_free(squares->x);
    vmin_kept *const kept[] = {&squares->last, &squares->lent, &squares->centre};
    for (size_t k = 0; k < 3; k++) {
        vmin_free(kept[k]->r);
        vmin_matrix_release(&kept[k]->jacobian);
    }
    vmin_free(squares->image);
    vmin_free(squares->ends);
    vmin_damped_release(&squares->damped);
    vmin_free(squares);
}
