#include "core/newton/system.h"

#include "core/bounds.h"
#include "core/hessian.h"
#include "core/method/method.h"
#include "core/metric.h"
#include "core/newton/solvers.h"
#include "core/theory/spectrum.h"

#include <math.h>
#include <string.h>

/* An entry is sent straight to its bound if the step would take it this many times as far. */
static const double OVERSHOOT = 10;

/* A projected step is spoilt if the search keeps less than this share of it. */
static const double SPOILT = 0.1;

/* A step's size relative to x, and the share of |F| that it left. */
static const double SHORT = 1e-3, AS_MODELLED = 0.02;

enum { COSTLY = 5000, MOST_ROUNDS = 10, USUAL_ROUNDS = 2 };

static vmin_error solve_by_problem(vmin_solver *s)
{
    vmin_newton_step *step = &s->newton;
    vmin_cg_outcome outcome = {0};
    const vmin_error error =
        s->problem->operations->solve(s->problem, s->here.x, s->here.g, step->d, &outcome);
    step->accurate = true;
    step->solved = outcome.reached;
    step->modified = outcome.indefinite;
    step->curvature = outcome.curvature;
    return error;
}

/* On a quadratic F/m is never shorter than Newton's step. It can stand in for it when it is within
 * the tolerance, or when the step is only wanted to judge that, and m is not far from M. */
static vmin_error bound_step(vmin_solver *s, bool *bounded)
{
    *bounded = false;
    if (!s->problem->is_quadratic || s->result.iterations == 0) return VMIN_OK;
    vmin_error error = vmin_survey(s);
    const double m = s->pointwise.m, allowed = s->options.tolerance / 2 * vmin_field_scale(s);
    const bool near = s->method->follows_gradient && s->pointwise.M < 1e4 * m;
    if (error || !(m > 0 && (near || s->result.gradient_norm <= m * allowed))) return error;
    error = vmin_metric_solve(s, s->here.g, VMIN_EXACTLY, s->newton.d, NULL);
    vmin_scale(s->space, 1 / m, s->newton.d, s->newton.d);
    s->newton.modified = false;
    *bounded = s->newton.accurate = s->newton.solved = true;
    return error;
}

static vmin_error solve(vmin_solver *s, bool accurate)
{
    bool bounded = false;
    const vmin_error error = bound_step(s, &bounded);
    if (error || bounded) return error;
    if (s->problem->operations->solve) return solve_by_problem(s);
    return s->hessian.dense ? vmin_newton_factorise(s) : vmin_newton_iterate(s, accurate);
}

/* How far entry i may go, against the sign of `slope`. */
static double room_of(const vmin_solver *s, size_t i, double slope)
{
    return slope > 0 ? s->here.x[i] - s->problem->lower[i] : s->problem->upper[i] - s->here.x[i];
}

/* Stops the entries that -d would take out from their bound, or far past one that the gradient
 * also pushes them to. Projection alone would leave the others with a step that counted on those
 * moves, and perhaps with no descent. Returns how many there are; the second kind are `landing`. */
static size_t stop_entries(vmin_solver *s)
{
    const double *d = s->newton.d, *g = s->here.g;
    size_t count = 0;
    for (size_t i = 0; i < s->space->size; i++) {
        if (s->bounds.stopped[i] || d[i] == 0) continue;
        const double room = room_of(s, i, d[i]);
        if (!(OVERSHOOT * room < fabs(d[i]))) continue;
        const bool lands = room > 0 && g[i] * d[i] > 0;
        s->newton.landing |= lands;
        s->bounds.stopped[i] = lands || room == 0;
        count += s->bounds.stopped[i];
    }
    return count;
}

/* Aims well past the bound, so that a shorter step still reaches it. */
static void land_entries(vmin_solver *s)
{
    const double *g = s->here.g;
    for (size_t i = 0; i < s->space->size; i++) {
        if (!s->bounds.stopped[i] || s->held[i]) continue;
        const double room = room_of(s, i, g[i]), back = room_of(s, i, -g[i]);
        if (back > 0 && g[i] != 0 && isfinite(room)) s->newton.d[i] = copysign(4 * room, g[i]);
    }
}

/* On a large problem, projection alone is cheaper than another solve, for as long as it works. It
 * fails where the stopped entries are all that hold the rest in place. */
static bool is_hampered(const vmin_solver *s)
{
    const size_t k = s->result.iterations;
    return s->newton.modified || !s->newton.solved || (k > 0 && s->result.history[k].step < 0.25);
}

/* Bertsekas's projected Newton step, on the entries that are free to move. */
static vmin_error solve_within_bounds(vmin_solver *s, bool accurate)
{
    bool *stopped = s->bounds.stopped;
    const bool *omitted = s->hessian.omitted;
    size_t count = s->bounds.held_count;
    vmin_error error = VMIN_OK;
    memcpy(stopped, s->held, s->space->size * sizeof *stopped);
    s->newton.landing = false;
    for (int round = 1; !error; round++) {
        vmin_copy(s->space, s->here.g, s->newton.rhs);
        vmin_mask(s->space, stopped, s->newton.rhs);
        vmin_hessian_omit(s, count ? stopped : NULL);
        vmin_hessian_narrow(s);
        if (s->problem->operations->hold)
            s->problem->operations->hold(s->problem, count ? stopped : NULL);
        error = solve(s, accurate);
        const bool thorough = s->hessian.dense || is_hampered(s);
        if (error || round >= (thorough ? MOST_ROUNDS : USUAL_ROUNDS)) break;
        const size_t more = stop_entries(s);
        if (more == 0 || !(thorough || s->newton.landing)) break;
        count += more;
    }
    if (!error && s->newton.landing) land_entries(s);
    vmin_hessian_omit(s, omitted);
    return error;
}

