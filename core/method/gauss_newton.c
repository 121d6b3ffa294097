/* Levenberg and Marquardt's method for f = |r|^2/2: each step minimises |r + J d| where |D d| is
 * within a radius, and the radius follows how well that predicted f. */
#include "core/method/gauss_newton.h"

#include "core/method/method.h"
#include "core/theory/noise.h"

#include <float.h>
#include <math.h>

/* Shares of the predicted decrease that a step achieves. */
static const double ACCEPTABLE = 1e-4, POOR = 0.25, GOOD = 0.75;

/* The share of D that the next iterate keeps; and the first and greatest restraint. */
static const double MEMORY = 0.8, RESTRAINT = 3;

/* A step that moves no unknown by this share of its size is far from a leap. */
static const double TIMID = 0.05;

/* As shares of |D x|, and of the step. */
static const double FIRST_RADIUS = 0.3, LARGEST_CORRECTION = 0.5;

static void release(void *memory)
{
    vmin_linear_model *model = memory;
    vmin_damped_release(&model->damped);
    vmin_free(model->r);
    vmin_free(model->scale);
    vmin_free(model->pinned);
    vmin_free(model);
}

static vmin_error create(vmin_solver *s)
{
    vmin_context *context = s->space->context;
    const size_t m = s->problem->residual_count, n = s->space->size;
    if (!s->problem->operations->residuals)
        return vmin_fail(context, VMIN_ERROR_INPUT,
                         "the `method` gauss_newton needs residuals, which this problem does not "
                         "give. State it by its residuals (in Lua, with vmin.least_squares), "
                         "or use the method `newton`");
    vmin_linear_model *model = s->memory = vmin_allocate(context, 1, sizeof *model);
    if (!model) return VMIN_ERROR_MEMORY;
    model->rows = (vmin_space){context, m};
    model->r = vmin_allocate(context, m, 2 * sizeof *model->r);
    model->scale = vmin_allocate(context, n, 4 * sizeof *model->scale);
    if (s->problem->lower) model->pinned = vmin_allocate(context, n, sizeof *model->pinned);
    if (!model->r || !model->scale || (s->problem->lower && !model->pinned))
        return VMIN_ERROR_MEMORY;
    model->image = model->r + m;
    model->step = model->scale + n;
    model->correction = model->step + n;
    model->work = model->correction + n;
    return VMIN_OK;
}

static double size_of(const vmin_solver *s, size_t j)
{
    return s->least ? vmin_size_here(s, j) : vmin_field_scale(s);
}

/* D holds the norms of the columns, or what is remembered of earlier ones. By that alone, an
 * unknown with little effect could leap to where it has none at all, so D also keeps moves near its
 * size. */
static void rescale(const vmin_solver *s, vmin_linear_model *model)
{
    if (!(model->radius > 0)) model->restraint = RESTRAINT;
    const double restraint = model->restraint * sqrt(2 * s->here.f.value);
    for (size_t j = 0; j < s->space->size; j++) {
        const double remembered = model->radius > 0 ? MEMORY * model->scale[j] : 0;
        const double scale =
            fmax(fmax(model->damped.norms[j], remembered), restraint / size_of(s, j));
        model->scale[j] = scale > 0 ? scale : 1;
    }
    if (model->radius > 0) return;
    for (size_t j = 0; j < s->space->size; j++) model->step[j] = size_of(s, j);
    model->radius = FIRST_RADIUS * vmin_model_length(s, model, model->step);
    model->lambda = 0;
}

static vmin_error linearise(vmin_solver *s, vmin_linear_model *model)
{
    const double *r = NULL;
    s->result.evaluations.gradient++;
    vmin_error error =
        s->problem->operations->residuals(s->problem, s->here.x, &r, &model->jacobian);
    if (error) return error;
    vmin_copy(&model->rows, r, model->r);
    error = vmin_damped_take(s->space->context, model->jacobian, model->r, &model->damped);
    if (error) return error;
    rescale(s, model);
    return vmin_model_hold(s, model);
}

static vmin_error direct(vmin_solver *s)
{
    vmin_error error = s->memory ? VMIN_OK : create(s);
    vmin_linear_model *model = s->memory;
    if (error || !model) return error;
    if (model->next != s->result.iterations) model->radius = 0;
    error = linearise(s, model);
    if (!error) error = vmin_model_find_step(s, model);
    vmin_copy(s->space, model->step, s->direction);
    s->gamma = 1;
    return error;
}

static bool is_unresolved(const vmin_solver *s, double decrease)
{
    return decrease <= 8 * vmin_value_noise(s);
}

/* How far f fell to the trial point: by the slopes at both ends, where values cannot tell. */
static double achieved(const vmin_solver *s, const double *d, double predicted)
{
    const double fall = s->here.f.value - s->trial.f.value, noise = vmin_value_noise(s);
    if (!isfinite(fall)) return -INFINITY;
    if (fabs(fall) > noise || !is_unresolved(s, predicted)) return fall;
    return -(vmin_dot(s->space, s->here.g, d) + vmin_dot(s->space, s->trial.g, d)) / 2;
}

