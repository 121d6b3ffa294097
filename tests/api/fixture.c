#include "tests/api/fixture.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static int answer(void *data)
{
    tally *count = data;
    return count && ++count->calls == count->failing ? 7 : 0;
}

int valley_residuals(void *data, size_t n, const double *x, double *out)
{
    CU_ASSERT_EQUAL(n, 2);
    out[0] = 1 - x[0];
    out[1] = 10 * (x[1] - x[0] * x[0]);
    return answer(data);
}

int valley_jacobian(void *data, size_t n, const double *x, double *out)
{
    CU_ASSERT(out[0] == 0 && out[1] == 0);
    out[0] = -1;
    out[n] = -20 * x[0];
    out[n + 1] = 10;
    return answer(data);
}

int valley_value(void *data, size_t n, const double *x, double *out)
{
    double r[2];
    const int code = valley_residuals(data, n, x, r);
    *out = r[0] * r[0] + r[1] * r[1];
    return code;
}

int valley_gradient(void *data, size_t n, const double *x, double *out)
{
    double r[2];
    const int code = valley_residuals(data, n, x, r);
    out[0] = -2 * r[0] - 40 * x[0] * r[1];
    out[1] = 20 * r[1];
    return code;
}

int valley_both(void *data, size_t n, const double *x, double *value, double *g)
{
    if (g) valley_gradient(NULL, n, x, g);
    return valley_value(data, n, x, value);
}

int valley_hessian(void *data, size_t n, const double *x, double *out)
{
    out[0] += 2 - 400 * x[1] + 1200 * x[0] * x[0];
    out[1] = out[n] = -400 * x[0];
    out[n + 1] += 200;
    return answer(data);
}

int valley_product(void *data, size_t n, const double *x, const double *h, double *out)
{
    double rows[4] = {0};
    const int code = valley_hessian(data, n, x, rows);
    for (size_t i = 0; i < 2; i++) out[i] = rows[2 * i] * h[0] + rows[2 * i + 1] * h[1];
    return code;
}

vmin_run *bare_valley(void)
{
    return vmin_run_new(2, (const double[]){-1.2, 1});
}

vmin_run *valley(tally *count)
{
    vmin_run *run = bare_valley();
    vmin_run_set_functional_and_gradient(run, valley_both, count);
    return run;
}

const vmin_outcome *converge(vmin_run *run)
{
    const vmin_outcome *outcome = vmin_run_minimize(run);
    const bool converged = outcome && outcome->converged;
    if (!converged) puts(outcome ? outcome->message : vmin_run_error_message(run));
    CU_ASSERT_FATAL(converged);
    return outcome;
}

void finish_at(vmin_run *run, double a, double b, double tolerance)
{
    const vmin_outcome *outcome = converge(run);
    ASSERT_NEAR(outcome->x[0], a, tolerance);
    ASSERT_NEAR(outcome->x[1], b, tolerance);
    vmin_run_free(run);
}

void assert_says(const char *text, const char *words)
{
    if (!strstr(text, words)) printf("'%s' is not in: %s\n", words, text);
    CU_ASSERT_PTR_NOT_NULL(strstr(text, words));
}

void finish_refused(vmin_run *run, vmin_code code, const char *words)
{
    CU_ASSERT_PTR_NULL(vmin_run_minimize(run));
    CU_ASSERT_EQUAL(vmin_run_error(run), code);
    assert_says(vmin_run_error_message(run), words);
    vmin_run_free(run);
}

void add_api_suites(void)
{
    add_suite("api problems", api_problems);
    add_suite("api refusals", api_refusals);
    add_suite("api running", api_running);
    add_suite("api squares", api_squares);
}
