/* Each way of giving a functional, and each field of the outcome. */
#include "config.h"

#include "tests/api/fixture.h"

#include <math.h>
#include <stdio.h>

static void values_alone_are_differenced(void)
{
    vmin_run *run = bare_valley();
    vmin_run_set_functional(run, valley_value, NULL);
    const vmin_outcome *outcome = converge(run);
    CU_ASSERT_STRING_EQUAL(outcome->derivatives, "differences");
    CU_ASSERT_FATAL(outcome->note_count > 0);
    assert_says(outcome->notes[0], "no gradient was given");
    finish_at(run, 1, 1, 1e-7);
}

static void a_gradient_alone_is_solved_for(void)
{
    vmin_run *run = bare_valley();
    vmin_run_set_gradient(run, valley_gradient, NULL);
    const vmin_outcome *outcome = converge(run);
    CU_ASSERT(isnan(outcome->value) && isnan(outcome->history_value[0]));
    finish_at(run, 1, 1, 1e-8);
}

static void a_hessian_or_its_product_is_used(void)
{
    for (int product = 0; product < 2; product++) {
        tally count = {0, 0};
        vmin_run *run = bare_valley();
        vmin_run_set_functional(run, valley_value, NULL);
        vmin_run_set_gradient(run, valley_gradient, NULL);
        vmin_run_set_hessian(run, product ? NULL : valley_hessian, &count);
        vmin_run_set_hessian_product(run, product ? valley_product : NULL, &count);
        vmin_run_set_choice(run, "method", "newton");
        const vmin_outcome *outcome = converge(run);
        CU_ASSERT((size_t)count.calls > outcome->iterations && outcome->hessian_evaluations > 0);
        finish_at(run, 1, 1, 1e-8);
    }
}

static void the_outcome_describes_the_run(void)
{
    tally count = {0, 0};
    vmin_run *run = valley(&count);
    vmin_run_set_choice(run, "method", "newton");
    vmin_run_set_choice(run, "line_search", "bracketed");
    const vmin_outcome *o = converge(run);
    CU_ASSERT(o->status == VMIN_STATUS_CONVERGED && o->size == 2 && isnan(o->residual_norm));
    CU_ASSERT_STRING_EQUAL(o->status_name, "converged");
    CU_ASSERT_STRING_EQUAL(o->method, "newton");
    CU_ASSERT_STRING_EQUAL(o->line_search, "bracketed");
    CU_ASSERT_STRING_EQUAL(o->metric, "euclidean");
    CU_ASSERT_STRING_EQUAL(o->derivatives, "given");
    CU_ASSERT_EQUAL(o->functional_evaluations, (size_t)count.calls);
    ASSERT_WITHIN((double)o->gradient_evaluations, (double)o->iterations, count.calls);
    ASSERT_NEAR(o->history_value[0], 24.2, 1e-12);
    ASSERT_NEAR(o->history_gradient_norm[0], hypot(215.6, 88), 1e-10);
    CU_ASSERT(o->history_step[0] == 0 && o->history_step[1] > 0 && o->seconds > 0);
    CU_ASSERT(o->history_value[o->iterations] == o->value);
    ASSERT_WITHIN(o->error_bound, hypot(o->x[0] - 1, o->x[1] - 1), 1e-7);
    /* At the minimum F' has the eigenvalues 0.3994 and 1001.6. */
    const vmin_finding *ball = o->monotonicity;
    CU_ASSERT(ball->verdict == VMIN_VERDICT_ESTIMATED && !ball->witness_x && ball->reason[0]);
    CU_ASSERT_STRING_EQUAL(ball->verdict_name, "estimated");
    ASSERT_WITHIN(ball->m, 0.2, 0.3994);
    ASSERT_WITHIN(ball->M, 1001.5, 2000);
    ASSERT_NEAR(ball->rate, (ball->M - ball->m) / (ball->M + ball->m), 1e-15);
    vmin_run_free(run);
}

/* The minimum is at (1, 1), and Newton's first step from (9, 9) leaves the domain. */
static int barrier(void *data, size_t n, const double *x, double *out)
{
    (void)n;
    if (x[0] > 0 && x[1] > 0) {
        *out = x[0] + x[1] - log(x[0] * x[1]);
        return 0;
    }
    ++*(int *)data;
    *out = -1e9;
    return VMIN_OUTSIDE;
}

static void a_step_outside_the_domain_is_shortened(void)
{
    int outside = 0;
    vmin_run *run = vmin_run_new(2, (const double[]){9, 9});
    vmin_run_set_functional(run, barrier, &outside);
    vmin_run_set_choice(run, "method", "newton");
    finish_at(run, 1, 1, 1e-7);
    CU_ASSERT(outside > 0);
}

static int fenced_value(void *data, size_t n, const double *x, double *out)
{
    return x[0] > 0.5 ? 1 : valley_value(data, n, x, out);
}

