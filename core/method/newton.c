/* Damped Newton: x <- x - gamma F'(x)^-1 F(x), with F' made positive definite where it is not. */
#include "core/method/method.h"

#include "core/newton/sample.h"
#include "core/newton/system.h"

static vmin_error direct(vmin_solver *s)
{
    const vmin_cg_work own = s->cg;
    const bool borrows = s->problem->is_field;
    if (borrows) s->cg = vmin_idle_vectors(s);
    vmin_error error = vmin_aim_by_sample(s);
    if (!error) error = vmin_solve_newton_system(s, false);
    if (borrows) s->cg = own;
    s->gamma = 1;
    return error;
}

/* The direction is idle until now, and a run that takes no step never touches its memory. */
static vmin_error advance(vmin_solver *s, bool *moved)
{
    const vmin_error error = vmin_solve_newton_system(s, false);
    if (error) return error;
    vmin_copy(s->space, s->newton.d, s->direction);
    return vmin_advance_by_search(s, moved);
}

const vmin_method vmin_newton = {.name = "newton",
                                 .search = VMIN_SEARCH_WOLFE,
                                 .flatness = 0.25,
                                 .most_iterations = 5000,
                                 .patience = 5,
                                 .needs_only_norm = true,
                                 .is_superlinear = true,
                                 .direct = direct,
                                 .advance = advance};
