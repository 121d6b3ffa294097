#include "core/newton/solvers.h"

#include "core/hessian.h"
#include "core/metric.h"
#include "core/newton/balance.h"

#include <math.h>

/* Steps of conjugate gradients: too many with no preconditioner, and enough to show their rate. */
enum { SLOW = 40, TELLING = 4 };

/* A step leaves an error of about its square, and often this many times less. */
static const double FORGIVING = 100;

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
                         .predict = preconditioned,
                         .least_rate = vmin_are_steps_dear(s) ? s->newton.rate : 0,
                         .growth = preconditioned && !accurate ? 1e4 : 0};
    if (accurate) {
        goal.relative = preconditioned ? 1e-6 : 1e-10;
    } else if (s->problem->is_field && softness > 0 && s->result.metric != VMIN_METRIC_GIVEN) {
        const double scale = vmin_field_scale(s), aim = s->options.tolerance * scale / 4;
        const double size = gradient / (softness * scale);
        const double useless = s->result.iterations == 0 ? s->newton.remainder / 5 : 0;
        const bool may_finish =
            vmin_are_steps_dear(s) && size * size <= FORGIVING * s->options.tolerance;
        goal.relative = fmax(1e-6, fmin(0.1, may_finish ? useless : 10 * size));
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
    return vmin_cg(s->space, vmin_hessian_operator(s), b, vmin_newton_right_side(s), goal, &s->cg,
                   s->newton.d, outcome);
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

/* For the later solves, and for the first on the next grid. */
static void learn(vmin_solver *s, const vmin_cg_outcome *outcome)
{
    vmin_newton_step *step = &s->newton;
    if (outcome->reached && outcome->iterations >= TELLING)
        step->rate = pow(outcome->reduction, 1 / (double)outcome->iterations);
    if (s->result.iterations == 0) step->aimed = outcome->reduction;
    if (s->result.iterations != 1 || !s->is_coarse) return;
    const double left = s->result.gradient_norm / s->result.history[0].gradient_norm;
    step->remainder = left > 3 * fmax(step->aimed, 1e-3) ? left : 0;
}

vmin_error vmin_newton_iterate(vmin_solver *s, bool accurate)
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
        return vmin_newton_factorise(s);
    learn(s, &outcome);
    if (outcome.indefinite) add_falling_direction(s, &outcome);
    s->newton.modified = outcome.indefinite;
    s->newton.accurate = accurate;
    s->newton.solved = outcome.reached || outcome.indefinite;
    return VMIN_OK;
}
