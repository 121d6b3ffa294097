/* The one loop that every method and every kind of problem goes through. */
#include "core/driver.h"

#include "core/alarm.h"
#include "core/bounds.h"
#include "core/ending/halt.h"
#include "core/ending/stopping.h"
#include "core/ending/valley.h"
#include "core/hessian.h"
#include "core/method/automatic.h"
#include "core/method/method.h"
#include "core/metric.h"
#include "core/sequence.h"
#include "core/theory/consistency.h"
#include "core/theory/monotonicity.h"

#include <math.h>

/* Coarse grids up to this size are audited too, so that a wrong graph is found before it is used.
 */
enum { AUDITED_COARSE = 2000 };

static double floor_from(double size)
{
    return size > 0 && size < 1 ? size : 1;
}

static vmin_error evaluate_start(vmin_solver *s)
{
    vmin_error error = vmin_evaluate(s, s->here.x, &s->here.f, s->here.g);
    if (!error && !isfinite(s->here.f.value) && vmin_move_off_bounds(s->problem, s->here.x)) {
        error = vmin_evaluate(s, s->here.x, &s->here.f, s->here.g);
        if (!s->is_coarse)
            vmin_note(s->space->context, "f or its gradient is not finite on the bounds where the "
                                         "start lay, so it was moved a little inside");
    }
    vmin_find_held(s);
    return error;
}

vmin_error vmin_take_start(vmin_solver *s)
{
    const double *x = s->here.x;
    if (vmin_is_halted(s->space->context)) return VMIN_ERROR_HALTED;
    vmin_project(s->problem, s->here.x);
    s->result.progress = VMIN_AT_START;
    s->here.f.value = NAN;
    if (s->problem->is_field) {
        const double norm = vmin_own_norm(s, x);
        s->least_norm = norm > 0 ? floor_from(norm) : 0;
    } else {
        vmin_error error = vmin_reserve(s->space, &s->least);
        if (!error) error = vmin_reserve(s->space, &s->origin);
        if (error) return error;
        vmin_copy(s->space, x, s->origin);
        for (size_t i = 0; i < s->space->size; i++) s->least[i] = floor_from(fabs(x[i]));
    }
    return evaluate_start(s);
}

vmin_error vmin_audit(vmin_solver *s, bool *changed)
{
    const vmin_operations *operations = s->problem->operations;
    *changed = false;
    if (!operations->audit || (s->is_coarse && s->space->size > AUDITED_COARSE)) return VMIN_OK;
    vmin_error error = operations->audit(s->problem, s->here.x, changed);
    if (error || !*changed) return error;
    vmin_copy(s->space, s->here.x, s->trial.x);
    error = vmin_evaluate(s, s->trial.x, &s->trial.f, s->trial.g);
    vmin_move_to_trial(s);
    vmin_forget_coarse(s);
    return error;
}

static vmin_error refuse_start(vmin_solver *s)
{
    const vmin_problem *problem = s->problem;
    const char *advice = "Choose a `start` where it is finite";
    vmin_value f = {0, 0};
    const vmin_error error = problem->has_value ? vmin_evaluate(s, s->here.x, &f, NULL) : VMIN_OK;
    if (error) return error;
    if (!isfinite(f.value))
        return vmin_fail(s->space->context, VMIN_ERROR_INPUT, "%sf is %s at the start. %s",
                         problem->place.functional, isnan(f.value) ? "NaN" : "infinite", advice);
    const char *place =
        problem->place.gradient[0] ? problem->place.gradient : problem->place.functional;
    return vmin_fail(s->space->context, VMIN_ERROR_INPUT,
                     "%sthe gradient is not finite at the start. %s", place, advice);
}

vmin_error vmin_test_start(vmin_solver *s)
{
    bool changed;
    vmin_error error = vmin_audit(s, &changed);
    if (error) return error;
    if (!isfinite(s->here.f.value)) return refuse_start(s);
    s->farthest =
        fmax(1e60 * fmax(1, vmin_largest(s->space, s->here.x)), vmin_farthest_bound(s->problem));
    error = vmin_hessian_begin(s);
    if (!error && s->options.check != VMIN_CHECK_OFF) error = vmin_test_derivatives(s);
    return error;
}

vmin_error vmin_measure_iterate(vmin_solver *s)
{
    const double accuracy = s->method->follows_gradient ? VMIN_EXACTLY : VMIN_ROUGHLY;
    vmin_error error = VMIN_OK;
    const bool needs_only_norm = s->method->needs_only_norm;
    if (!s->norm_known && needs_only_norm)
        error = vmin_measure_gradient(s, accuracy, &s->result.gradient_norm);
    else if (!s->norm_known)
        error = vmin_metric_solve(s, s->here.g, accuracy, s->direction, &s->result.gradient_norm);
    s->norm_known = false;
    if (!error && !needs_only_norm && s->bounds.held_count > 0) {
        vmin_copy(s->space, s->here.g, s->direction);
        error = vmin_metric_solve_free(s, &s->spare, s->direction);
    }
    s->largest_gradient = fmax(s->largest_gradient, s->result.gradient_norm);
    if (s->problem->is_field) {
        s->norm = vmin_own_norm(s, s->here.x);
        s->largest_norm = fmax(s->largest_norm, s->norm);
    }
    return error ? error : vmin_poll(s->space->context);
}