/* What the model missed at the trial point is mostly the bend of r along the step. The same factor
 * gives the move that makes up for it, which lets long steps follow a curved valley. */
static vmin_error find_correction(vmin_solver *s, vmin_linear_model *model, double *share)
{
    const double *r = NULL;
    vmin_error error = s->problem->operations->residuals(s->problem, s->trial.x, &r, NULL);
    if (error) return error;
    vmin_model_decrease(s, model, model->step);
    for (size_t i = 0; i < model->rows.size; i++)
        model->image[i] = r[i] - model->r[i] - model->image[i];
    error = vmin_damped_solve(&model->damped, model->image, model->correction);
    *share =
        vmin_model_length(s, model, model->correction) / vmin_model_length(s, model, model->step);
    return error;
}

/* Leaves s->direction as the step, or as the corrected one if that is better. If either is
 * acceptable, s->trial is at its end. */
static vmin_error try_step(vmin_solver *s, vmin_linear_model *model, double predicted, double *fall)
{
    vmin_copy(s->space, model->step, s->direction);
    vmin_error error = vmin_try(s, s->direction, 1);
    *fall = achieved(s, s->direction, predicted);
    if (error || !isfinite(*fall) || *fall >= GOOD * predicted || is_unresolved(s, predicted))
        return error;
    double share = 0;
    error = find_correction(s, model, &share);
    if (error || !(share <= LARGEST_CORRECTION)) return error;
    vmin_add(s->space, model->step, 1, model->correction, model->correction);
    error = vmin_try(s, model->correction, 1);
    const double corrected = achieved(s, model->correction, predicted);
    if (error || !(corrected > *fall))
        return !error && *fall > ACCEPTABLE * predicted ? vmin_try(s, s->direction, 1) : error;
    *fall = corrected;
    vmin_copy(s->space, model->correction, s->direction);
    return VMIN_OK;
}

/* After a poor step, the radius goes to where a parabola through what is known has its minimum. */
static void resize_region(const vmin_solver *s, vmin_linear_model *model, double predicted,
                          double fall)
{
    const double length = vmin_model_length(s, model, model->step), old = model->radius;
    const double slope = vmin_dot(s->space, s->here.g, model->step);
    if (!(fall > POOR * predicted))
        model->radius = fmin(old, length) * fmin(0.5, fmax(0.1, slope / (slope + fall) / 2));
    else if (fall >= GOOD * predicted || model->lambda == 0)
        model->radius = 2 * length;
    model->lambda *= old / model->radius;
}

static vmin_error shrink_until_accepted(vmin_solver *s, vmin_linear_model *model, bool *moved)
{
    while (vmin_resolution(s, model->step) < 4) {
        const double predicted = vmin_model_decrease(s, model, model->step);
        double fall = -INFINITY;
        vmin_error error = predicted > 0 ? try_step(s, model, predicted, &fall) : VMIN_OK;
        if (error) return error;
        resize_region(s, model, predicted, fall);
        *moved = fall > ACCEPTABLE * predicted;
        if (*moved || !isnormal(model->radius)) break;
        error = vmin_model_find_step(s, model);
        if (error) return error;
    }
    return VMIN_OK;
}

/* One unknown that bends r sharply keeps the region small, and the restraint would then hold all
 * the others to a crawl. So it eases while damped steps are short, and returns when they are not.
 */
static void adapt_restraint(const vmin_solver *s, vmin_linear_model *model)
{
    double move = 0;
    for (size_t j = 0; j < s->space->size; j++)
        move = fmax(move, fabs(s->direction[j]) / size_of(s, j));
    if (move >= TIMID)
        model->restraint = fmin(RESTRAINT, model->restraint * move / TIMID);
    else if (model->lambda > 0)
        model->restraint = fmax(DBL_EPSILON, model->restraint / 2);
}

/* Values may be noisier than their size suggests, and then good steps are refused. */
static vmin_error advance(vmin_solver *s, bool *moved)
{
    vmin_linear_model *model = s->memory;
    const double noise = vmin_value_noise(s);
    vmin_error error = shrink_until_accepted(s, model, moved);
    if (!error && !*moved && !s->noise.measured) error = vmin_measure_noise(s);
    if (!error && !*moved && vmin_value_noise(s) > 2 * noise) {
        model->radius = 0;
        error = direct(s);
        if (!error) error = shrink_until_accepted(s, model, moved);
    }
    if (*moved) adapt_restraint(s, model);
    if (!*moved) model->radius = 0;
    model->next = s->result.iterations + 1;
    s->gamma = 1;
    return error;
}

const vmin_method vmin_gauss_newton = {.name = "gauss_newton",
                                       .most_iterations = 5000,
                                       .patience = 10,
                                       .follows_gradient = true,
                                       .needs_only_norm = true,
                                       .direct = direct,
                                       .advance = advance,
                                       .release = release};
