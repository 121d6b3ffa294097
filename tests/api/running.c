/* Stepping, stopping, restarting, and callbacks that fail or call back. */
#include "tests/api/fixture.h"

static void stepping_and_looking_change_no_bit(void)
{
    vmin_run *whole = valley(NULL), *stepped = valley(NULL);
    const vmin_outcome *expected = converge(whole), *now = vmin_run_result(stepped);
    CU_ASSERT_FATAL(now && now->iterations == 0 && now->status == VMIN_STATUS_RUNNING);
    while (vmin_run_step(stepped)) {
        CU_ASSERT_PTR_NOT_NULL(vmin_run_diagnose(stepped, NULL, 0));
        now = vmin_run_result(stepped);
        CU_ASSERT_FATAL(now && now->iterations <= expected->iterations);
        CU_ASSERT(now->value == expected->history_value[now->iterations]);
    }
    CU_ASSERT_FALSE(vmin_run_step(stepped));
    finish_at(stepped, expected->x[0], expected->x[1], 0);
    vmin_run_free(whole);
}

static int stop_at_three(void *data, const vmin_iterate *iterate)
{
    double value = 0;
    valley_value(NULL, iterate->size, iterate->x, &value);
    CU_ASSERT(iterate->value == value && iterate->gradient_norm > 0);
    if (iterate->iteration < 3) return 0;
    vmin_run_interrupt(data);
    return data ? 0 : VMIN_STOP;
}

static void a_run_ends_when_it_is_told_to(void)
{
    const vmin_status_code endings[] = {VMIN_STATUS_STOPPED, VMIN_STATUS_INTERRUPTED,
                                        VMIN_STATUS_ITERATION_LIMIT};
    for (int way = 0; way < 3; way++) {
        vmin_run *run = valley(NULL);
        if (way < 2) vmin_run_set_on_step(run, stop_at_three, way ? run : NULL);
        if (way == 2) vmin_run_set_number(run, "max_iterations", 3);
        const vmin_outcome *outcome = vmin_run_minimize(run);
        CU_ASSERT_FATAL(outcome && outcome->iterations == 3 && !outcome->converged);
        CU_ASSERT_EQUAL(outcome->status, endings[way]);

        const double reached = outcome->value;
        vmin_run_restart(run, outcome->x);
        vmin_run_set_on_step(run, NULL, NULL);
        vmin_run_set_number(run, "max_iterations", 1000);
        CU_ASSERT(converge(run)->history_value[0] == reached);
        finish_at(run, 1, 1, 1e-8);
    }
}

static vmin_run *counted_run(int way, tally *count)
{
    vmin_run *run = way == 0 ? valley(count) : bare_valley();
    vmin_run_restart(run, (const double[]){0.99, 0.98});
    if (way == 0) vmin_run_set_hessian_product(run, valley_product, count);
    if (way == 1) vmin_run_set_functional(run, valley_value, count);
    if (way == 2) vmin_run_set_gradient(run, valley_gradient, count);
    if (way == 2) vmin_run_set_hessian(run, valley_hessian, count);
    if (way >= 3) vmin_run_set_residuals(run, 2, valley_residuals, count);
    if (way == 4) vmin_run_set_jacobian(run, valley_jacobian, count);
    return run;
}

static void each_call_in_turn_may_fail(void)
{
    for (int way = 0; way < 5; way++) {
        tally all = {0, 0};
        finish_at(counted_run(way, &all), 1, 1, 1e-7);
        for (int failing = 1; failing <= all.calls; failing++) {
            tally count = {0, failing};
            finish_refused(counted_run(way, &count), VMIN_CALLBACK_FAILED, "with the code 7");
            CU_ASSERT_EQUAL(count.calls, failing);
        }
    }
}

static void the_last_iterate_outlasts_a_failure(void)
{
    tally count = {0, 0};
    vmin_run *run = valley(&count);
    CU_ASSERT(vmin_run_step(run) && vmin_run_step(run));
    count.failing = count.calls + 1;
    CU_ASSERT_FALSE(vmin_run_step(run));
    const vmin_outcome *outcome = vmin_run_result(run);
    CU_ASSERT_FATAL(outcome && outcome->status == VMIN_STATUS_STOPPED);
    CU_ASSERT(outcome->iterations == 2 && outcome->value < 24 && count.calls == count.failing);
    finish_refused(run, VMIN_CALLBACK_FAILED, "`functional_and_gradient` callback failed");
}

static int meddle(void *data, const vmin_iterate *iterate)
{
    if (iterate->iteration < 2) return 0;
    vmin_run_free(data);
    CU_ASSERT(!vmin_run_step(data) && !vmin_run_result(data) && !vmin_run_minimize(data));
    CU_ASSERT_EQUAL(vmin_run_restart(data, NULL), VMIN_OUT_OF_ORDER);
    return 0;
}

static void calls_out_of_order_are_refused(void)
{
    vmin_run *run = valley(NULL);
    vmin_run_step(run);
    vmin_run_set_number(run, "tolerance", 1e-3);
    finish_refused(run, VMIN_OUT_OF_ORDER, "vmin_run_set_number came after the run had begun");
    run = valley(NULL);
    vmin_run_set_on_step(run, meddle, run);
    finish_refused(run, VMIN_OUT_OF_ORDER, "vmin_run_free cannot be called from the run's own");
}

static int solve_another(void *data, const vmin_iterate *iterate)
{
    if (iterate->iteration == 1) finish_at(valley(data), 1, 1, 1e-8);
    return 0;
}

static void a_callback_may_use_another_run(void)
{
    tally inner = {0, 0};
    vmin_run *run = valley(NULL);
    vmin_run_set_on_step(run, solve_another, &inner);
    finish_at(run, 1, 1, 1e-8);
    CU_ASSERT(inner.calls > 0);
}

const test_case api_running[] = {
    {"stepping and looking change no bit", stepping_and_looking_change_no_bit},
    {"a run ends when it is told to", a_run_ends_when_it_is_told_to},
    {"each call in turn may fail", each_call_in_turn_may_fail},
    {"the last iterate outlasts a failure", the_last_iterate_outlasts_a_failure},
    {"calls out of order are refused", calls_out_of_order_are_refused},
    {"a callback may use another run", a_callback_may_use_another_run},
    {NULL, NULL}};
