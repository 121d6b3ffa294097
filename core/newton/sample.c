#include "core/newton/sample.h"

#include "core/driver.h"
#include "core/hessian.h"
#include "core/method/method.h"

enum { MOST_STEPS = 20 };

/* A step this short leaves less error than the sampling does. */
static const double SHORT = 0.02;

/* The share of the gradient by which the sample's may differ. It is more if the start is already
 * good, or if the sample is not typical. */
static const double ALIKE = 0.25;

static bool is_alike(const vmin_solver *s, vmin_solver *sample)
{
    double *difference = sample->trial.g;
    vmin_add(s->space, sample->here.g, -1, s->here.g, difference);
    return isfinite(sample->here.f.value) &&
           vmin_largest(s->space, difference) < ALIKE * vmin_largest(s->space, s->here.g);
}

/* The start picks the minimum. Where the curvature is not positive all the way, a small difference
 * in f could lead to another, and so nothing is found. */
static vmin_error descend(vmin_solver *sample, bool *found)
{
    vmin_error error = vmin_hessian_begin(sample);
    for (int k = 0; k < MOST_STEPS && !error; k++) {
        bool moved = false;
        error = vmin_measure_iterate(sample);
        if (!error) error = vmin_newton.direct(sample);
        if (error || sample->newton.modified) break;
        *found = sample->newton.size <= SHORT;
        if (*found) {
            vmin_add(sample->space, sample->here.x, 1, sample->newton.d, sample->here.x);
            break;
        }
        error = vmin_newton.advance(sample, &moved);
        if (!moved) break;
        vmin_move_to_trial(sample);
    }
    return error;
}

static vmin_error aim(vmin_solver *s, const double *target)
{
    vmin_newton_step *step = &s->newton;
    const vmin_error error = vmin_reserve(s->space, &step->d);
    if (error) return error;
    vmin_add(s->space, target, -1, s->here.x, step->d);
    step->size = vmin_relative_size(s, step->d);
    step->decrease = -vmin_dot(s->space, s->here.g, step->d) / 2;
    step->accurate = step->solved = step->modified = false;
    step->known = step->decrease > 0;
    if (step->known)
        vmin_note(s->space->context, "the first step was found from a sample of the terms");
    return VMIN_OK;
}

vmin_error vmin_aim_by_sample(vmin_solver *s)
{
    vmin_problem *problem = s->problem;
    if (!problem->is_long_sum || s->options.method != 0 || s->is_coarse ||
        s->result.iterations > 0 || s->newton.known || s->held || problem->residual_count)
        return VMIN_OK;
    vmin_solver *sample = NULL;
    bool found = false;
    problem->operations->take_sample(problem, true);
    vmin_error error = vmin_create_coarse(s, problem, &sample);
    if (!error) vmin_copy(s->space, s->here.x, sample->here.x);
    if (!error) error = vmin_take_start(sample);
    if (!error && is_alike(s, sample)) error = descend(sample, &found);
    problem->operations->take_sample(problem, false);
    s->hessian.is_here = false;
    if (!error && found) error = aim(s, sample->here.x);
    vmin_destroy(sample);
    return error;
}
