#include "core/ending/examine.h"

#include "core/driver.h"
#include "core/ending/limits.h"
#include "core/ending/plateau.h"
#include "core/ending/probe.h"
#include "core/ending/runaway.h"
#include "core/ending/scout.h"
#include "core/ending/stopping.h"
#include "core/ending/valley.h"
#include "core/method/method.h"
#include "core/quadratic.h"
#include "core/sequence.h"
#include "core/theory/consistency.h"
#include "core/theory/monotonicity.h"
#include "core/theory/spectrum.h"

#include <math.h>
#include <stdio.h>

/* Saddles are looked for on coarse grids up to this size, where that costs little. */
enum { EXAMINED_COARSE = 5000 };

bool vmin_is_taken_on_trust(const vmin_solver *s)
{
    return s->is_coarse && s->space->size > EXAMINED_COARSE;
}

static vmin_error is_clearly_convex(vmin_solver *s, bool *convex)
{
    *convex = s->problem->unknowns == 0 || vmin_is_taken_on_trust(s);
    if (*convex) return VMIN_OK;
    const bool off = s->options.check == VMIN_CHECK_OFF;
    const vmin_error error = off ? vmin_survey(s) : vmin_assess(s, NAN);
    const bool smooth = s->problem->is_smooth || s->problem->is_quadratic;
    *convex = off ? smooth && s->pointwise.m > 0 : s->result.monotonicity.verdict >= VMIN_ESTIMATED;
    return error;
}

static void judge_probes(vmin_solver *s, const vmin_spectrum *centre, const char *grounds)
{
    vmin_monotonicity *found = &s->result.monotonicity;
    const bool saddle = centre->lowest < -VMIN_FLAT * fabs(centre->highest);
    if (s->method->needs_monotone && (saddle || s->escaping)) {
        s->escaping = false;
        vmin_finish(s, VMIN_NOT_MONOTONE,
                    "the fixed step came to rest at a point that is no minimum: the curvature is "
                    "%.3g there. The methods `newton` and `steepest` leave such points",
                    centre->lowest);
    } else if (s->escaping) {
        vmin_forget_coarse(s);
        if (saddle && !s->is_coarse)
            vmin_note(s->space->context, "left a saddle or a maximum along negative curvature");
    } else if (vmin_has_drifted(s)) {
        vmin_report_runaway(s);
    } else if (saddle) {
        vmin_finish(s, VMIN_STALLED,
                    "the curvature is %.3g along one direction, so this is no minimum, but f "
                    "shows no lower value there. Try another `start`",
                    centre->lowest);
    } else {
        vmin_finish(s, VMIN_CONVERGED, "%s, and probes find no lower value", grounds);
        if (!s->assessed || found->verdict != VMIN_VIOLATED) return;
        /* With no curvature to speak of, the ball has no size that means anything. */
        if (centre->lowest > VMIN_FLAT * centre->highest) return;
        found->verdict = VMIN_DEGENERATE;
        found->m = 0;
        snprintf(found->reason, sizeof found->reason,
                 "the least curvature cannot be told from zero");
    }
}

static vmin_error resume_with_users_code(vmin_solver *s)
{
    if (!isfinite(s->here.f.value))
        return vmin_fail(s->space->context, VMIN_ERROR_INPUT,
                         "%sf is not finite at a point that its compiled form led to",
                         s->problem->place.functional);
    s->best_gradient = s->confirm_below = INFINITY;
    s->idle_steps = 0;
    return vmin_decide_again(s);
}

/* Where the curvature cannot vouch for the iterate. */
static vmin_error search_about(vmin_solver *s, const char *grounds)
{
    vmin_spectrum centre;
    vmin_error error = vmin_probe(s, false, &centre);
    if (!error && !s->escaping) error = vmin_scout(s, true);
    if (!error && !s->escaping) error = vmin_explore_plateau(s, &centre);
    if (!error && !s->escaping && vmin_is_running(s)) error = vmin_test_valley(s);
    bool runs_away = false;
    if (!error && !s->escaping && vmin_is_running(s) &&
        !(centre.lowest > VMIN_FLAT * centre.highest))
        error = vmin_is_running_away(s, &runs_away);
    if (runs_away) vmin_report_runaway(s);
    if (!error && vmin_is_running(s)) judge_probes(s, &centre, grounds);
    return error;
}

/* An estimate sees only the branch of f that the iterate is on. */
static vmin_error accept_convex(vmin_solver *s, const char *grounds)
{
    const bool sure = s->problem->is_smooth || s->method->needs_monotone ||
                      s->result.monotonicity.verdict == VMIN_PROVED;
    const vmin_error error = sure ? VMIN_OK : vmin_scout(s, false);
    if (!error && !s->escaping && vmin_is_running(s)) vmin_finish(s, VMIN_CONVERGED, "%s", grounds);
    return error;
}

vmin_error vmin_examine(vmin_solver *s, const char *grounds)
{
    bool changed = false, convex = false;
    vmin_error error = vmin_refresh(s, &changed);
    if (error || changed) return error ? error : vmin_decide_again(s);
    error = vmin_audit(s, &changed);
    if (error || changed) return error ? error : resume_with_users_code(s);
    error = vmin_test_derivatives_at_answer(s);
    if (!error) error = is_clearly_convex(s, &convex);
    if (!error && !convex && s->problem->is_quadratic) error = vmin_test_quadratic_convex(s);
    if (!error)
        error = convex || s->problem->is_quadratic ? accept_convex(s, grounds)
                                                   : search_about(s, grounds);
    if (!error && s->result.status == VMIN_CONVERGED && s->options.check != VMIN_CHECK_OFF)
        error = vmin_test_given_curvature(s);
    if (s->result.status == VMIN_CONVERGED && s->problem->doubt[0])
        vmin_finish(s, VMIN_STALLED, "%s", s->problem->doubt);
    return error;
}
