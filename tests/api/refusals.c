/* Each bad argument is named, even if only the last call is tested. */
#include "tests/api/fixture.h"

#include <math.h>
#include <stdint.h>

/* Makes one call on a sound run, which must then refuse to solve. */
#define REFUSES(words, setter, ...)                                                                \
    do {                                                                                           \
        vmin_run *sound = valley(NULL);                                                            \
        setter(sound, __VA_ARGS__);                                                                \
        finish_refused(sound, VMIN_BAD_INPUT, words);                                              \
    } while (0)
#define NUMBERS(...) ((const double[]){__VA_ARGS__})

static void a_null_run_is_an_error_everywhere(void)
{
    const vmin_code codes[] = {vmin_run_restart(NULL, NULL),
                               vmin_run_set_functional(NULL, valley_value, NULL),
                               vmin_run_set_gradient(NULL, valley_gradient, NULL),
                               vmin_run_set_functional_and_gradient(NULL, valley_both, NULL),
                               vmin_run_set_hessian(NULL, valley_hessian, NULL),
                               vmin_run_set_hessian_product(NULL, valley_product, NULL),
                               vmin_run_set_residuals(NULL, 2, valley_residuals, NULL),
                               vmin_run_set_jacobian(NULL, valley_jacobian, NULL),
                               vmin_run_set_sparse_jacobian(NULL, NULL, NULL, NULL, NULL),
                               vmin_run_set_bounds(NULL, NULL, NULL),
                               vmin_run_set_choice(NULL, "method", "cg"),
                               vmin_run_set_number(NULL, "tolerance", 0),
                               vmin_run_set_pair(NULL, "curvature", 1, 2),
                               vmin_run_set_metric(NULL, NULL, NULL),
                               vmin_run_set_metric_matrix(NULL, NULL),
                               vmin_run_set_on_step(NULL, NULL, NULL)};
    for (size_t k = 0; k < sizeof codes / sizeof *codes; k++)
        CU_ASSERT_EQUAL(codes[k], VMIN_BAD_INPUT);
    CU_ASSERT(!vmin_run_step(NULL) && !vmin_run_result(NULL) && !vmin_run_diagnose(NULL, NULL, 1));
    vmin_run_interrupt(NULL);
    finish_refused(NULL, VMIN_BAD_INPUT, "the run is NULL");
}

static void bad_starts(void)
{
    finish_refused(vmin_run_new(0, NUMBERS(1)), VMIN_BAD_INPUT, "`size` must be 1 or more");
    finish_refused(vmin_run_new(2, NULL), VMIN_BAD_INPUT, "must hold 2 numbers, but is NULL");
    finish_refused(vmin_run_new(SIZE_MAX, NUMBERS(1)), VMIN_OUT_OF_MEMORY, "out of memory");
    REFUSES("start[0] must be finite, not infinite", vmin_run_restart, NUMBERS(INFINITY, 1));
    REFUSES("f is infinite at the start", vmin_run_restart, NUMBERS(1e200, 1));
    vmin_run *run = vmin_run_new(2, NUMBERS(1, NAN));
    CU_ASSERT_EQUAL(vmin_run_restart(run, NULL), VMIN_BAD_INPUT);
    finish_refused(run, VMIN_BAD_INPUT, "start[1] must be finite, not NaN");
}

static void bad_options(void)
{
    REFUSES("option `tolerence`. Did you mean `tolerance`?", vmin_run_set_number, "tolerence", 0);
    REFUSES("method `newtom`. Did you mean `newton`?", vmin_run_set_choice, "method", "newtom");
    REFUSES("the name of the option is NULL", vmin_run_set_number, NULL, 0);
    REFUSES("the name of the method is NULL", vmin_run_set_choice, "method", NULL);
    REFUSES("`method` is set by vmin_run_set_choice", vmin_run_set_number, "method", 1);
    REFUSES("`curvature` is set by vmin_run_set_pair", vmin_run_set_number, "curvature", 1);
    REFUSES("`on_step` is set by vmin_run_set_on_step", vmin_run_set_choice, "on_step", "f");
    REFUSES("`tolerance` must be a number from 0 to 1", vmin_run_set_number, "tolerance", NAN);
    REFUSES("`max_iterations` must be a whole", vmin_run_set_number, "max_iterations", 0.5);
    REFUSES("0 < m <= M, not 2 and 1", vmin_run_set_pair, "curvature", 2, 1);
    REFUSES("h1 is for integrals", vmin_run_set_choice, "metric", "h1");
    REFUSES("must be symmetric", vmin_run_set_metric_matrix, NUMBERS(2, 1, 0, 2));
    REFUSES("must be positive definite", vmin_run_set_metric_matrix, NUMBERS(1, 2, 2, 1));
    REFUSES("metric[3] must be finite", vmin_run_set_metric_matrix, NUMBERS(1, 0, 0, NAN));
    REFUSES("`radius` must be finite", vmin_run_diagnose, NULL, -1);
    REFUSES("at[1] must be finite", vmin_run_diagnose, NUMBERS(0, NAN), 1);
}