/* Projection puts kinks in a smooth step. In a beam or a slender body they cost so much that the
 * search keeps almost none of it. */
static vmin_error solve_by_pivoting(vmin_solver *s, bool accurate)
{
    const bool *omitted = s->hessian.omitted;
    bool settled = false;
    memcpy(s->bounds.stopped, s->held, s->space->size * sizeof *s->held);
    s->newton.landing = false;
    const vmin_error error = vmin_newton_pivot(s, &settled);
    vmin_hessian_omit(s, omitted);
    return error || settled ? error : solve_within_bounds(s, accurate);
}

static bool was_step_spoilt(const vmin_solver *s)
{
    return s->method == &vmin_newton && s->newton.rhs && !s->hessian.dense &&
           !s->hessian.differenced && s->result.iterations > 0 &&
           s->result.history[s->result.iterations].step < SPOILT &&
           (s->bounds.bent || s->newton.landing);
}

/* So far d solves F' d = +g. */
static vmin_error orient(vmin_solver *s)
{
    vmin_newton_step *step = &s->newton;
    double slope = vmin_dot(s->space, s->here.g, step->d), factor = 1;
    if (!(slope > 0 && isfinite(slope)) && s->result.gradient_norm > 0 &&
        !s->problem->is_quadratic) {
        const vmin_error error = vmin_metric_solve(s, s->here.g, VMIN_CLOSELY, step->d, NULL);
        if (error) return error;
        vmin_mask(s->space, s->held, step->d);
        slope = vmin_dot(s->space, s->here.g, step->d);
        factor = 1 / vmin_relative_size(s, step->d);
        step->modified = true;
    }
    step->size = factor * vmin_relative_size(s, step->d);
    /* A modified matrix is no evidence for a leap. The line search can still go further. */
    if (step->modified && step->size > 1) {
        factor /= step->size;
        step->size = 1;
    }
    vmin_scale(s->space, -factor, step->d, step->d);
    step->decrease = factor * fabs(slope) / 2;
    if (s->problem->is_field && !step->modified && step->size > 0)
        step->softness = slope / pow(step->size * vmin_field_scale(s), 2);
    return VMIN_OK;
}

static bool went_as_modelled(const vmin_solver *s)
{
    const vmin_record *now = s->result.history + s->result.iterations;
    return now->step == 1 && s->result.gradient_norm <= AS_MODELLED * now[-1].gradient_norm;
}

static bool can_skimp_on_hessian(const vmin_solver *s)
{
    return s->options.method == 0 && s->problem->is_smooth &&
           (s->problem->is_long_sum || (s->problem->is_field && s->space->size >= COSTLY));
}

/* After a short step that went as the model said, the same F' is good enough for one more rough
 * solve. Near an answer from coarser grids, so is a sketch. */
static vmin_error linearise(vmin_solver *s, bool accurate, bool *is_new)
{
    const size_t k = s->result.iterations;
    *is_new = true;
    if (accurate || !can_skimp_on_hessian(s) || (k > 0 && !went_as_modelled(s)))
        return vmin_linearise(s, s->here.x);
    *is_new = !(k > 0 && s->hessian.serves == k && s->newton.size <= SHORT);
    if (!*is_new) return VMIN_OK;
    if (s->coarse.count == 0 || !vmin_are_steps_dear(s)) return vmin_linearise(s, s->here.x);
    const double small = s->options.tolerance * vmin_field_scale(s) * s->newton.softness;
    return vmin_linearise_for_step(s, !s->is_coarse && s->result.gradient_norm <= small);
}

static bool may_serve_again(const vmin_solver *s)
{
    return can_skimp_on_hessian(s) && !s->held && !s->newton.modified && !s->hessian.differenced;
}

vmin_error vmin_solve_newton_system(vmin_solver *s, bool accurate)
{
    vmin_newton_step *step = &s->newton;
    if (step->known && (step->accurate || !accurate)) return VMIN_OK;
    bool is_new = false;
    vmin_error error = vmin_reserve(s->space, &step->d);
    if (!error) error = linearise(s, accurate, &is_new);
    s->bounds.pivots = s->bounds.pivots || was_step_spoilt(s);
    if (!error && s->held) error = vmin_reserve(s->space, &step->rhs);
    if (!error)
        error = !s->held           ? solve(s, accurate)
                : s->bounds.pivots ? solve_by_pivoting(s, accurate)
                                   : solve_within_bounds(s, accurate);
    if (!error) error = orient(s);
    /* A quadratic that is not convex has no minimum for the step to be near. */
    if (s->problem->is_quadratic && step->modified) step->solved = false;
    step->known = !error;
    s->hessian.serves = !error && is_new && may_serve_again(s) ? s->result.iterations + 1 : 0;
    return error;
}

void vmin_newton_release(vmin_newton_step *step)
{
    vmin_free(step->d);
    vmin_free(step->rhs);
    vmin_free(step->balance);
}
