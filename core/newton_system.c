#include "core/newton_system.h"

#include "core/balance.h"
#include "core/bounds.h"
#include "core/hessian.h"
#include "core/linalg/dense.h"
#include "core/method/method.h"
#include "core/metric.h"
#include "core/theory/spectrum.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A shift this small mends rounding in a semidefinite matrix, and leaves the step Newton's. */
static const double SLIGHT_SHIFT = 1e-10;

/* An entry is sent straight to its bound if the step would take it this many times as far. */
static const double OVERSHOOT = 10;

enum { MOST_DENSE_ROUNDS = 10, MOST_ITERATED_ROUNDS = 2 };

/* Steps of conjugate gradients with no preconditioner. */
enum { SLOW = 40 };

static const double *right_side(const vmin_solver *s)
{
    return s->held ? s->newton.rhs : s->here.g;
}

/* Weights for the shift, in the units of the diagonal, so that the scale of an unknown does not
 * matter. A row whose diagonal is lost beside the rest is weighted so that a shift of 1 moves it by
 * its own size. */
static void weigh_rows(const vmin_solver *s, double *weights)
{
    const size_t n = s->space->size;
    const double *a = s->hessian.matrix, *x = s->here.x;
    for (size_t i = 0; i < n; i++) {
        const double size = fmax(fabs(x[i]), s->least[i]), own = fabs(a[i * n + i]);
        double others = fabs(s->here.g[i]) / size;
        for (size_t j = 0; j < n; j++)
            if (fabs(a[i * n + j]) > 1e4 * sqrt(own) * sqrt(fabs(a[j * n + j])))
                others = fmax(others, fabs(a[i * n + j]) * fmax(fabs(x[j]), s->least[j]) / size);
        weights[i] = own > 1e-8 * others ? own : others > 0 ? others : 1;
    }
}

static bool factorise_shifted(vmin_solver *s, const double *weights, double shift)
{
    const size_t n = s->space->size;
    const vmin_space square = {s->space->context, n * n};
    vmin_copy(&square, s->hessian.matrix, s->hessian.factor);
    for (size_t i = 0; weights && i < n; i++) s->hessian.factor[i * n + i] += shift * weights[i];
    return vmin_dense_cholesky(n, s->hessian.factor) == n;
}

/* Drops entries that are not finite, so that the rest can still steer. */
static bool drop_wild_entries(vmin_solver *s)
{
    bool dropped = false;
    for (size_t k = 0; k < s->space->size * s->space->size; k++) {
        if (isfinite(s->hessian.matrix[k])) continue;
        s->hessian.matrix[k] = 0;
        s->hessian.formed = false;
        dropped = true;
    }
    return dropped;
}

/* Finds the least shift that factorises to within a factor of 2, and then doubles it, to stay
 * clear of a singular matrix. */
static double factorise_modified(vmin_solver *s, double *weights)
{
    double fails = SLIGHT_SHIFT / 100, works = 1e9 * (double)s->space->size;
    weigh_rows(s, weights);
    while (works > 2 * fails) {
        const double shift = sqrt(fails * works);
        *(factorise_shifted(s, weights, shift) ? &works : &fails) = shift;
    }
    return factorise_shifted(s, weights, 2 * works) ? 2 * works : NAN;
}

static vmin_error solve_dense(vmin_solver *s)
{
    vmin_newton_step *step = &s->newton;
    const vmin_error error = vmin_hessian_form(s);
    if (error) return error;
    const bool wild = drop_wild_entries(s);
    const double shift = factorise_shifted(s, NULL, 0) ? 0 : factorise_modified(s, step->d);
    vmin_copy(s->space, right_side(s), step->d);
    if (!isnan(shift)) vmin_dense_solve(s->space->size, s->hessian.factor, step->d);
    step->modified = wild || !(shift <= SLIGHT_SHIFT);
    step->accurate = step->solved = true;
    return VMIN_OK;
}

static vmin_error precondition(void *data, const double *in, double *out)
{
    vmin_solver *s = data;
    const vmin_error error = s->problem->operations->precondition(s->problem, s->here.x, in, out);
    vmin_mask(s->space, s->hessian.omitted, out);
    return error;
}

static vmin_error apply_given_metric(void *data, const double *in, double *out)
{
    vmin_solver *s = data;
    const vmin_error error = vmin_metric_solve(s, in, VMIN_EXACTLY, out, NULL);
    vmin_mask(s->space, s->hessian.omitted, out);
    return error;
}

/* Far from the answer the model is wrong anyway; near it, the tolerance is enough. */
static vmin_cg_goal choose_goal(const vmin_solver *s, bool accurate, bool preconditioned)
{
    const double gradient = s->result.gradient_norm, softness = s->newton.softness;
    vmin_cg_goal goal = {.most_iterations = preconditioned ? 500 : 3 * s->space->size + 50,
                         .predict = preconditioned};
    if (accurate) {
        goal.relative = preconditioned ? 1e-6 : 1e-10;
    } else if (s->problem->is_field && softness > 0 && s->result.metric != VMIN_METRIC_GIVEN) {
        const double scale = vmin_field_scale(s), aim = s->options.tolerance * scale / 4;
        goal.relative = fmax(1e-6, fmin(0.1, 10 * gradient / (softness * scale)));
        goal.absolute = softness * aim * aim;
    } else {
        goal.relative = fmax(1e-8, fmin(0.05, sqrt(gradient / s->largest_gradient)));
    }
    return goal;
}

