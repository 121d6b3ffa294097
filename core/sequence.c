#include "core/sequence.h"

#include "core/alarm.h"
#include "core/driver.h"
#include "core/ending/limits.h"
#include "core/feasible.h"
#include "core/theory/spectrum.h"

#include <math.h>

/* A grid with no more nodes than this is solved from its own start. */
enum { COARSEST = 300 };

enum { SURELY_SMOOTH = 2, LARGE = 100000 };

/* A coarser version of a problem, with its run. */
typedef struct {
    vmin_problem *problem;
    vmin_solver *solver;
} level;

/* Leaves coarse->problem NULL if there is no coarser version. */
static vmin_error open_level(vmin_solver *s, bool with_solver, level *coarse)
{
    *coarse = (level){NULL, NULL};
    const vmin_error error = s->problem->operations->grids->coarser(s->problem, &coarse->problem);
    if (error || !coarse->problem || !with_solver) return error;
    return vmin_create_coarse(s, coarse->problem, &coarse->solver);
}

static void close_level(level *coarse)
{
    vmin_destroy(coarse->solver);
    if (coarse->problem) coarse->problem->operations->destroy(coarse->problem);
}

static vmin_error transfer(vmin_problem *from, const double *x, vmin_problem *to, bool smooth,
                           bool is_direction, double *out)
{
    const vmin_error error = from->operations->grids->transfer(from, x, to, smooth, out);
    if (!error && to->operations->fix) to->operations->fix(to, is_direction, out);
    if (!error && !is_direction) vmin_project(to, out);
    return error;
}

/* A coarse grid may fail where the fine one will not, so only a fault of the user's code or of
 * memory counts as an error. */
static vmin_error run_level(vmin_solver *coarse, vmin_error begun, bool *usable)
{
    vmin_error error = begun;
    while (!error && vmin_is_running(coarse)) error = vmin_step(coarse);
    *usable = !error && coarse->result.status != VMIN_UNBOUNDED &&
              (coarse->result.status == VMIN_CONVERGED || !vmin_has_drifted(coarse));
    return error == VMIN_ERROR_INPUT ? VMIN_OK : error;
}

void vmin_forget_coarse(vmin_solver *s)
{
    vmin_free(s->coarse.x);
    s->coarse.x = NULL;
    s->coarse.change = NAN;
}

/* Overwrites s->coarse.x with the iterate less the coarser answer, on the coarser grid. */
static vmin_error subtract_coarse(vmin_solver *s, vmin_problem *coarse, double *largest)
{
    double *sampled = s->trial.g;
    const vmin_error error = transfer(s->problem, s->here.x, coarse, true, false, sampled);
    if (error) return error;
    vmin_add(&coarse->space, sampled, -1, s->coarse.x, s->coarse.x);
    *largest = vmin_largest(&coarse->space, s->coarse.x);
    return VMIN_OK;
}

/* Richardson: with u(h) = u + h^2 e, two answers predict the one at `spacing`. It goes in
 * trial.x, and *change is their largest difference. */
static vmin_error extrapolate(vmin_solver *s, double spacing, double *change)
{
    vmin_copy(s->space, s->here.x, s->trial.x);
    if (!s->coarse.x) return VMIN_OK;
    level coarse;
    vmin_error error = open_level(s, false, &coarse);
    if (!error && coarse.problem) {
        const double h = s->problem->spacing, coarser = coarse.problem->spacing;
        const double factor = (h * h - spacing * spacing) / (coarser * coarser - h * h);
        error = subtract_coarse(s, coarse.problem, change);
        /* A grid of under about 6 cells a side is too coarse to show the order of convergence. */
        const double growth = (double)s->space->size / (double)coarse.problem->space.size;
        if ((double)coarse.problem->unknowns < 2 * growth * growth) *change = NAN;
        if (!error)
            error = transfer(coarse.problem, s->coarse.x, s->problem, true, true, s->trial.x);
        vmin_add(s->space, s->here.x, factor, s->trial.x, s->trial.x);
    }
    close_level(&coarse);
    return error;
}

static void keep_answer(vmin_solver *s, vmin_solver *coarse)
{
    if (vmin_is_halted(s->space->context)) return;
    if (coarse->result.status != VMIN_CONVERGED) return;
    s->coarse.x = coarse->here.x;
    coarse->here.x = NULL;
}

/* Moves to trial.x if f is lower there than at `here`. */
static vmin_error consider_trial(vmin_solver *s, bool likely)
{
    vmin_error error = vmin_evaluate(s, s->trial.x, &s->trial.f, likely ? s->trial.g : NULL);
    if (error || !isfinite(s->trial.f.value)) return error;
    if (s->trial.f.value >= s->here.f.value - vmin_value_noise(s)) return VMIN_OK;
    if (!likely) error = vmin_evaluate(s, s->trial.x, &s->trial.f, s->trial.g);
    if (!error && isfinite(s->trial.f.value)) vmin_move_to_trial(s);
    return error;
}

/* High order helps a smooth answer and harms a kinked one, so f decides between the two. Once it
 * has chosen high order on several grids in a row, a large grid is not asked again. */
static vmin_error choose_interpolant(vmin_solver *s, vmin_solver *coarse)
{
    const double own = s->here.f.value;
    vmin_error error = extrapolate(coarse, s->problem->spacing, &s->coarse.change);
    if (!error)
        error = transfer(coarse->problem, coarse->trial.x, s->problem, true, false, s->trial.x);
    if (!error) error = consider_trial(s, true);
    const double smooth = s->here.f.value;
    const bool is_taken = isfinite(smooth) && smooth != own;
    if (!error && !(is_taken && coarse->coarse.smooth >= SURELY_SMOOTH && s->space->size > LARGE)) {
        error = transfer(coarse->problem, coarse->here.x, s->problem, false, false, s->trial.x);
        if (!error) error = consider_trial(s, false);
    }
    s->coarse.smooth = is_taken && s->here.f.value == smooth ? coarse->coarse.smooth + 1 : 0;
    return error;
}

