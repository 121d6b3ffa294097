/* The C interface as a scenario: the point nearest to satisfying x0^2 + x1 = 3, x1 = 2, x0 = 1.5.
 */
#include "include/vmin.h"
#include "tests/faults/faults.h"

#include <lauxlib.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { PLANNED_CODE = 7 };

static int tick(void)
{
    return is_refused(CALLBACK) ? PLANNED_CODE : 0;
}

static void find_residuals(const double *x, double *r)
{
    r[0] = x[0] * x[0] + x[1] - 3;
    r[1] = x[1] - 2;
    r[2] = x[0] - 1.5;
}

static int residuals(void *data, size_t n, const double *x, double *r)
{
    (void)data, (void)n;
    find_residuals(x, r);
    return tick();
}

static int sparse_jacobian(void *data, size_t n, const double *x, double *entries)
{
    (void)data, (void)n;
    entries[0] = 2 * x[0];
    entries[1] = entries[2] = entries[3] = 1;
    return tick();
}

static int value(void *data, size_t n, const double *x, double *f)
{
    (void)data, (void)n;
    double r[3];
    find_residuals(x, r);
    *f = (r[0] * r[0] + r[1] * r[1] + r[2] * r[2]) / 2;
    return tick();
}

static int gradient(void *data, size_t n, const double *x, double *g)
{
    (void)data, (void)n;
    double r[3];
    find_residuals(x, r);
    g[0] = 2 * x[0] * r[0] + r[2];
    g[1] = r[0] + r[1];
    return tick();
}

static int hessian(void *data, size_t n, const double *x, double *h)
{
    (void)data, (void)n;
    h[0] = 6 * x[0] * x[0] + 2 * x[1] - 5;
    h[1] = h[2] = 2 * x[0];
    h[3] = 2;
    return tick();
}

static int on_step(void *data, const vmin_iterate *iterate)
{
    (void)data, (void)iterate;
    return tick();
}

/* `parts` has a word for each thing to be set. */
static void describe(vmin_run *run, const char *parts)
{
    static const size_t row_start[] = {0, 2, 3, 4}, column[] = {0, 1, 1, 0};
    static const double upper[] = {1, 5}, metric[] = {5, 2, 2, 2};
    if (strstr(parts, "functional")) vmin_run_set_functional(run, value, NULL);
    if (strstr(parts, "gradient")) vmin_run_set_gradient(run, gradient, NULL);
    if (strstr(parts, "hessian")) vmin_run_set_hessian(run, hessian, NULL);
    if (strstr(parts, "residuals")) vmin_run_set_residuals(run, 3, residuals, NULL);
    if (strstr(parts, "jacobian"))
        vmin_run_set_sparse_jacobian(run, row_start, column, sparse_jacobian, NULL);
    if (strstr(parts, "bounds")) vmin_run_set_bounds(run, NULL, upper);
    if (strstr(parts, "metric")) vmin_run_set_metric_matrix(run, metric);
    vmin_run_set_on_step(run, on_step, NULL);
    vmin_run_set_number(run, "threads", 1);
}

/* The code must agree with the words. */
static void explain(const vmin_run *run, char *text, size_t size)
{
    const char *message = vmin_run_error_message(run);
    if (!run)
        snprintf(text, size, "out of memory, for the run itself");
    else if (vmin_run_error(run) == VMIN_OUT_OF_MEMORY)
        snprintf(text, size, "%s", message);
    else if (vmin_run_error(run) == VMIN_CALLBACK_FAILED && strchr(message, '0' + PLANNED_CODE))
        snprintf(text, size, "the planned fault: %s", message);
    else
        snprintf(text, size, "the unexpected code %d", (int)vmin_run_error(run));
}

int solve_by_api(lua_State *L)
{
    static const double start[] = {1, 1};
    const char *parts = luaL_checkstring(L, 1);
    char text[256];
    vmin_run *run = vmin_run_new(2, start);
    describe(run, parts);
    if (strstr(parts, "diagnose")) vmin_run_diagnose(run, NULL, NAN);
    if (strstr(parts, "restart") && vmin_run_step(run) && vmin_run_result(run))
        vmin_run_restart(run, start);
    const vmin_outcome *outcome = vmin_run_minimize(run);
    const bool solved = outcome != NULL;
    if (solved)
        snprintf(text, sizeof text, "%s %s %.9g %.9g", outcome->status_name,
                 outcome->monotonicity->verdict_name, outcome->x[0], outcome->x[1]);
    else
        explain(run, text, sizeof text);
    vmin_run_free(run);
    lua_pushstring(L, text);
    return solved ? 1 : lua_error(L);
}
