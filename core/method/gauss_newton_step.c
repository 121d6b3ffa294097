/* The step of the trust region, as in J. J. More, "The Levenberg-Marquardt algorithm:
 * implementation and theory" (1978). */
#include "core/method/gauss_newton.h"

#include <float.h>
#include <math.h>

enum { MOST_DAMPINGS = 20, MOST_PINNINGS = 8, MOST_HALVINGS = 20 };

/* The share by which a step may miss the radius: by QR, and where each try is a sparse factor. */
static const double NEAR_MISS = 0.1, WIDE_MISS = 0.4;

double vmin_model_length(const vmin_solver *s, const vmin_linear_model *model, const double *d)
{
    for (size_t j = 0; j < s->space->size; j++) model->work[j] = model->scale[j] * d[j];
    const double largest = vmin_largest(s->space, model->work);
    if (!isnormal(largest)) return largest;
    vmin_scale(s->space, 1 / largest, model->work, model->work);
    return largest * sqrt(vmin_dot(s->space, model->work, model->work));
}

double vmin_model_decrease(const vmin_solver *s, const vmin_linear_model *model, const double *d)
{
    vmin_matrix_product(s->space->context, model->jacobian, d, model->image);
    /* An infinite slope is left out of the model. */
    for (size_t i = 0; i < model->rows.size; i++)
        if (isnan(model->image[i])) model->image[i] = 0;
    return -vmin_dot(s->space, s->here.g, d) -
           vmin_dot(&model->rows, model->image, model->image) / 2;
}

/* No damping above this can reach the radius. */
static double heaviest_damping(const vmin_solver *s, const vmin_linear_model *model)
{
    for (size_t j = 0; j < s->space->size; j++)
        model->work[j] = s->here.g[j] / model->scale[j] / model->radius;
    return sqrt(vmin_dot(s->space, model->work, model->work));
}

/* Newton's step for 1/length(lambda) = 1/radius, which is nearly linear in lambda. */
static vmin_error improve_damping(const vmin_solver *s, vmin_linear_model *model, double length,
                                  double *lambda)
{
    for (size_t j = 0; j < s->space->size; j++)
        model->work[j] = model->scale[j] * (model->scale[j] * model->step[j] / length);
    vmin_copy(s->space, model->work, model->correction);
    const vmin_error error = vmin_damped_invert(&model->damped, model->correction);
    *lambda += (length / model->radius - 1) / vmin_dot(s->space, model->work, model->correction);
    return error;
}

static vmin_error fill_region(const vmin_solver *s, vmin_linear_model *model)
{
    const double radius = model->radius, miss = model->damped.by_qr ? NEAR_MISS : WIDE_MISS;
    double low = -1, high = heaviest_damping(s, model), length = 0;
    double lambda = fmin(model->lambda, high);
    for (int round = 0; round < MOST_DAMPINGS; round++) {
        model->lambda = lambda;
        vmin_error error = vmin_damped_factorise(&model->damped, model->scale, lambda);
        if (!error) error = vmin_damped_solve(&model->damped, NULL, model->step);
        if (error) return error;
        length = vmin_model_length(s, model, model->step);
        if (length <= (1 + miss) * radius && (lambda == 0 || length >= (1 - miss) * radius))
            return VMIN_OK;
        *(length < radius ? &high : &low) = lambda;
        error = improve_damping(s, model, length, &lambda);
        if (error) return error;
        if (!(lambda > fmax(low, 0) && lambda < high))
            lambda = low < 0 ? 0 : low > 0 ? sqrt(low) * sqrt(high) : 1e-3 * high;
    }
    if (length > radius) vmin_scale(s->space, radius / length, model->step, model->step);
    return VMIN_OK;
}

/* The share of its step that entry j can take before it meets a bound. */
static double room(const vmin_solver *s, const double *d, size_t j)
{
    const double bound = d[j] < 0 ? s->problem->lower[j] : s->problem->upper[j];
    return d[j] == 0 ? INFINITY : (bound - s->here.x[j]) / d[j];
}

static bool pin_blocked_entries(const vmin_solver *s, vmin_linear_model *model)
{
    bool any = false;
    for (size_t j = 0; j < s->space->size; j++)
        if (room(s, model->step, j) <= 0) any = model->pinned[j] = true;
    return any;
}

/* A share of the step, cut off at the bounds. It goes a little past them, so that rounding does not
 * leave an entry just short of one. */
static void cut_off(const vmin_solver *s, const double *d, double share, double *out)
{
    for (size_t j = 0; j < s->space->size; j++) {
        const double most = room(s, d, j);
        out[j] = d[j] * (most <= share ? most * (1 + 4 * DBL_EPSILON) : share);
    }
}

/* Cutting some entries short can spoil the others, so this takes the best of shorter steps, down to
 * the one that just meets the first bound. */
static void keep_within_bounds(const vmin_solver *s, vmin_linear_model *model)
{
    double first = 1, best = 1, most = -INFINITY, share = 2;
    for (size_t j = 0; j < s->space->size; j++) first = fmin(first, room(s, model->step, j));
    if (first >= 1) return;
    for (int k = 0; k <= MOST_HALVINGS && share > first; k++) {
        share = k < MOST_HALVINGS ? fmax(share / 2, first) : first;
        cut_off(s, model->step, share, model->correction);
        const double decrease = vmin_model_decrease(s, model, model->correction);
        if (decrease > most) most = decrease, best = share;
    }
    cut_off(s, model->step, best, model->step);
}

vmin_error vmin_model_hold(const vmin_solver *s, vmin_linear_model *model)
{
    for (size_t j = 0; model->pinned && j < s->space->size; j++)
        model->pinned[j] = s->held && s->held[j];
    return vmin_damped_pin(&model->damped, model->pinned);
}

vmin_error vmin_model_find_step(const vmin_solver *s, vmin_linear_model *model)
{
    vmin_error error = fill_region(s, model);
    if (!model->pinned) return error;
    for (int k = 0; k < MOST_PINNINGS && !error && pin_blocked_entries(s, model); k++) {
        error = vmin_damped_pin(&model->damped, model->pinned);
        if (!error) error = fill_region(s, model);
    }
    if (!error) keep_within_bounds(s, model);
    return error;
}
