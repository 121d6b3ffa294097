/* While conjugate gradients meet only positive curvature, the roots of their residual polynomial
 * are positive. So the residual keeps all of the load's part along a mode whose curvature is not,
 * and one that has become far smaller than a single entry of the load leaves no room for such a
 * mode. That holds whatever the preconditioner magnifies or hides. */
#include "core/theory/pencil.h"

#include "core/hessian.h"

#include <math.h>

enum { MOST_ITERATIONS = 300 };

/* A thousandth of the root mean square of a random entry. */
static const double SMALL_RESIDUAL = 5e-4;

/* Once (Br, r) has shrunk by this, B sees nothing of the residual that is left. */
static const double SPENT = 1e-40;

bool vmin_has_pencil(const vmin_solver *s)
{
    const vmin_operations *operations = s->problem->operations;
    return s->problem->is_field && operations->precondition && !s->hessian.differenced &&
           s->result.metric != VMIN_METRIC_GIVEN;
}

void vmin_pencil_begin(vmin_solver *s)
{
    if (s->problem->operations->hold) s->problem->operations->hold(s->problem, s->hessian.omitted);
}

vmin_error vmin_pencil_precondition(void *solver, const double *r, double *out)
{
    vmin_solver *s = solver;
    const vmin_error error =
        s->problem->operations->precondition(s->problem, s->hessian.at, r, out);
    vmin_mask(s->space, s->hessian.omitted, out);
    return error;
}

vmin_error vmin_pencil_metric(vmin_solver *s, const double *h, double *out)
{
    vmin_error error = VMIN_OK;
    if (s->result.metric == VMIN_METRIC_EUCLIDEAN)
        vmin_copy(s->space, h, out);
    else
        error = s->problem->operations->metric->product(s->problem, h, out);
    vmin_mask(s->space, s->hessian.omitted, out);
    return error;
}

typedef struct {
    vmin_solver *s;
    double floor;
    double *residual, *direction, *image, *work;
    double energy; /* (Br, r); 0 before the first step */
} iteration;

static vmin_error turn(iteration *it)
{
    const vmin_space *space = it->s->space;
    const vmin_error error = vmin_pencil_precondition(it->s, it->residual, it->work);
    const double before = it->energy;
    it->energy = vmin_dot(space, it->residual, it->work);
    if (before > 0)
        vmin_add(space, it->work, it->energy / before, it->direction, it->direction);
    else
        vmin_copy(space, it->work, it->direction);
    return error;
}

static vmin_error advance(iteration *it, vmin_side *side)
{
    const vmin_space *space = it->s->space;
    vmin_error error = vmin_hessian_product(it->s, it->direction, it->image);
    if (!error) error = vmin_pencil_metric(it->s, it->direction, it->work);
    if (error) return error;
    vmin_add(space, it->image, -it->floor, it->work, it->image);
    const double curvature = vmin_dot(space, it->direction, it->image);
    vmin_add(space, it->residual, -it->energy / curvature, it->image, it->residual);
    if (curvature <= 0)
        *side = VMIN_BELOW;
    else if (sqrt(vmin_dot(space, it->residual, it->residual)) <= SMALL_RESIDUAL)
        *side = VMIN_ABOVE;
    return VMIN_OK;
}

vmin_error vmin_pencil_compare(vmin_solver *s, double floor, double *work, double *direction,
                               vmin_side *side)
{
    const size_t n = s->space->size;
    iteration it = {.s = s, .floor = floor, .image = work + n, .work = work + 2 * n};
    it.residual = work;
    it.direction = direction;
    uint64_t seed = 11;
    vmin_random_direction(s, &seed, it.residual);
    vmin_error error = turn(&it);
    const double spent = SPENT * it.energy;
    *side = VMIN_UNSETTLED;
    for (int k = 0; k < MOST_ITERATIONS && !error && it.energy > fmax(spent, 0); k++) {
        error = advance(&it, side);
        if (error || *side != VMIN_UNSETTLED) break;
        error = turn(&it);
    }
    return error;
}