/* Conjugate gradients met a direction along which f curves down. Follow it as far as the size of
 * that curvature suggests, but no further than the step so far, or the size of x. */
static void add_falling_direction(vmin_solver *s, const vmin_cg_outcome *outcome)
{
    const double *p = s->cg.direction, slope = vmin_dot(s->space, s->here.g, p);
    const double room = outcome->iterations ? 4 * vmin_relative_size(s, s->newton.d) : 1;
    const double length = fmin(fabs(slope / outcome->curvature), room / vmin_relative_size(s, p));
    if (isfinite(length)) vmin_add(s->space, s->newton.d, copysign(length, slope), p, s->newton.d);
}

static vmin_error iterate(vmin_solver *s, const vmin_operator *b, vmin_cg_goal goal,
                          vmin_cg_outcome *outcome)
{
    return vmin_cg(s->space, vmin_hessian_operator(s), b, right_side(s), goal, &s->cg, s->newton.d,
                   outcome);
}

/* Most systems need no balance, so it is not sought until one has proved slow. */
static vmin_error iterate_balanced(vmin_solver *s, vmin_cg_goal goal, vmin_cg_outcome *outcome)
{
    vmin_error error = VMIN_OK;
    if (!s->newton.balance) {
        vmin_cg_goal brief = goal;
        brief.most_iterations = SLOW;
        error = iterate(s, NULL, brief, outcome);
        if (error || outcome->reached || outcome->indefinite) return error;
    }
    bool useful = false;
    const vmin_operator balance = vmin_balance_operator(s);
    error = vmin_balance(s, &useful);
    return error ? error : iterate(s, useful ? &balance : NULL, goal, outcome);
}

static vmin_error solve_iteratively(vmin_solver *s, bool accurate)
{
    const bool preconditioned = s->problem->operations->precondition && !s->hessian.differenced;
    const vmin_operator own = {precondition, s}, given = {apply_given_metric, s};
    const vmin_operator *b = preconditioned                          ? &own
                             : s->result.metric == VMIN_METRIC_GIVEN ? &given
                                                                     : NULL;
    const vmin_cg_goal goal = choose_goal(s, accurate, preconditioned);
    vmin_cg_outcome outcome;
    const vmin_error error =
        b || !s->least ? iterate(s, b, goal, &outcome) : iterate_balanced(s, goal, &outcome);
    if (error) return error;
    if (!outcome.reached && !outcome.indefinite && vmin_hessian_make_dense(s))
        return solve_dense(s);
    if (outcome.indefinite) add_falling_direction(s, &outcome);
    s->newton.modified = outcome.indefinite;
    s->newton.accurate = accurate;
    s->newton.solved = outcome.reached || outcome.indefinite;
    return VMIN_OK;
}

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
    return s->hessian.dense ? solve_dense(s) : solve_iteratively(s, accurate);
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
        const bool lands = room > 0 && g[i] * d[i] > 0 && OVERSHOOT * room < fabs(d[i]);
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
        const double room = room_of(s, i, g[i]), back = room_of(s, i, -g[i]);
        if (s->bounds.stopped[i] && !s->held[i] && back > 0 && g[i] != 0 && isfinite(room))
            s->newton.d[i] = copysign(4 * room, g[i]);
    }
}

/* Bertsekas's projected Newton step, on the entries that are free to move. */
static vmin_error solve_within_bounds(vmin_solver *s, bool accurate)
{
    bool *stopped = s->bounds.stopped;
    const bool *omitted = s->hessian.omitted;
    size_t count = s->bounds.held_count;
    vmin_error error = vmin_reserve(s->space, &s->newton.rhs);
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
        if (error || round >= (s->hessian.dense ? MOST_DENSE_ROUNDS : MOST_ITERATED_ROUNDS)) break;
        const size_t more = stop_entries(s);
        if (more == 0 || !(s->hessian.dense || s->newton.landing)) break;
        count += more;
    }
    if (!error && s->newton.landing) land_entries(s);
    vmin_hessian_omit(s, omitted);
    return error;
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

vmin_error vmin_solve_newton_system(vmin_solver *s, bool accurate)
{
    vmin_newton_step *step = &s->newton;
    if (step->known && (step->accurate || !accurate)) return VMIN_OK;
    vmin_error error = vmin_reserve(s->space, &step->d);
    if (!error) error = vmin_linearise(s, s->here.x);
    if (!error) error = s->held ? solve_within_bounds(s, accurate) : solve(s, accurate);
    if (!error) error = orient(s);
    step->known = !error;
    return error;
}
