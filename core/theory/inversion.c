#include "core/theory/inversion.h"

#include "core/hessian.h"
#include "core/theory/pencil.h"

#include <math.h>

enum { MOST_SOLVES = 40, MOST_ITERATIONS = 30, SMOOTHINGS = 2 };

typedef struct {
    vmin_solver *s;
    vmin_cg_work work;
    bool failed;
} inverse;

bool vmin_can_invert(const vmin_solver *s)
{
    return s->problem->operations->precondition && !s->problem->is_field && !s->hessian.dense &&
           !s->hessian.differenced && s->result.metric == VMIN_METRIC_EUCLIDEAN;
}

/* After a failure it gives NaN, which ends Lanczos. */
static vmin_error apply_negated_inverse(void *data, const double *in, double *out)
{
    inverse *self = data;
    vmin_solver *s = self->s;
    const vmin_cg_goal goal = {.relative = 1e-5, .most_iterations = MOST_ITERATIONS};
    vmin_cg_outcome outcome = {0};
    const vmin_error error =
        vmin_cg(s->space, vmin_hessian_operator(s), &(vmin_operator){vmin_pencil_precondition, s},
                in, goal, &self->work, out, &outcome);
    self->failed |= !outcome.reached || outcome.indefinite;
    vmin_scale(s->space, self->failed ? NAN : -1, out, out);
    return error;
}

/* The preconditioner magnifies the softest directions, which bounds m from above. */
static vmin_error find_soft_direction(vmin_solver *s, const double *start, double *vector,
                                      double *work, double *curvature)
{
    vmin_error error = VMIN_OK;
    for (int k = 0; k < SMOOTHINGS && !error; k++) {
        error = vmin_pencil_precondition(s, k ? vector : start, work);
        vmin_scale(s->space, 1 / vmin_largest(s->space, work), work, vector);
    }
    if (!error) error = vmin_hessian_along(s, vector, work, curvature, NULL);
    *curvature /= vmin_dot(s->space, vector, vector);
    return error;
}

vmin_error vmin_settle_by_inversion(vmin_solver *s, vmin_lanczos_task task, vmin_spectrum *found,
                                    double *vector)
{
    vmin_pencil_begin(s);
    inverse self = {.s = s};
    double curvature = NAN;
    vmin_error error = vmin_reserve(s->space, &s->spare);
    if (!error) error = find_soft_direction(s, task.start, vector, s->spare, &curvature);
    const double resolved = task.resolution * found->highest;
    found->settled = fabs(curvature) <= resolved && found->lowest >= -resolved;
    if (found->settled) found->m = fmin(0, found->lowest = curvature);
    if (error || found->settled || !(curvature > 0)) return error;
    vmin_spectrum inverted;
    task.a = (vmin_operator){apply_negated_inverse, &self};
    task.high_accuracy = INFINITY;
    task.most_iterations = MOST_SOLVES;
    error = vmin_lanczos(s->space, &task, &inverted, vector);
    vmin_cg_release(&self.work);
    found->settled = !error && !self.failed && inverted.m < 0;
    if (!found->settled) return error;
    found->lowest = -1 / inverted.lowest;
    found->m = -1 / inverted.m;
    return VMIN_OK;
}
