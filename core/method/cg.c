/* Conjugate gradients in the metric: d <- -F + beta d, with Hager and Zhang's beta. On a quadratic
 * with exact steps that is the linear method, and on |Ax - b|^2/2 it has the iterates of LSQR. */
#include "core/method/method.h"

#include "core/bounds.h"

#include <math.h>

/* With y the change in g: beta = (y - 2 d |y|^2/(d, y), F)/(d, y). */
static double choose_beta(const vmin_solver *s, double now)
{
    const vmin_space *space = s->space;
    const double before = s->conjugate.norm;
    if (s->problem->is_quadratic) return now / before * now / before;
    const double slope = vmin_dot(space, s->here.g, s->conjugate.d);
    const double rise = slope - s->conjugate.slope;
    const double overlap = vmin_dot(space, s->conjugate.g, s->direction);
    const double change = now * now - 2 * overlap + before * before;
    return rise > 0 ? fmax(0, (now * now - overlap - 2 * change * (slope / rise)) / rise) : 0;
}

static vmin_error direct(vmin_solver *s)
{
    const vmin_space *space = s->space;
    vmin_error error = vmin_reserve(space, &s->conjugate.d);
    if (!error) error = vmin_reserve(space, &s->conjugate.g);
    if (error) return error;
    double *d = s->conjugate.d;
    const double norm = s->bounds.held_count ? sqrt(vmin_dot(space, s->here.g, s->direction))
                                             : s->result.gradient_norm;
    const bool continuing = s->gamma > 0 && s->conjugate.next == s->result.iterations;
    const double beta = continuing && !s->bounds.changed ? choose_beta(s, norm) : 0;
    vmin_scale(space, isfinite(beta) ? beta : 0, d, d);
    vmin_add(space, d, -1, s->direction, d);
    vmin_drop_blocked(s, d);
    if (!(vmin_dot(space, s->here.g, d) < 0)) vmin_scale(space, -1, s->direction, d);
    vmin_copy(space, d, s->direction);
    vmin_copy(space, s->here.g, s->conjugate.g);

    const double slope = vmin_dot(space, s->here.g, d);
    s->gamma *= fmin(10, s->conjugate.slope / slope);
    s->conjugate.slope = slope;
    s->conjugate.norm = norm;
    s->conjugate.next = s->result.iterations + 1;
    /* A quadratic's step is exact, so its guess serves only the stopping test. */
    const bool keeps_length = s->problem->is_quadratic && s->result.iterations > 0;
    if (keeps_length) s->gamma = s->result.history[s->result.iterations].step;
    return (continuing || keeps_length) && s->gamma > 0 ? VMIN_OK : vmin_guess_length(s);
}

const vmin_method vmin_conjugate = {.name = "cg",
                                    .search = VMIN_SEARCH_WOLFE,
                                    .flatness = 0.05,
                                    .most_iterations = 100000,
                                    .patience = 300,
                                    .follows_gradient = true,
                                    .direct = direct,
                                    .advance = vmin_advance_by_search};
