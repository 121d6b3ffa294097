#include "core/ending/halt.h"

#include "core/alarm.h"
#include "core/theory/monotonicity.h"

#include <math.h>
#include <stdio.h>

vmin_status vmin_describe_halt(const vmin_context *context, const char *when,
                               char message[VMIN_MESSAGE_SIZE])
{
    const vmin_alarm *alarm = &context->alarm;
    while (alarm->outer && alarm->outer->halted) alarm = alarm->outer;
    if (alarm->interrupted)
        snprintf(message, VMIN_MESSAGE_SIZE, "interrupted %s", when);
    else
        snprintf(message, VMIN_MESSAGE_SIZE,
                 "reached the limit of %g seconds %s. Raise `max_seconds`", alarm->seconds, when);
    return alarm->interrupted ? VMIN_INTERRUPTED : VMIN_TIME_LIMIT;
}

void vmin_end_if_due(vmin_solver *s, const char *advice)
{
    const vmin_context *context = s->space->context;
    const vmin_result *result = &s->result;
    if (!vmin_is_running(s) || !vmin_is_due(context)) return;
    char when[VMIN_NOTE_SIZE], message[VMIN_MESSAGE_SIZE];
    snprintf(when, sizeof when, "at iteration %zu, with |F| = %.3g from %.3g at the start",
             result->iterations, result->gradient_norm, result->history[0].gradient_norm);
    const vmin_status status = vmin_describe_halt(context, when, message);
    vmin_finish(s, status, "%s%s", message, status == VMIN_TIME_LIMIT ? advice : "");
}

void vmin_forgo_check(vmin_solver *s)
{
    vmin_leave_unchecked(s, s->space->context->alarm.interrupted
                                ? "the run was interrupted before a check was complete"
                                : "`max_seconds` left no time for the check");
}

/* A start that the problem has searched for is worth keeping, though it is not yet an iterate. */
static bool has_found_start(const vmin_solver *s)
{
    const vmin_operations *operations = s->problem->operations;
    if (!operations->best_so_far || (s->resumed && s->result.progress != VMIN_AT_NOTHING))
        return false;
    return s->result.progress < VMIN_AT_GUESS && operations->best_so_far(s->problem, s->here.x);
}

/* Of a run that did not reach iteration 0. */
static const char *keep_beginning(vmin_solver *s)
{
    s->result.gradient_norm = NAN;
    if (s->result.progress == VMIN_AT_NOTHING) s->here.f.value = NAN;
    if (has_found_start(s)) s->result.progress = VMIN_AT_GUESS;
    s->result.history[0] = (vmin_record){s->here.f.value, NAN, 0, NAN};
    if (s->result.progress == VMIN_AT_GUESS)
        return "while a start was being found: x is the best one so far";
    return "before the first iterate, so there is no result";
}

vmin_error vmin_end_if_halted(vmin_solver *s, vmin_error error)
{
    const vmin_context *context = s->space->context;
    if (!vmin_is_halted(context)) return error;
    if (s->is_coarse) return VMIN_ERROR_HALTED;
    char when[VMIN_NOTE_SIZE];
    if (s->result.progress == VMIN_AT_ITERATE) {
        const vmin_record *last = s->result.history + s->result.iterations;
        s->here.f.value = last->value;
        s->result.gradient_norm = last->gradient_norm;
        snprintf(when, sizeof when, "within the work that followed iteration %zu",
                 s->result.iterations);
    } else {
        snprintf(when, sizeof when, "%s", keep_beginning(s));
    }
    s->result.status = vmin_describe_halt(context, when, s->result.message);
    vmin_forgo_check(s);
    return VMIN_OK;
}

bool vmin_glimpse(vmin_solver *s, vmin_result *result)
{
    const vmin_operations *operations = s->problem->operations;
    vmin_get_unchecked_result(s, result);
    const vmin_record *last = result->history + result->iterations;
    const bool is_iterate = result->progress == VMIN_AT_ITERATE;
    result->status = VMIN_RUNNING;
    result->value = is_iterate ? last->value : NAN;
    result->gradient_norm = is_iterate ? last->gradient_norm : NAN;
    snprintf(result->message, sizeof result->message, "the run is within a step");
    if (result->progress == VMIN_AT_NOTHING && operations->best_so_far)
        return operations->best_so_far(s->problem, s->here.x);
    return result->progress >= VMIN_AT_GUESS;
}