static void bounds_hold_for_differences_too(void)
{
    for (int way = 0; way < 3; way++) {
        vmin_run *run = vmin_run_new(2, (const double[]){3, 3});
        vmin_run_set_functional(run, fenced_value, NULL);
        vmin_run_set_gradient(run, way == 0 ? valley_gradient : NULL, NULL);
        const double pinned[] = {0.5, -INFINITY}, upper[] = {0.5, INFINITY};
        vmin_run_set_bounds(run, way == 2 ? pinned : NULL, upper);
        finish_at(run, 0.5, 0.25, 1e-7);
    }
}

/* x'Tx/2 - (1, 1)'x for T = diag(1, 100). */
static int ellipse(void *data, size_t n, const double *x, double *value, double *g)
{
    (void)data, (void)n;
    *value = (x[0] * x[0] + 100 * x[1] * x[1]) / 2 - x[0] - x[1];
    if (g) g[0] = x[0] - 1, g[1] = 100 * x[1] - 1;
    return 0;
}

static int ellipse_metric(void *data, size_t n, const double *g, const double *x, size_t iteration,
                          double *out)
{
    (void)data, (void)n, (void)x, (void)iteration;
    out[0] = g[0], out[1] = g[1] / 100;
    return 0;
}

static void the_right_metric_takes_one_step(void)
{
    for (int matrix = 0; matrix < 2; matrix++) {
        vmin_run *run = bare_valley();
        vmin_run_set_functional_and_gradient(run, ellipse, NULL);
        vmin_run_set_choice(run, "method", "fixed");
        vmin_run_set_pair(run, "curvature", 1, 1);
        vmin_run_set_metric(run, ellipse_metric, NULL);
        if (matrix) vmin_run_set_metric_matrix(run, (const double[]){1, 0, 0, 100});
        const vmin_outcome *outcome = converge(run);
        ASSERT_NEAR(outcome->history_gradient_norm[1], 0, 1e-14);
        CU_ASSERT_STRING_EQUAL(outcome->metric, matrix ? "matrix" : "function");
        finish_at(run, 1, 0.01, 1e-14);
    }
}

static void a_diagnosis_finds_negative_curvature(void)
{
    vmin_run *run = valley(NULL);
    const vmin_diagnosis *found = vmin_run_diagnose(run, (const double[]){0, 1}, 0);
    CU_ASSERT_FATAL(found && !found->applies && found->monotonicity->witness_x);
    CU_ASSERT_EQUAL(found->monotonicity->verdict, VMIN_VERDICT_VIOLATED);
    ASSERT_NEAR(found->monotonicity->witness_curvature, -398, 1e-3);
    ASSERT_NEAR(fabs(found->monotonicity->witness_direction[0]), 1, 1e-6);
    found = vmin_run_diagnose(run, found->monotonicity->witness_x, 0);
    CU_ASSERT(found && found->monotonicity->verdict == VMIN_VERDICT_VIOLATED);
    vmin_run_set_functional_and_gradient(run, ellipse, NULL);
    found = vmin_run_diagnose(run, NULL, NAN);
    CU_ASSERT_FATAL(found && found->applies);
    ASSERT_WITHIN(found->steps, 1000, 3000);
    finish_at(run, 1, 0.01, 1e-8);
}

static void a_proof_says_what_it_lacks(void)
{
    vmin_run *run = valley(NULL);
    vmin_run_set_choice(run, "check", "prove");
    const vmin_outcome *outcome = converge(run);
    CU_ASSERT_EQUAL(outcome->monotonicity->verdict, VMIN_VERDICT_ESTIMATED);
    CU_ASSERT_FATAL(outcome->note_count > 0);
    assert_says(outcome->notes[outcome->note_count - 1], "not proved: ");
    vmin_run_free(run);
}

static void the_versions_agree(void)
{
    char text[32];
    snprintf(text, sizeof text, "%d.%d.%d", VMIN_VERSION_NUMBER / 10000,
             VMIN_VERSION_NUMBER / 100 % 100, VMIN_VERSION_NUMBER % 100);
    CU_ASSERT_STRING_EQUAL(text, PACKAGE_VERSION);
    CU_ASSERT_STRING_EQUAL(vmin_version(), PACKAGE_VERSION);
}

const test_case api_problems[] = {
    {"values alone are differenced", values_alone_are_differenced},
    {"a gradient alone is solved for", a_gradient_alone_is_solved_for},
    {"a Hessian or its product is used", a_hessian_or_its_product_is_used},
    {"the outcome describes the run", the_outcome_describes_the_run},
    {"a step outside the domain is shortened", a_step_outside_the_domain_is_shortened},
    {"bounds hold for differences too", bounds_hold_for_differences_too},
    {"the right metric takes one step", the_right_metric_takes_one_step},
    {"a diagnosis finds negative curvature", a_diagnosis_finds_negative_curvature},
    {"a proof says what it lacks", a_proof_says_what_it_lacks},
    {"the versions agree", the_versions_agree},
    {NULL, NULL}};
