#include "core/metric.h"

#include <math.h>

/* Below this size an exact solve costs too little to be worth saving. */
enum { SMALL = 20000 };

/* From this size on, a close one is not worth a slightly tighter bound. */
enum { LARGE = 200000 };

static vmin_error own_product(void *data, const double *in, double *out)
{
    vmin_problem *problem = ((vmin_solver *)data)->problem;
    return problem->operations->metric->product(problem, in, out);
}

static vmin_error own_cycle(void *data, const double *in, double *out)
{
    vmin_problem *problem = ((vmin_solver *)data)->problem;
    return problem->operations->metric->cycle(problem, in, out);
}

static vmin_error exact_inverse(void *data, const double *in, double *out)
{
    return vmin_metric_solve(data, in, VMIN_EXACTLY, out, NULL);
}

vmin_operator vmin_metric_inverse(vmin_solver *s)
{
    return (vmin_operator){exact_inverse, s};
}

vmin_operator vmin_metric_cycle(vmin_solver *s)
{
    return (vmin_operator){own_cycle, s};
}

static vmin_error given_solve(vmin_solver *s, const double *g, double *out)
{
    const vmin_options *options = &s->options;
    const vmin_error error =
        options->apply_metric(options->data, g, s->here.x, s->result.iterations, out);
    if (error) return error;
    if (s->problem->operations->fix) s->problem->operations->fix(s->problem, true, out);
    const double square = vmin_dot(s->space, g, out), size = vmin_largest(s->space, g);
    if ((square > 0 && isfinite(square)) || !(size > 1e-100 && size < 1e100)) return VMIN_OK;
    return vmin_fail(s->space->context, VMIN_ERROR_INPUT,
                     "`metric` must be positive definite, but at step %zu it gave (Ag, g) = %.3g",
                     s->result.iterations, square);
}

static double euclidean_norm(const vmin_space *space, const double *x, double *work)
{
    const double square = vmin_dot(space, x, x);
    if (!(square < 1e-280 || square > 1e280)) return sqrt(square);
    const double factor = square < 1 ? 0x1p600 : 0x1p-600;
    vmin_scale(space, factor, x, work);
    return sqrt(vmin_dot(space, work, work)) / factor;
}

static vmin_error own_solve(vmin_solver *s, const double *g, double accuracy, vmin_cg_work *work,
                            double *out, double *norm)
{
    const bool small = s->space->size < SMALL && !s->is_coarse;
    const vmin_cg_goal goal = {
        .relative = small ? VMIN_EXACTLY : accuracy, .most_iterations = 200, .predict = true};
    const vmin_operator cycle = vmin_metric_cycle(s);
    vmin_cg_outcome outcome;
    const vmin_error error =
        vmin_cg(s->space, (vmin_operator){own_product, s}, &cycle, g, goal, work, out, &outcome);
    if (norm) *norm = sqrt(outcome.energy);
    return error;
}

vmin_error vmin_metric_solve(vmin_solver *s, const double *g, double accuracy, double *out,
                             double *norm)
{
    if (s->result.metric == VMIN_METRIC_EUCLIDEAN) {
        if (norm) *norm = euclidean_norm(s->space, g, out);
        vmin_copy(s->space, g, out);
        return VMIN_OK;
    }
    if (s->result.metric != VMIN_METRIC_GIVEN) return own_solve(s, g, accuracy, &s->cg, out, norm);
    const vmin_error error = given_solve(s, g, out);
    if (!error && norm) *norm = sqrt(fabs(vmin_dot(s->space, g, out)));
    return error;
}

vmin_error vmin_measure_gradient(vmin_solver *s, double accuracy, double *norm)
{
    if (s->result.metric == VMIN_METRIC_EUCLIDEAN)
        return vmin_metric_dual_norm(s, s->here.g, &s->direction, norm);
    if (s->result.metric == VMIN_METRIC_GIVEN)
        return vmin_metric_solve(s, s->here.g, accuracy, s->direction, norm);
    vmin_cg_work idle = vmin_idle_vectors(s);
    return own_solve(s, s->here.g, accuracy, &idle, NULL, norm);
}