static vmin_error start_from(vmin_solver *s, vmin_solver *coarse, bool has_start)
{
    const double own = s->here.f.value;
    const vmin_error error = choose_interpolant(s, coarse);
    if (!has_start) s->least_norm = coarse->least_norm;
    if (!(s->here.f.value == own)) s->coarse.count = coarse->coarse.count + 1;
    s->decrease = has_start ? own - s->here.f.value : fmax(0, coarse->decrease);
    s->newton.softness = coarse->newton.softness;
    s->newton.rate = coarse->newton.rate;
    s->newton.remainder = coarse->newton.remainder;
    keep_answer(s, coarse);
    return error;
}

static vmin_error take_own_start(vmin_solver *s)
{
    const vmin_error error = s->problem->operations->start(s->problem, s->here.x);
    return error ? error : vmin_take_start(s);
}

/* After a halt, the coarser grid's iterate is all that the run has to show. */
static void salvage(vmin_solver *s, const vmin_solver *coarse)
{
    if (!coarse || coarse->result.progress < VMIN_AT_GUESS) return;
    vmin_mute_alarm(s->space->context, true);
    const bool failed =
        transfer(coarse->problem, coarse->here.x, s->problem, false, false, s->here.x);
    vmin_mute_alarm(s->space->context, false);
    s->result.progress = failed ? VMIN_AT_NOTHING : VMIN_AT_GUESS;
    s->here.f.value = NAN;
}

/* A start that the user chose picks the minimum, and a coarse grid may blur that choice. It
 * cannot matter where the integrand is convex. */
static vmin_error may_blur_start(vmin_solver *s, bool *allowed)
{
    vmin_error error = take_own_start(s);
    if (!error && isfinite(s->here.f.value)) error = vmin_survey(s);
    *allowed = !error && s->surveyed && s->pointwise.m >= 0;
    s->surveyed = false;
    return error;
}

vmin_error vmin_start_from_coarser_grids(vmin_solver *s)
{
    if (s->space->size <= COARSEST) return take_own_start(s);
    const bool has_start = s->problem->start_given && !s->is_coarse;
    bool allowed = true, usable = false;
    s->here.f.value = NAN;
    vmin_error error = has_start ? may_blur_start(s, &allowed) : VMIN_OK;
    if (error || !allowed) return error;
    level coarse;
    error = open_level(s, true, &coarse);
    if (!error && coarse.problem)
        error = run_level(coarse.solver, vmin_begin(coarse.solver), &usable);
    if (!error && usable) error = start_from(s, coarse.solver, has_start);
    if (s->coarse.count > 0) s->result.progress = VMIN_AT_GUESS;
    if (vmin_is_halted(s->space->context)) salvage(s, coarse.solver);
    close_level(&coarse);
    if (!error && s->coarse.count > 0 && !s->is_coarse)
        vmin_note(s->space->context, "started from the answers on %d coarser grid%s",
                  s->coarse.count, s->coarse.count > 1 ? "s" : "");
    return error || has_start || isfinite(s->here.f.value) ? error : take_own_start(s);
}

static vmin_error begin_from_answer(vmin_solver *s, vmin_solver *coarse)
{
    vmin_error error =
        transfer(s->problem, s->here.x, coarse->problem, false, false, coarse->here.x);
    if (!error) error = vmin_take_start(coarse);
    if (!error) error = vmin_test_start(coarse);
    return error ? error : vmin_arrive(coarse, 0);
}

/* Finds the same minimum on `depth` coarser grids, for a run that did not start from them. */
static vmin_error solve_downward(vmin_solver *s, int depth)
{
    bool usable = false;
    level coarse;
    vmin_error error = open_level(s, true, &coarse);
    if (!error && coarse.problem)
        error = run_level(coarse.solver, begin_from_answer(s, coarse.solver), &usable);
    if (!error && usable && depth > 1) error = solve_downward(coarse.solver, depth - 1);
    if (!error && usable) error = extrapolate(coarse.solver, 0, &s->coarse.change);
    if (!error && usable) keep_answer(s, coarse.solver);
    close_level(&coarse);
    return error;
}

/* If each refinement divides the change by `ratio`, those to come add up to change/(ratio - 1).
 * A ratio far from any order shows an error that jumps about, as where the grid cuts a
 * coefficient's jump. That is of first order at best, and the last change may be small by luck. */
static double sum_changes(double before, double change, double refinement)
{
    const double ratio = before / change, second_order = refinement * refinement;
    if (ratio > 2 * second_order) return fmax(change, before / second_order);
    if (ratio < 1) return change / 2;
    return change / (fmax(1.3, fmin(second_order, ratio)) - 1);
}

vmin_error vmin_estimate_discretization_error(vmin_solver *s)
{
    if (!s->problem->operations->grids || s->coarse.compared) return VMIN_OK;
    s->coarse.compared = true;
    vmin_error error = s->coarse.x ? VMIN_OK : solve_downward(s, 2);
    if (error || !s->coarse.x) return error;
    level coarse;
    error = open_level(s, false, &coarse);
    if (!error && coarse.problem) {
        double change = NAN;
        error = subtract_coarse(s, coarse.problem, &change);
        const double refinement = coarse.problem->spacing / s->problem->spacing;
        s->result.discretization_error = sum_changes(s->coarse.change, change, refinement);
    }
    close_level(&coarse);
    return error;
}
