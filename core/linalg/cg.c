#include "core/linalg/cg.h"

#include "core/alarm.h"

#include <math.h>

/* The slowest rate at which a prediction is believed, and the one assumed before any is seen. */
static const double SLOWEST_RATE = 0.5, FIRST_RATE = 0.25;

static vmin_error precondition(const vmin_space *space, const vmin_operator *preconditioner,
                               const double *r, double *z)
{
    if (preconditioner) return preconditioner->apply(preconditioner->data, r, z);
    vmin_copy(space, r, z);
    return VMIN_OK;
}

/* residual = r + a image, and *energy is its product with its preconditioned self. That goes in
 * `image`, if there is a preconditioner. */
static vmin_error update_residual(const vmin_space *space, const vmin_operator *preconditioner,
                                  const double *r, double a, const vmin_cg_work *work,
                                  double *energy)
{
    if (!preconditioner) {
        *energy = vmin_add_dot(space, r, a, work->image, work->residual, work->residual);
        return VMIN_OK;
    }
    vmin_add(space, r, a, work->image, work->residual);
    const vmin_error error =
        preconditioner->apply(preconditioner->data, work->residual, work->image);
    if (!error) *energy = vmin_dot(space, work->residual, work->image);
    return error;
}

vmin_error vmin_cg(const vmin_space *space, vmin_operator a, const vmin_operator *preconditioner,
                   const double *b, vmin_cg_goal goal, vmin_cg_work *work, double *x,
                   vmin_cg_outcome *outcome)
{
    *outcome = (vmin_cg_outcome){.reduction = 1};
    vmin_error error = vmin_reserve(space, &work->residual);
    if (!error) error = vmin_reserve(space, &work->direction);
    if (!error) error = vmin_reserve(space, &work->image);
    if (!error) error = precondition(space, preconditioner, b, work->direction);
    if (error) return error;

    double *p = work->direction, *q = work->image;
    const double *r = b;
    const double first = vmin_dot(space, b, p);
    const double enough = fmax(goal.relative * goal.relative * first, goal.absolute);
    double rz = first, rate = FIRST_RATE;
    outcome->reached = first == 0;
    while (rz > 0 && !outcome->reached && outcome->iterations < goal.most_iterations) {
        error = a.apply(a.data, p, q);
        if (!error) error = vmin_poll(space->context);
        if (error) return error;
        outcome->curvature = vmin_dot(space, p, q);
        const double alpha = rz / outcome->curvature;
        const double least = goal.flat > 0 ? goal.flat * vmin_dot(space, p, p) : 0;
        outcome->indefinite = !(outcome->curvature > least && alpha > 0 && isfinite(alpha));
        if (outcome->indefinite) break;
        if (x && outcome->iterations == 0) vmin_scale(space, alpha, p, x);
        if (x && outcome->iterations > 0) vmin_add(space, x, alpha, p, x);
        outcome->iterations++;
        outcome->energy += alpha * rz;

        rate = fmax(rate, goal.least_rate);
        double next = rz * rate * rate;
        if (!(goal.predict && rate <= SLOWEST_RATE && next <= enough)) {
            const double *z = preconditioner ? q : work->residual;
            error = update_residual(space, preconditioner, r, -alpha, work, &next);
            if (error) return error;
            r = work->residual;
            outcome->indefinite = goal.growth > 0 && next > goal.growth * rz;
            if (outcome->indefinite) {
                if (x) vmin_add(space, x, -alpha, p, x);
                outcome->iterations--;
                outcome->energy -= alpha * rz;
                break;
            }
            rate = sqrt(next / rz);
            if (next > enough) vmin_add(space, z, next / rz, p, p);
        }
        rz = next;
        outcome->reduction = sqrt(fabs(rz) / first);
        outcome->reached = rz <= enough;
    }
    if (x && outcome->iterations == 0) vmin_zero(space, x);
    return VMIN_OK;
}

void vmin_cg_release(vmin_cg_work *work)
{
    vmin_free(work->residual);
    vmin_free(work->direction);
    vmin_free(work->image);
    *work = (vmin_cg_work){0};
}
