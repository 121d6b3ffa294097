/* From the core's results to the public ones, whose layout and numbers are fixed. */
#include "api/run.h"
#include "core/alarm.h"
#include "problems/fit/statistics.h"

#include <math.h>
#include <stdio.h>

static const vmin_status_code STATUSES[] = {[VMIN_RUNNING] = VMIN_STATUS_RUNNING,
                                            [VMIN_CONVERGED] = VMIN_STATUS_CONVERGED,
                                            [VMIN_STALLED] = VMIN_STATUS_STALLED,
                                            [VMIN_UNBOUNDED] = VMIN_STATUS_UNBOUNDED,
                                            [VMIN_NOT_MONOTONE] = VMIN_STATUS_NOT_MONOTONE,
                                            [VMIN_ITERATION_LIMIT] = VMIN_STATUS_ITERATION_LIMIT,
                                            [VMIN_TIME_LIMIT] = VMIN_STATUS_TIME_LIMIT,
                                            [VMIN_STOPPED] = VMIN_STATUS_STOPPED,
                                            [VMIN_INTERRUPTED] = VMIN_STATUS_INTERRUPTED};

static const vmin_verdict_code VERDICTS[] = {[VMIN_UNCHECKED] = VMIN_VERDICT_UNCHECKED,
                                             [VMIN_VIOLATED] = VMIN_VERDICT_VIOLATED,
                                             [VMIN_DEGENERATE] = VMIN_VERDICT_DEGENERATE,
                                             [VMIN_ESTIMATED] = VMIN_VERDICT_ESTIMATED,
                                             [VMIN_PROVED] = VMIN_VERDICT_PROVED};

static const vmin_finding *describe_ball(vmin_attempt *attempt, const vmin_monotonicity *found)
{
    const bool violated = found->verdict == VMIN_VIOLATED;
    attempt->finding =
        (vmin_finding){.verdict = VERDICTS[found->verdict],
                       .verdict_name = vmin_verdict_name(found->verdict),
                       .reason = found->reason,
                       .m = found->m,
                       .M = found->M,
                       .radius = found->radius,
                       .rate = vmin_rate(found),
                       .witness_x = violated ? found->witness.x : NULL,
                       .witness_direction = violated ? found->witness.direction : NULL,
                       .witness_curvature = violated ? found->witness.curvature : NAN};
    return &attempt->finding;
}

static size_t gather_notes(vmin_attempt *attempt, const vmin_monotonicity *found)
{
    size_t count = (size_t)attempt->context.note_count;
    for (size_t k = 0; k < count; k++) attempt->notes[k] = attempt->context.notes[k];
    if (!found->obstacle[0]) return count;
    snprintf(attempt->obstacle, sizeof attempt->obstacle, "not proved: %s", found->obstacle);
    attempt->notes[count++] = attempt->obstacle;
    return count;
}

static const char *name_metric(const vmin_run *run)
{
    if (run->options.metric != VMIN_METRIC_GIVEN) return vmin_metric_name(VMIN_METRIC_EUCLIDEAN);
    return run->metric.rows ? "matrix" : "function";
}

/* Three arrays, not one of structs, which could never grow. */
static vmin_error copy_history(vmin_attempt *attempt, const vmin_result *result, vmin_outcome *out)
{
    const size_t count = result->iterations + 1;
    double *values =
        vmin_reallocate(&attempt->context, attempt->history, count, 3 * sizeof *values);
    if (!values) return VMIN_ERROR_MEMORY;
    double *norms = values + count, *steps = norms + count;
    for (size_t k = 0; k < count; k++) {
        values[k] = attempt->problem->has_value ? result->history[k].value : NAN;
        norms[k] = result->history[k].gradient_norm;
        steps[k] = result->history[k].step;
    }
    out->history_value = attempt->history = values;
    out->history_gradient_norm = norms;
    out->history_step = steps;
    return VMIN_OK;
}

static vmin_error judge_root(vmin_attempt *attempt, const vmin_result *result)
{
    bool is_root = true;
    const vmin_error error =
        vmin_is_root(attempt->problem, result->x, attempt->run->options.tolerance, &is_root);
    if (!error && !is_root && result->value > 0)
        vmin_note(&attempt->context,
                  "this minimum is not a root: |r| = %.6g. Another start may lead to one",
                  sqrt(2 * result->value));
    return error;
}

/* A fit gets its standard errors, and a system of equations a warning if it is not solved. */
static vmin_error examine_residuals(vmin_attempt *attempt, const vmin_result *result,
                                    const double **errors)
{
    vmin_problem *problem = attempt->problem;
    vmin_fit_summary summary = {0};
    if (problem->residual_count == 0 || result->status != VMIN_CONVERGED) return VMIN_OK;
    if (problem->residual_count <= problem->unknowns) return judge_root(attempt, result);
    vmin_error error = vmin_reserve(&problem->space, &attempt->standard_errors);
    if (!error)
        error = vmin_standard_errors(problem, result->x, attempt->standard_errors, &summary);
    if (!summary.is_too_large) *errors = attempt->standard_errors;
    return error;
}

vmin_error vmin_fill_outcome(vmin_run *run, const vmin_result *result)
{
    vmin_attempt *attempt = &run->solve;
    const vmin_problem *problem = attempt->problem;
    const double *errors = NULL;
    vmin_allow_moment(&attempt->context);
    const vmin_error error = examine_residuals(attempt, result, &errors);
    if (vmin_is_halted(&attempt->context))
        errors = NULL;
    else if (error)
        return error;
    run->outcome =
        (vmin_outcome){.status = STATUSES[result->status],
                       .converged = result->status == VMIN_CONVERGED,
                       .status_name = vmin_status_name(result->status),
                       .message = result->message,
                       .size = run->given.size,
                       .x = result->x,
                       .value = problem->has_value ? result->value : NAN,
                       .gradient_norm = result->gradient_norm,
                       .error_bound = result->error_bound,
                       .residual_norm = problem->residual_count ? sqrt(2 * result->value) : NAN,
                       .seconds = result->seconds,
                       .iterations = result->iterations,
                       .functional_evaluations = result->evaluations.functional,
                       .gradient_evaluations = result->evaluations.gradient,
                       .hessian_evaluations = result->evaluations.hessian,
                       .method = result->method,
                       .line_search = result->line_search,
                       .metric = name_metric(run),
                       .derivatives = problem->derivatives == VMIN_GIVEN ? "given" : "differences",
                       .monotonicity = describe_ball(attempt, &result->monotonicity),
                       .note_count = gather_notes(attempt, &result->monotonicity),
                       .notes = attempt->notes,
                       .standard_errors = errors};
    return copy_history(attempt, result, &run->outcome);
}

void vmin_fill_diagnosis(vmin_run *run, const vmin_monotonicity *found, double steps)
{
    run->diagnosis = (vmin_diagnosis){.monotonicity = describe_ball(&run->check, found),
                                      .applies = !isnan(steps),
                                      .steps = steps,
                                      .metric = name_metric(run),
                                      .note_count = gather_notes(&run->check, found),
                                      .notes = run->check.notes};
}