static vmin_error record(vmin_solver *s, double step)
{
    vmin_result *result = &s->result;
    /* With room for the next, which a failing step must still find. */
    if (result->iterations + 1 >= s->history_room) {
        const size_t room = 2 * result->iterations + 32;
        vmin_record *grown =
            vmin_reallocate(s->space->context, result->history, room, sizeof *grown);
        if (!grown) return VMIN_ERROR_MEMORY;
        result->history = grown;
        s->history_room = room;
    }
    result->history[result->iterations] = (vmin_record){s->here.f.value, result->gradient_norm,
                                                        step, vmin_largest(s->space, s->here.x)};
    result->progress = VMIN_AT_ITERATE;
    return VMIN_OK;
}

static vmin_error show(vmin_solver *s, double step)
{
    const vmin_state state = {s->result.iterations, s->here.f.value, s->result.gradient_norm, step,
                              s->here.x};
    bool proceed = true;
    if (!s->options.on_step) return VMIN_OK;
    const vmin_error error = s->options.on_step(s->options.data, &state, &proceed);
    if (!error && !proceed)
        vmin_finish(s, VMIN_STOPPED, "`on_step` stopped the run at iteration %zu, with |F| = %.3g",
                    state.iteration, state.gradient_norm);
    return error;
}

vmin_error vmin_arrive(vmin_solver *s, double step)
{
    vmin_error error = vmin_measure_iterate(s);
    if (!error) error = record(s, step);
    if (!error) error = show(s, step);
    if (!error && vmin_is_running(s)) error = vmin_decide_whether_to_stop(s);
    return error;
}

vmin_error vmin_begin(vmin_solver *s)
{
    const vmin_operations *operations = s->problem->operations;
    vmin_error error;
    if (s->options.method == 0 && operations->grids) {
        error = vmin_start_from_coarser_grids(s);
    } else {
        error = operations->start(s->problem, s->here.x);
        if (!error) error = vmin_take_start(s);
    }
    if (!error) error = vmin_test_start(s);
    return vmin_end_if_halted(s, error ? error : vmin_arrive(s, 0));
}

/* Moves from the problem's start to here.x = x, as if one step had led there. */
static vmin_error leap(vmin_solver *s, const double *x)
{
    const double first = s->here.f.value;
    vmin_error error = vmin_measure_iterate(s);
    if (error) return error;
    vmin_add(s->space, x, -1, s->here.x, s->direction);
    const double predicted = -vmin_dot(s->space, s->here.g, s->direction) / 2;
    vmin_copy(s->space, x, s->trial.x);
    vmin_move_to_trial(s);
    vmin_project(s->problem, s->here.x);
    error = evaluate_start(s);
    s->decrease = fmax(0, s->problem->has_value ? first - s->here.f.value : predicted);
    return error;
}

vmin_error vmin_resume(vmin_solver *s, const double *x)
{
    s->resumed = true;
    vmin_error error = s->problem->operations->start(s->problem, s->here.x);
    if (!error) error = vmin_take_start(s);
    if (!error && isfinite(s->here.f.value)) {
        error = leap(s, x);
    } else if (!error) {
        vmin_copy(s->space, x, s->here.x);
        error = vmin_take_start(s);
    }
    if (error && vmin_is_halted(s->space->context)) {
        vmin_copy(s->space, x, s->here.x);
        s->result.progress = VMIN_AT_START;
        s->here.f.value = NAN;
    }
    if (!error) error = vmin_test_start(s);
    return vmin_end_if_halted(s, error ? error : vmin_arrive(s, 0));
}

static vmin_error choose_next_iterate(vmin_solver *s, bool *moved)
{
    while (!s->escaping) {
        const vmin_method *method = s->method;
        vmin_error error = method->advance(s, moved);
        if (!error && !*moved && vmin_is_running(s)) error = vmin_decide_when_stuck(s, true);
        if (error || !vmin_is_running(s) || (!s->escaping && s->method == method)) return error;
    }
    *moved = true;
    return vmin_try(s, s->direction, s->gamma);
}

static vmin_error accept_step(vmin_solver *s)
{
    const double step = s->gamma, norm = s->result.history[s->result.iterations].gradient_norm;
    if (s->problem->has_value)
        s->decrease += s->here.f.value - s->trial.f.value;
    else if (!s->escaping)
        s->decrease += s->method->follows_gradient ? step * norm * norm / 2 : s->newton.decrease;
    if (s->escaping) {
        s->gamma = 0;
        s->best_gradient = s->confirm_below = INFINITY;
        s->escaping = false;
    }
    vmin_move_to_trial(s);
    s->result.iterations++;
    s->result.history[s->result.iterations] = (vmin_record){s->here.f.value, NAN, step, NAN};
    vmin_review_method(s);
    return vmin_arrive(s, step);
}

/* The iterate stays readable, but the code that failed is not called again to check it. */
static void abandon(vmin_solver *s)
{
    vmin_finish(s, VMIN_STOPPED, "an error stopped the run: %.900s", s->space->context->message);
    vmin_leave_unchecked(s, "an error stopped the run");
}

vmin_error vmin_step(vmin_solver *s)
{
    bool moved = false;
    vmin_end_if_due(s, "");
    if (!vmin_is_running(s)) return VMIN_OK;
    vmin_error error = vmin_watch_valley(s);
    if (!error) error = choose_next_iterate(s, &moved);
    if (!error && moved && !vmin_is_halted(s->space->context)) error = accept_step(s);
    error = vmin_end_if_halted(s, error);
    if (error) abandon(s);
    return error;
}
