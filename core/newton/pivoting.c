/* Block pivoting, or the primal-dual active set method. Each round stops the entries that the step
 * takes past a bound, lets go of those that the model pulls back from one, and solves again. */
#include "core/newton/solvers.h"

#include "core/alarm.h"
#include "core/hessian.h"

#include <float.h>
#include <math.h>

/* Pivoting can cycle, so an entry is let go only this often. A few slides stop a rigid body. */
enum { MOST_RELEASES = 40, MOST_SLIDES = 12 };

/* A stopped entry aims this far, so that rounding cannot leave it short of its bound. */
static const double BEYOND = 1 + 4 * DBL_EPSILON;

typedef struct {
    vmin_solver *s;
    double *step; /* the model's point is x - step */
    unsigned char *releases;
} pivoting;

/* Leaves the model's gradient, g - F' step, in newton.rhs. */
static vmin_error find_model_gradient(const pivoting *job)
{
    vmin_solver *s = job->s;
    vmin_hessian_omit(s, NULL);
    const vmin_error error = vmin_hessian_product(s, job->step, s->newton.rhs);
    vmin_add(s->space, s->here.g, -1, s->newton.rhs, s->newton.rhs);
    return error;
}

/* Returns how many entries change. One that is held stays so, until the next iterate. */
static size_t pivot(const pivoting *job)
{
    const vmin_solver *s = job->s;
    bool *stopped = s->bounds.stopped;
    size_t changes = 0;
    for (size_t i = 0; i < s->space->size; i++) {
        const double down = s->here.x[i] - s->problem->lower[i], step = job->step[i];
        const double up = s->here.x[i] - s->problem->upper[i], slope = s->newton.rhs[i];
        const bool flips = stopped[i] ? (step >= down ? slope < 0 : slope > 0) && !s->held[i] &&
                                            job->releases[i] < MOST_RELEASES
                                      : step > down || step < up;
        if (!flips) continue;
        if (stopped[i])
            job->releases[i]++;
        else
            job->step[i] = BEYOND * (step > down ? down : up);
        stopped[i] = !stopped[i];
        changes++;
    }
    return changes;
}

static vmin_error solve_for_the_rest(vmin_solver *s)
{
    vmin_mask(s->space, s->bounds.stopped, s->newton.rhs);
    vmin_hessian_omit(s, s->bounds.stopped);
    if (s->problem->operations->hold) s->problem->operations->hold(s->problem, s->bounds.stopped);
    return s->hessian.dense ? vmin_newton_factorise(s) : vmin_newton_iterate(s, true);
}

/* The model falls for ever along d, as when too few contacts hold a body. Follows it to the first
 * bound, and returns whether there is one. */
static bool slide(const pivoting *job)
{
    const vmin_solver *s = job->s;
    const double *d = s->newton.d, sign = copysign(1, vmin_dot(s->space, s->newton.rhs, d));
    double length = INFINITY, reach = 0;
    size_t first = 0;
    for (size_t i = 0; i < s->space->size; i++) {
        const double room =
            s->here.x[i] - (sign * d[i] > 0 ? s->problem->lower : s->problem->upper)[i];
        const double own = fabs((room - job->step[i]) / d[i]);
        if (own < length) length = own, reach = room, first = i;
    }
    if (!isfinite(length)) return false;
    vmin_add(s->space, job->step, sign * length, d, job->step);
    job->step[first] = BEYOND * reach;
    return s->bounds.stopped[first] = true;
}

static vmin_error settle(const pivoting *job, bool *settled)
{
    vmin_solver *s = job->s;
    for (int slides = 0;;) {
        vmin_error error = find_model_gradient(job);
        if (!error) error = solve_for_the_rest(s);
        if (error || vmin_is_due(s->space->context)) return error;
        if (s->newton.modified) {
            if (++slides > MOST_SLIDES || !slide(job)) return VMIN_OK;
            continue;
        }
        vmin_add(s->space, job->step, 1, s->newton.d, job->step);
        error = find_model_gradient(job);
        if (error) return error;
        if (pivot(job) == 0) break;
    }
    *settled = vmin_dot(s->space, s->here.g, job->step) > 0;
    return VMIN_OK;
}

vmin_error vmin_newton_pivot(vmin_solver *s, bool *settled)
{
    pivoting job = {s, NULL, vmin_allocate(s->space->context, s->space->size, 1)};
    vmin_error error = job.releases ? vmin_reserve(s->space, &job.step) : VMIN_ERROR_MEMORY;
    *settled = false;
    if (!error) error = settle(&job, settled);
    if (*settled) vmin_copy(s->space, job.step, s->newton.d);
    for (size_t i = 0; *settled && i < s->space->size; i++)
        s->newton.landing |= s->bounds.stopped[i] && job.step[i] != 0;
    vmin_free(job.step);
    vmin_free(job.releases);
    return error;
}
