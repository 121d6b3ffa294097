#include "core/alarm.h"

#include <math.h>

/* In seconds: what a step may take past the limit, and then each description of the result. */
static const double GRACE = 0.4, MOMENT = 0.2;

/* In multiplications: about a millisecond. */
static const double WORK_A_POLL = 1e6;

/* Another thread may interrupt, where the compiler offers the means. */
#ifdef __ATOMIC_RELAXED
#define LOAD(flag) __atomic_load_n(flag, __ATOMIC_RELAXED)
#else
#define LOAD(flag) (*(flag))
#endif

/* The alarm changes no result that is kept, so to callers the context stays constant. */
static vmin_alarm *alarm_of(const vmin_context *context)
{
    return (vmin_alarm *)&context->alarm;
}

static void bring_forward(vmin_alarm *alarm, double due)
{
    alarm->due = alarm->has_limit ? fmin(alarm->due, due) : due;
    alarm->halt = alarm->has_limit ? fmin(alarm->halt, due + GRACE) : due + GRACE;
    alarm->has_limit = true;
}

void vmin_limit_time(vmin_alarm *alarm, double origin, double seconds)
{
    if (!(origin + seconds < (alarm->has_limit ? alarm->due : INFINITY))) return;
    alarm->seconds = seconds;
    bring_forward(alarm, origin + seconds);
}

static void notice_signal(vmin_alarm *alarm)
{
    if (!alarm->signal || alarm->interrupted || !LOAD(alarm->signal)) return;
    alarm->interrupted = true;
    bring_forward(alarm, vmin_clock());
}

bool vmin_is_due(const vmin_context *context)
{
    notice_signal(alarm_of(context));
    return context->alarm.has_limit && vmin_clock() >= context->alarm.due;
}

static bool must_halt(vmin_alarm *alarm)
{
    if (alarm->muted) return false;
    if (alarm->halted) return true;
    notice_signal(alarm);
    return alarm->halted = (alarm->has_limit && vmin_clock() >= alarm->halt) ||
                           (alarm->outer && must_halt(alarm->outer));
}

bool vmin_must_halt(const vmin_context *context)
{
    return must_halt(alarm_of(context));
}

vmin_error vmin_poll(const vmin_context *context)
{
    const vmin_alarm *alarm = &context->alarm;
    if (vmin_must_halt(context))
        return vmin_fail((vmin_context *)context, VMIN_ERROR_HALTED, "the run was broken off");
    if (alarm->tend && !alarm->muted) alarm->tend();
    return VMIN_OK;
}

vmin_error vmin_poll_after(const vmin_context *context, double multiplications, double *work)
{
    *work += multiplications;
    if (*work < WORK_A_POLL) return VMIN_OK;
    *work = 0;
    return vmin_poll(context);
}

bool vmin_is_halted(const vmin_context *context)
{
    return context->alarm.halted && !context->alarm.muted;
}

void vmin_allow_moment(vmin_context *context)
{
    vmin_alarm *alarm = &context->alarm;
    notice_signal(alarm);
    alarm->halted = false;
    if (alarm->has_limit) alarm->halt = fmax(alarm->halt, vmin_clock() + MOMENT);
}

bool vmin_mute_alarm(vmin_context *context, bool muted)
{
    const bool before = context->alarm.muted;
    context->alarm.muted = muted;
    return before;
}
