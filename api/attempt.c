/* From a run's settings to a solver. */
#include "api/run.h"

#include "core/alarm.h"

#include <math.h>
#include <string.h>

static vmin_error on_step(void *data, const vmin_state *state, bool *proceed)
{
    vmin_attempt *attempt = data;
    const vmin_run *run = attempt->run;
    const vmin_iterate iterate = {.iteration = state->iteration,
                                  .size = run->given.size,
                                  .x = state->x,
                                  .value = attempt->problem->has_value ? state->value : NAN,
                                  .gradient_norm = state->gradient_norm,
                                  .step = state->step};
    const int code = run->on_step.call(run->on_step.data, &iterate);
    *proceed = code != VMIN_STOP;
    return vmin_callback_verdict(&attempt->context, "on_step", *proceed ? code : 0, NULL);
}

static vmin_error apply_metric(void *data, const double *g, const double *x, size_t iteration,
                               double *out)
{
    vmin_attempt *attempt = data;
    const vmin_run *run = attempt->run;
    if (run->metric.rows) return vmin_inverse_apply(&attempt->inverse, g, out);
    const int code = run->metric.call(run->metric.data, run->given.size, g, x, iteration, out);
    return vmin_callback_verdict(&attempt->context, "metric", code, NULL);
}

static vmin_error factorise_metric(vmin_attempt *attempt)
{
    const size_t n = attempt->run->given.size;
    vmin_matrix *t = &attempt->inverse.matrix;
    bool definite = false;
    vmin_error error = vmin_matrix_dense(&attempt->context, n, n, t);
    if (error) return error;
    memcpy(t->value, attempt->run->metric.rows, n * n * sizeof *t->value);
    error = vmin_inverse_prepare(&attempt->context, &attempt->inverse, &definite);
    if (error || definite) return error;
    return vmin_fail(&attempt->context, VMIN_ERROR_INPUT, "`metric` must be positive definite");
}

vmin_error vmin_attempt_open(const vmin_run *run, vmin_attempt *attempt)
{
    vmin_options options = run->options;
    options.data = attempt;
    options.apply_metric = apply_metric;
    options.on_step = run->on_step.call ? on_step : NULL;
    attempt->run = run;
    vmin_context_init(&attempt->context);
    attempt->context.threads = vmin_thread_count(&options);
    attempt->context.alarm.signal = &run->interrupted;
    /* There is no result without a solver, so that is made whatever the time. */
    vmin_mute_alarm(&attempt->context, true);
    vmin_error error = vmin_callbacks_create(&attempt->context, &run->given, &attempt->problem);
    if (!error && options.metric == VMIN_METRIC_GIVEN && run->metric.rows)
        error = factorise_metric(attempt);
    if (!error) error = vmin_create(attempt->problem, &options, &attempt->solver);
    vmin_mute_alarm(&attempt->context, false);
    return error;
}

void vmin_attempt_close(vmin_attempt *attempt)
{
    vmin_destroy(attempt->solver);
    if (attempt->problem) attempt->problem->operations->destroy(attempt->problem);
    vmin_inverse_release(&attempt->inverse);
    vmin_free(attempt->history);
    vmin_free(attempt->standard_errors);
    *attempt = (vmin_attempt){0};
}
