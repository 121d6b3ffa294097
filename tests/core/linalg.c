#include "core/linalg/dense.h"
#include "core/linalg/lanczos.h"
#include "tests/harness.h"

#include <math.h>

enum { N = 400 };

static vmin_error multiply(void *data, const double *in, double *out)
{
    const double *diagonal = data;
    for (size_t i = 0; i < N; i++) out[i] = diagonal[i] * in[i];
    return VMIN_OK;
}

static void sums_have_the_same_bits_on_any_number_of_threads(void)
{
    vmin_context context;
    vmin_context_init(&context);
    const vmin_space space = {&context, 1234567};
    double *x = NULL;
    uint64_t seed = 1;
    CU_ASSERT_EQUAL_FATAL(vmin_reserve(&space, &x), VMIN_OK);
    vmin_randomise(&space, &seed, x);
    const double alone = vmin_dot(&space, x, x);
    ASSERT_NEAR(alone / (double)space.size, 1.0 / 3, 1e-3);
    for (context.threads = 2; context.threads <= 3; context.threads++)
        ASSERT_NEAR(vmin_dot(&space, x, x), alone, 0);
    ASSERT_NEAR(vmin_add_dot(&space, x, 1, x, x, x), 4 * alone, 0);
    x[99999] = -7;
    ASSERT_NEAR(vmin_largest(&space, x), 7, 0);
    x[5] = NAN;
    CU_ASSERT(isnan(vmin_largest(&space, x)));
    vmin_free(x);
}

static void conjugate_gradients_solve_or_stop_at_negative_curvature(void)
{
    vmin_context context;
    vmin_context_init(&context);
    const vmin_space space = {&context, N};
    const vmin_cg_goal goal = {.relative = 1e-12, .most_iterations = N};
    double diagonal[N], b[N], x[N];
    vmin_cg_work work = {0};
    vmin_cg_outcome outcome;
    for (int i = 0; i < N; i++) diagonal[i] = 1 + i % 7, b[i] = sin(i);
    const vmin_operator a = {multiply, diagonal};
    CU_ASSERT_EQUAL(vmin_cg(&space, a, NULL, b, goal, &work, x, &outcome), VMIN_OK);
    CU_ASSERT(outcome.reached && outcome.iterations == 7);
    for (int i = 0; i < N; i++) ASSERT_NEAR(x[i], b[i] / diagonal[i], 1e-11);
    diagonal[9] = -1;
    CU_ASSERT_EQUAL(vmin_cg(&space, a, NULL, b, goal, &work, x, &outcome), VMIN_OK);
    CU_ASSERT(outcome.indefinite && outcome.curvature < 0 && outcome.energy > 0);
    vmin_cg_release(&work);
}

/* Ritz values lie inside the spectrum, so an unconverged run is the one that tests the widening. */
static void widened_values_enclose_the_spectrum_wherever_lanczos_stops(void)
{
    vmin_context context;
    vmin_context_init(&context);
    const vmin_space space = {&context, N};
    double diagonal[N], inverse[N], start[N], vector[N];
    uint64_t seed = 2;
    for (int trial = 0; trial < 150; trial++) {
        const double lowest = pow(10, uniform(&seed, -6, 0));
        for (int i = 0; i < N; i++) {
            inverse[i] = uniform(&seed, 0.5, 2);
            diagonal[i] = (i == 0 ? lowest : i == 1 ? 50 : uniform(&seed, 1, 50)) / inverse[i];
        }
        vmin_randomise(&space, &seed, start);
        const vmin_operator b = {multiply, inverse};
        const size_t most = trial % 2 ? 2000 : 1 + (size_t)trial / 3;
        const vmin_lanczos_task task = {{multiply, diagonal}, &b, start, 0.01, 0.01, 1e-13, most};
        vmin_spectrum found;
        CU_ASSERT_EQUAL(vmin_lanczos(&space, &task, &found, vector), VMIN_OK);
        ASSERT_WITHIN(lowest, found.m, found.lowest + 1e-12);
        ASSERT_WITHIN(50, found.highest - 1e-12, found.M);
        if (most < 2000) continue;
        ASSERT_WITHIN(found.m / lowest, 0.98, 1);
        if (lowest < 0.5)
            ASSERT_NEAR(fabs(vector[0]) / sqrt(vmin_dot(&space, vector, vector)), 1, 1e-3);
    }
}

static void cholesky_solves_or_gives_a_direction_that_is_not_positive(void)
{
    double definite[] = {4, 2, 0, 2, 5, 1, 0, 1, 3}, x[] = {8, 15, 11};
    CU_ASSERT_EQUAL(vmin_dense_cholesky(3, definite), 3);
    vmin_dense_solve(3, definite, x);
    for (int i = 0; i < 3; i++) ASSERT_NEAR(x[i], i + 1, 1e-14);
    double indefinite[] = {1, 2, 2, 1};
    CU_ASSERT_EQUAL(vmin_dense_cholesky(2, indefinite), 1);
    vmin_dense_flat_direction(2, indefinite, 1, x);
    ASSERT_NEAR(x[0] * x[0] + 4 * x[0] * x[1] + x[1] * x[1], -3, 1e-14);
}

void add_linalg_suite(void)
{
    static const test_case cases[] = {{"sums have the same bits on any number of threads",
                                       sums_have_the_same_bits_on_any_number_of_threads},
                                      {"conjugate gradients solve, or stop at negative curvature",
                                       conjugate_gradients_solve_or_stop_at_negative_curvature},
                                      {"widened values enclose the spectrum wherever Lanczos stops",
                                       widened_values_enclose_the_spectrum_wherever_lanczos_stops},
                                      {"Cholesky solves, or gives a direction that is not positive",
                                       cholesky_solves_or_gives_a_direction_that_is_not_positive},
                                      {NULL, NULL}};
    add_suite("linalg", cases);
}
