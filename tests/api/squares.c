/* Least squares, with each kind of Jacobian. */
#include "tests/api/fixture.h"

#include <math.h>

static const size_t ROW_START[] = {0, 1, 3}, COLUMN[] = {0, 0, 1};

static int sparse_jacobian(void *data, size_t n, const double *x, double *out)
{
    (void)n;
    out[0] = -1;
    out[1] = -20 * x[0];
    out[2] = data ? 11 : 10;
    return 0;
}

static int fenced_residuals(void *data, size_t n, const double *x, double *out)
{
    return x[0] > *(const double *)data ? 1 : valley_residuals(NULL, n, x, out);
}

static vmin_run *squares(int way, double *fence)
{
    vmin_run *run = bare_valley();
    vmin_run_set_residuals(run, 2, fenced_residuals, fence);
    vmin_run_set_bounds(run, NULL, (const double[]){*fence, INFINITY});
    if (way == 1) vmin_run_set_jacobian(run, valley_jacobian, NULL);
    if (way == 2) vmin_run_set_sparse_jacobian(run, ROW_START, COLUMN, sparse_jacobian, NULL);
    return run;
}

static void each_jacobian_finds_the_root(void)
{
    double fence = INFINITY;
    for (int way = 0; way < 3; way++) {
        vmin_run *run = squares(way, &fence);
        const vmin_outcome *outcome = converge(run);
        CU_ASSERT_STRING_EQUAL(outcome->derivatives, way ? "given" : "differences");
        ASSERT_NEAR(outcome->history_value[0], 12.1, 1e-12);
        finish_at(run, 1, 1, 1e-8);
    }
}

static void each_jacobian_keeps_within_bounds(void)
{
    double fence = 0.5;
    for (int way = 0; way < 3; way++) {
        vmin_run *run = squares(way, &fence);
        const vmin_outcome *outcome = converge(run);
        ASSERT_NEAR(outcome->residual_norm, 0.5, 1e-12);
        CU_ASSERT_FATAL(outcome->note_count > 0 && !outcome->standard_errors);
        assert_says(outcome->notes[outcome->note_count - 1], "not a root: |r| = 0.5.");
        finish_at(run, 0.5, 0.25, 1e-8);
    }
}

static int line_misses(void *data, size_t n, const double *x, double *out)
{
    (void)data, (void)n;
    for (int t = -1; t <= 1; t++) out[t + 1] = x[0] + x[1] * t - (t == 0 ? 3 : t);
    return 0;
}

/* The residuals are 1, -2 and 1, with one degree of freedom, and J'J = diag(3, 2). */
static void a_fit_has_standard_errors(void)
{
    vmin_run *run = bare_valley();
    vmin_run_set_residuals(run, 3, line_misses, NULL);
    vmin_run_set_choice(run, "method", "gauss_newton");
    const double *errors = converge(run)->standard_errors;
    CU_ASSERT_PTR_NOT_NULL(errors);
    for (int k = 0; errors && k < 2; k++) ASSERT_NEAR(errors[k], sqrt(6.0 / (3 - k)), 1e-8);
    finish_at(run, 1, 1, 1e-8);
}

enum { NODES = 400 };

/* Second differences of x, less those of the parabola i (n + 1 - i)/n^2. */
static int string_residuals(void *data, size_t n, const double *x, double *out)
{
    ++*(int *)data;
    for (size_t i = 0; i < n; i++)
        out[i] = 2 * x[i] - (i ? x[i - 1] : 0) - (i + 1 < n ? x[i + 1] : 0) - 2.0 / NODES / NODES;
    return 0;
}

static int string_jacobian(void *data, size_t n, const double *x, double *out)
{
    (void)data, (void)x;
    for (size_t k = 0; k < 3 * n - 2; k++) out[k] = k % 3 ? -1 : 2;
    return 0;
}

static int limit_calls(void *data, const vmin_iterate *iterate)
{
    if (iterate->iteration == 1) ASSERT_WITHIN(*(const int *)data, 1, 100);
    return 0;
}

static void a_stiff_sparse_system_is_preconditioned(void)
{
    size_t row_start[NODES + 1] = {0}, column[3 * NODES], count = 0;
    for (size_t i = 0; i < NODES; row_start[++i] = count)
        for (size_t j = i ? i - 1 : 0; j <= i + 1 && j < NODES; j++) column[count++] = j;
    const double flat[NODES] = {0};
    int calls = 0;
    vmin_run *run = vmin_run_new(NODES, flat);
    vmin_run_set_residuals(run, NODES, string_residuals, &calls);
    vmin_run_set_sparse_jacobian(run, row_start, column, string_jacobian, NULL);
    vmin_run_set_choice(run, "method", "newton");
    vmin_run_set_on_step(run, limit_calls, &calls);
    ASSERT_NEAR(converge(run)->x[199], 200.0 * 201 / NODES / NODES, 1e-8);
    vmin_run_free(run);
}

static void refuse_pattern(const size_t *row_start, const size_t *column, const char *words)
{
    double fence = INFINITY;
    vmin_run *run = squares(0, &fence);
    vmin_run_set_sparse_jacobian(run, row_start, column, sparse_jacobian, &fence);
    finish_refused(run, VMIN_BAD_INPUT, words);
}

static void bad_jacobians_are_refused(void)
{
    refuse_pattern(NULL, COLUMN, "`row_start` is NULL");
    refuse_pattern(ROW_START, NULL, "`column` is NULL");
    refuse_pattern((const size_t[]){1, 2, 4}, COLUMN, "row_start[0] must be 0");
    refuse_pattern((const size_t[]){0, 2, 1}, COLUMN, "row_start[2] is 1");
    refuse_pattern(ROW_START, (const size_t[]){0, 0, 2}, "column[2] is 2");
    refuse_pattern(ROW_START, (const size_t[]){0, 1, 1}, "column[2] is 1");
    refuse_pattern(ROW_START, COLUMN, "by the given Jacobian, gradient[1] is -48.4");
    double fence = INFINITY;
    vmin_run *run = squares(2, &fence);
    vmin_run_set_residuals(run, 3, valley_residuals, NULL);
    finish_refused(run, VMIN_BAD_INPUT, "has 2 rows, so there cannot be 3 residuals");
    run = bare_valley();
    vmin_run_set_sparse_jacobian(run, ROW_START, COLUMN, sparse_jacobian, NULL);
    finish_refused(run, VMIN_OUT_OF_ORDER, "set the residuals before");
}

static void a_residual_that_is_not_written_is_refused(void)
{
    vmin_run *run = bare_valley();
    vmin_run_set_residuals(run, 3, valley_residuals, NULL);
    finish_refused(run, VMIN_BAD_INPUT, "f is NaN at the start");
}

const test_case api_squares[] = {
    {"each Jacobian finds the root", each_jacobian_finds_the_root},
    {"each Jacobian keeps within bounds", each_jacobian_keeps_within_bounds},
    {"a fit has standard errors", a_fit_has_standard_errors},
    {"a stiff sparse system is preconditioned", a_stiff_sparse_system_is_preconditioned},
    {"bad Jacobians are refused", bad_jacobians_are_refused},
    {"a residual that is not written is refused", a_residual_that_is_not_written_is_refused},
    {NULL, NULL}};
