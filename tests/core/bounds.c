/* The error bound against known minimisers, through the C interface alone. */
#include "core/solve.h"
#include "tests/harness.h"

#include <math.h>

enum { MOST_UNKNOWNS = 32, MOST_TERMS = 2 * MOST_UNKNOWNS, SHAPES = 7, PROBLEMS = 4000 };

/* f = sum of weight * shape(row . (x - answer)). Each shape is convex and least at 0 alone, and
 * there are at least as many rows as unknowns, so `answer` is the only minimiser. */
typedef struct {
    vmin_problem base;
    size_t terms;
    double start[MOST_UNKNOWNS], answer[MOST_UNKNOWNS], constant;
    double rows[MOST_TERMS][MOST_UNKNOWNS], weights[MOST_TERMS];
    int shapes[MOST_TERMS];
} ridges;

static double shape(int which, double t, double *slope)
{
    switch (which) {
    case 0: return *slope = t, t * t / 2;
    case 1: return *slope = t / hypot(1, t), hypot(1, t) - 1;
    case 2: return *slope = expm1(t), expm1(t) - t;
    case 3: return *slope = t * t * t, t * t * t * t / 4;
    case 4: return *slope = t * t * t + t / 50, t * t * t * t / 4 + t * t / 100;
    case 5: return *slope = t + 0.3 * sin(3 * t), t * t / 2 + 0.1 * (1 - cos(3 * t));
    default: return *slope = t > 0 ? t : 9 * t, (t > 0 ? 1 : 9) * t * t / 2;
    }
}

static vmin_error evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    const ridges *r = (const ridges *)problem;
    const size_t n = problem->space.size;
    double sum = r->constant;
    if (g) vmin_zero(&problem->space, g);
    for (size_t k = 0; k < r->terms; k++) {
        double t = 0, slope;
        for (size_t i = 0; i < n; i++) t += r->rows[k][i] * (x[i] - r->answer[i]);
        sum += r->weights[k] * shape(r->shapes[k], t, &slope);
        for (size_t i = 0; g && i < n; i++) g[i] += r->weights[k] * slope * r->rows[k][i];
    }
    f->value = problem->has_value || !isfinite(sum) ? sum : 0;
    return VMIN_OK;
}

static vmin_error start(vmin_problem *problem, double *x)
{
    vmin_copy(&problem->space, ((const ridges *)problem)->start, x);
    return VMIN_OK;
}

static int pick(uint64_t *seed, int count)
{
    return (int)uniform(seed, 0, count);
}

static void invent(ridges *r, vmin_context *context, uint64_t *seed)
{
    static const vmin_operations operations = {.start = start, .evaluate = evaluate};
    const size_t n = pick(seed, 100) ? 1 + (size_t)pick(seed, 5) : MOST_UNKNOWNS;
    const double scale = pow(10, uniform(seed, -8, 8)), spread = pow(10, uniform(seed, -2, 0.3));
    r->base = (vmin_problem){.operations = &operations, .space = {context, n}, .unknowns = n};
    r->base.default_metric = VMIN_METRIC_EUCLIDEAN;
    r->base.has_value = pick(seed, 4) > 0;
    r->terms = n + (size_t)pick(seed, (int)n + 1);
    r->constant = pick(seed, 2) * scale * 100;
    for (size_t i = 0; i < n; i++) {
        r->answer[i] = uniform(seed, -3, 3);
        r->start[i] = r->answer[i] + uniform(seed, -spread, spread);
    }
    for (size_t k = 0; k < r->terms; k++) {
        r->shapes[k] = pick(seed, SHAPES);
        r->weights[k] = scale * pow(10, uniform(seed, -1, 1));
        for (size_t i = 0; i < n; i++) r->rows[k][i] = (i == k) + uniform(seed, -1, 1) / (double)n;
    }
}

static double miss_of(const ridges *r, const double *x)
{
    double sum = 0;
    for (size_t i = 0; i < r->base.space.size; i++) sum += pow(x[i] - r->answer[i], 2);
    return sqrt(sum);
}

/* Counts the runs that gave a bound, and those that converged. */
static void try_one(uint64_t seed, int *bounded, int *converged)
{
    static ridges r;
    vmin_context context;
    vmin_context_init(&context);
    invent(&r, &context, &seed);
    vmin_options options = vmin_default_options();
    options.method = pick(&seed, 5);
    options.line_search = pick(&seed, 4);
    options.max_iterations = floor(pow(2, uniform(&seed, -1, 7)));
    vmin_solver *solver = NULL;
    const vmin_result *result = NULL;
    vmin_error error = vmin_create(&r.base, &options, &solver);
    if (!error) error = vmin_begin(solver);
    while (!error && vmin_is_running(solver)) error = vmin_step(solver);
    if (!error) error = vmin_get_result(solver, &result);
    CU_ASSERT_EQUAL(error, VMIN_OK);
    if (!error && !isnan(result->error_bound)) {
        ++*bounded;
        ASSERT_WITHIN(miss_of(&r, result->x), 0, result->error_bound);
    }
    if (!error && result->status == VMIN_CONVERGED) {
        ++*converged;
        ASSERT_WITHIN(miss_of(&r, result->x), 0, isnan(result->error_bound) ? 1e-3 : 2e-7);
    }
    vmin_destroy(solver);
}

static void no_bound_is_too_small_wherever_a_run_stops(void)
{
    const int problems = rounds_of(PROBLEMS);
    int bounded = 0, converged = 0;
    for (int k = 0; k < problems; k++) try_one((uint64_t)k << 32, &bounded, &converged);
    ASSERT_WITHIN(bounded, problems * 0.5, problems);
    ASSERT_WITHIN(converged, problems * 0.25, problems * 0.75);
}

void add_error_bound_suite(void)
{
    static const test_case cases[] = {
        {"no bound is too small, wherever a run stops", no_bound_is_too_small_wherever_a_run_stops},
        {NULL, NULL}};
    add_suite("error bound", cases);
}
