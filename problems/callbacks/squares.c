/* Half the sum of the squares of residuals, with a given Jacobian or a differenced one. */
#include "core/feasible.h"
#include "problems/callbacks/parts.h"
#include "problems/kernel/differences.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Relative to an entry's scale: near the cube root of the rounding. */
static const double STEP = 0x1p-18;
enum { MOST_RETREATS = 6, RETREAT = 16 };

/* What is known at one point. */
typedef struct {
    double *x, *r;
    vmin_matrix jacobian;
    bool has_r, has_jacobian;
} sample;

/* `lent` is in a method's hands, while evaluations go on in `work`. */
struct vmin_squares {
    vmin_space rows;
    sample work, lent;
    double *near, *far; /* r at the nodes of a difference */
};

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
static vmin_error call_residuals(vmin_called *called, const double *x, double *r)
{
    const vmin_closure *residuals = &called->given->residuals;
    bool outside = false;
    for (size_t i = 0; i < called->problem.residual_count; i++) r[i] = NAN;
    const int code = residuals->call(residuals->data, called->given->size, x, r);
    const vmin_error error =
        vmin_callback_verdict(called->problem.space.context, "residuals", code, &outside);
    if (outside) r[0] = NAN;
    return error;
}

/* r with entry k moved by `step`, if that is inside the bounds and the domain. */
static vmin_error call_aside(vmin_called *called, size_t k, double step, double *r, bool *inside)
{
    double *x = called->nudged;
    const double centre = x[k];
    x[k] = centre + step;
    *inside = vmin_is_feasible(&called->problem, x);
    const vmin_error error = *inside ? call_residuals(called, x, r) : VMIN_OK;
    x[k] = centre;
    *inside = *inside && !error && isfinite(vmin_largest(&called->squares->rows, r));
    return error;
}

/* Column k, from the parabola through r at 0, a and b. */
static vmin_error try_nodes(vmin_called *called, sample *at, size_t k, double a, double b,
                            bool *done)
{
    const struct vmin_squares *squares = called->squares;
    vmin_error error = call_aside(called, k, a, squares->near, done);
    if (*done) error = call_aside(called, k, b, squares->far, done);
    for (size_t i = 0; *done && i < squares->rows.size; i++) {
        const double to_a = (squares->near[i] - at->r[i]) / a;
        const double to_b = (squares->far[i] - at->r[i]) / b;
        at->jacobian.value[i * at->jacobian.columns + k] = to_a + (to_b - to_a) * (a / (a - b));
    }
    return error;
}

/* Central, or one-sided at an edge. An entry that its bounds pin keeps a column of zeros. */
static vmin_error difference_column(vmin_called *called, sample *at, size_t k)
{
    const vmin_callbacks *given = called->given;
    const vmin_sampled_function scales = {.typical = given->start};
    double h = ldexp(STEP, ilogb(vmin_entry_scale(&scales, at->x, k)));
    bool done = given->lower && given->lower[k] == given->upper[k];
    vmin_error error = VMIN_OK;
    for (int retreat = 0; retreat < MOST_RETREATS && !done && !error; retreat++) {
        error = try_nodes(called, at, k, h, -h, &done);
        if (!done && !error) error = try_nodes(called, at, k, h, 2 * h, &done);
        if (!done && !error) error = try_nodes(called, at, k, -h, -2 * h, &done);
        h /= RETREAT;
    }
    if (!done) at->jacobian.value[k] = NAN;
    return error;
}

static vmin_error difference_jacobian(vmin_called *called, sample *at)
{
    struct vmin_squares *squares = called->squares;
    vmin_error error = vmin_reserve(&called->problem.space, &called->nudged);
    if (!error) error = vmin_reserve(&squares->rows, &squares->near);
    if (!error) error = vmin_reserve(&squares->rows, &squares->far);
    if (!error) vmin_copy(&called->problem.space, at->x, called->nudged);
    for (size_t k = 0; !error && k < called->given->size; k++)
        error = difference_column(called, at, k);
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

static vmin_error find_jacobian(vmin_called *called, sample *at)
{
    const vmin_closure *jacobian = &called->given->jacobian;
    bool outside = false;
    vmin_error error = clear_jacobian(called, &at->jacobian);
    if (error || !isfinite(vmin_largest(&called->squares->rows, at->r))) return error;
    if (!jacobian->call) return difference_jacobian(called, at);
    const int code = jacobian->call(jacobian->data, called->given->size, at->x, at->jacobian.value);
    error = vmin_callback_verdict(called->problem.space.context, "jacobian", code, &outside);
    if (outside) at->r[0] = NAN;
    return error;
}

static bool is_at(const vmin_called *called, const sample *at, const double *x)
{
    return at->has_r && memcmp(at->x, x, called->given->size * sizeof *x) == 0;
}

static vmin_error bring(vmin_called *called, sample *at, const double *x, bool with_jacobian)
{
    vmin_error error = vmin_reserve(&called->problem.space, &at->x);
    if (!error) error = vmin_reserve(&called->squares->rows, &at->r);
    if (!error && !is_at(called, at, x)) {
        vmin_copy(&called->problem.space, x, at->x);
        error = call_residuals(called, x, at->r);
        at->has_r = !error;
        at->has_jacobian = false;
    }
    if (error || !with_jacobian || at->has_jacobian) return error;
    error = find_jacobian(called, at);
    at->has_jacobian = !error;
    return error;
}

static vmin_error evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    vmin_called *called = (vmin_called *)problem;
    sample *at = &called->squares->work;
    const vmin_error error = bring(called, at, x, g != NULL);
    if (error) return error;
    *f = (vmin_value){vmin_dot(&called->squares->rows, at->r, at->r) / 2, 0};
    if (g) vmin_matrix_transposed_product(problem->space.context, &at->jacobian, at->r, g);
    return VMIN_OK;
}

static vmin_error lend(vmin_problem *problem, const double *x, const double **r,
                       const vmin_matrix **jacobian)
{
    vmin_called *called = (vmin_called *)problem;
    struct vmin_squares *squares = called->squares;
    if (is_at(called, &squares->work, x) && !is_at(called, &squares->lent, x)) {
        const sample old = squares->lent;
        squares->lent = squares->work;
        squares->work = old;
    }
    const vmin_error error = bring(called, &squares->lent, x, jacobian != NULL);
    *r = squares->lent.r;
    if (jacobian) *jacobian = &squares->lent.jacobian;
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
    if (problem->derivatives == VMIN_GIVEN)
        snprintf(problem->place.gradient, VMIN_PLACE_SIZE, "by the given Jacobian, ");
    else
        vmin_note(context, "no Jacobian was given, so it was found by differences, which is slower "
                           "and less accurate");
    return VMIN_OK;
}

static void release_sample(sample *at)
{
    vmin_free(at->x);
    vmin_free(at->r);
    vmin_matrix_release(&at->jacobian);
}

void vmin_called_release_squares(vmin_called *called)
{
    struct vmin_squares *squares = called->squares;
    if (!squares) return;
    release_sample(&squares->work);
    release_sample(&squares->lent);
    vmin_free(squares->near);
    vmin_free(squares->far);
    vmin_free(squares);
}