static void bad_bounds(void)
{
    REFUSES("lower[1] is 3, but upper[1] is 2", vmin_run_set_bounds, NUMBERS(0, 3), NUMBERS(1, 2));
    REFUSES("lower[0] cannot be", vmin_run_set_bounds, NUMBERS(NAN, 0), NULL);
    REFUSES("lower[1] cannot be", vmin_run_set_bounds, NUMBERS(0, INFINITY), NULL);
    REFUSES("upper[0] cannot be", vmin_run_set_bounds, NULL, NUMBERS(-INFINITY, 0));
}

static void parts_that_make_no_problem(void)
{
    finish_refused(bare_valley(), VMIN_BAD_INPUT, "needs a functional");
    REFUSES("in one callback or in two", vmin_run_set_gradient, valley_gradient, NULL);
    REFUSES("residuals or a functional", vmin_run_set_residuals, 2, valley_residuals, NULL);
    REFUSES("`count` of residuals must be 1", vmin_run_set_residuals, 0, valley_residuals, NULL);
    REFUSES("a Jacobian needs its residuals", vmin_run_set_jacobian, valley_jacobian, NULL);
    vmin_run *run = valley(NULL);
    vmin_run_set_hessian(run, valley_hessian, NULL);
    vmin_run_set_hessian_product(run, valley_product, NULL);
    finish_refused(run, VMIN_BAD_INPUT, "the Hessian or its product");
}

static int wrong_gradient(void *data, size_t n, const double *x, double *out)
{
    const int code = valley_gradient(data, n, x, out);
    out[1] *= 1.1;
    return code;
}

static int wrong_hessian(void *data, size_t n, const double *x, double *out)
{
    out[3] = *(const double *)data;
    return valley_hessian(NULL, n, x, out);
}

static void wrong_derivatives_are_named_from_zero(void)
{
    double error = 50;
    vmin_run *run = bare_valley();
    vmin_run_set_functional(run, valley_value, NULL);
    vmin_run_set_gradient(run, wrong_gradient, NULL);
    finish_refused(run, VMIN_BAD_INPUT, "gradient[1] is -96.8");
    REFUSES("hessian[1][1] is 250", vmin_run_set_hessian, wrong_hessian, &error);
}

static int half_gradient(void *data, size_t n, const double *x, double *out)
{
    (void)data, (void)n;
    out[0] = x[0];
    return 0;
}

static int lost_product(void *data, size_t n, const double *x, const double *h, double *out)
{
    const int code = valley_product(data, n, x, h, out);
    out[1] = NAN;
    return code;
}

static void missing_entries_are_not_taken_for_zeros(void)
{
    double lost = NAN;
    vmin_run *run = bare_valley();
    vmin_run_set_gradient(run, half_gradient, NULL);
    finish_refused(run, VMIN_BAD_INPUT, "the gradient is not finite at the start");
    REFUSES("`hessian_product` gave an entry", vmin_run_set_hessian_product, lost_product, NULL);
    run = valley(NULL);
    vmin_run_set_hessian(run, wrong_hessian, &lost);
    assert_says(converge(run)->notes[0], "where `hessian` was not finite");
    finish_at(run, 1, 1, 1e-8);
}

static void a_restart_forgets_the_error(void)
{
    vmin_run *run = valley(NULL);
    CU_ASSERT_EQUAL(vmin_run_set_number(run, "threads", 0), VMIN_BAD_INPUT);
    CU_ASSERT_EQUAL(vmin_run_set_choice(run, "method", "cg"), VMIN_BAD_INPUT);
    assert_says(vmin_run_error_message(run), "`threads`");
    CU_ASSERT_EQUAL(vmin_run_restart(run, NULL), VMIN_SUCCESS);
    CU_ASSERT_STRING_EQUAL(vmin_run_error_message(run), "");
    finish_at(run, 1, 1, 1e-8);
}

const test_case api_refusals[] = {
    {"a NULL run is an error everywhere", a_null_run_is_an_error_everywhere},
    {"bad starts", bad_starts},
    {"bad options", bad_options},
    {"bad bounds", bad_bounds},
    {"parts that make no problem", parts_that_make_no_problem},
    {"wrong derivatives are named from zero", wrong_derivatives_are_named_from_zero},
    {"missing entries are not taken for zeros", missing_entries_are_not_taken_for_zeros},
    {"a restart forgets the error", a_restart_forgets_the_error},
    {NULL, NULL}};