/* Kantorovich's inequality, for one step of conjugate gradients. */
double vmin_rough_norm_factor(const vmin_solver *s)
{
    const vmin_metric_operations *own = s->problem->operations->metric;
    if (!own || s->result.metric == VMIN_METRIC_GIVEN || s->space->size < LARGE) return NAN;
    return own->least_share > 0 ? (1 + own->least_share) / (2 * sqrt(own->least_share)) : NAN;
}

static vmin_error free_product(void *data, const double *in, double *out)
{
    const vmin_solver *s = data;
    const vmin_error error = own_product(data, in, out);
    vmin_mask(s->space, s->held, out);
    return error;
}

static vmin_error free_cycle(void *data, const double *in, double *out)
{
    const vmin_solver *s = data;
    const vmin_error error = own_cycle(data, in, out);
    vmin_mask(s->space, s->held, out);
    return error;
}

vmin_error vmin_metric_solve_free(vmin_solver *s, double **work, double *v)
{
    vmin_mask(s->space, s->held, v);
    if (s->result.metric == VMIN_METRIC_EUCLIDEAN) return VMIN_OK;
    vmin_error error = vmin_reserve(s->space, work);
    if (error) return error;
    vmin_copy(s->space, v, *work);
    if (s->bounds.held_count == 0 || s->result.metric == VMIN_METRIC_GIVEN) {
        error = vmin_metric_solve(s, *work, VMIN_EXACTLY, v, NULL);
        vmin_mask(s->space, s->held, v);
        return error;
    }
    const vmin_cg_goal goal = {.relative = 1e-4, .most_iterations = 500};
    const vmin_operator cycle = {free_cycle, s};
    vmin_cg_outcome outcome;
    return vmin_cg(s->space, (vmin_operator){free_product, s}, &cycle, *work, goal, &s->cg, v,
                   &outcome);
}

vmin_error vmin_metric_dual_norm(vmin_solver *s, const double *g, double **work, double *norm)
{
    const vmin_error error = vmin_reserve(s->space, work);
    if (error) return error;
    if (s->result.metric != VMIN_METRIC_EUCLIDEAN)
        return vmin_metric_solve(s, g, VMIN_CLOSELY, *work, norm);
    *norm = euclidean_norm(s->space, g, *work);
    return VMIN_OK;
}

/* The user gives only T^-1, so (Td, d) takes a solve with that. */
static vmin_error given_norm(vmin_solver *s, const double *d, double *norm)
{
    const vmin_cg_goal goal = {.relative = 1e-6, .most_iterations = 10 * s->space->size + 20};
    vmin_cg_work work = {0};
    vmin_cg_outcome outcome = {0};
    double *image = NULL;
    vmin_error error = vmin_reserve(s->space, &image);
    if (!error)
        error = vmin_cg(s->space, vmin_metric_inverse(s), NULL, d, goal, &work, image, &outcome);
    *norm = sqrt(outcome.energy);
    vmin_cg_release(&work);
    vmin_free(image);
    return error;
}

vmin_error vmin_metric_norm(vmin_solver *s, const double *d, double *norm)
{
    if (s->result.metric == VMIN_METRIC_GIVEN) return given_norm(s, d, norm);
    *norm = vmin_own_norm(s, d);
    return VMIN_OK;
}

vmin_error vmin_metric_normalise(vmin_solver *s, double *d, double *norm)
{
    double length = 0;
    const vmin_error error = vmin_metric_norm(s, d, &length);
    if (length > 0 && isfinite(length))
        vmin_scale(s->space, 1 / length, d, d);
    else
        vmin_zero(s->space, d);
    if (norm) *norm = length;
    return error;
}
