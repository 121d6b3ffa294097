/* Damped Newton: x <- x - gamma F'(x)^-1 F(x), with F' made positive definite where it is not. */
#include "core/method/method.h"

#include "core/newton/system.h"

static vmin_error direct(vmin_solver *s)
{
    const vmin_cg_work own = s->cg;
    const bool borrows = s->problem->is_field;
    if (borrows) s->cg = vmin_idle_vectors(s);
    const vmin_error error = vmin_solve_newton_system(s, false);
    if (borrows) s->cg = own;
    if (!error) vmin_copy(s->space, s->newton.d, s->direction);
    s->gamma = 1;
    return error;
}

const vmin_method vmin_newton = {.name = "newton",
                                 .search = VMIN_SEARCH_WOLFE,
                                 .flatness = 0.25,
                                 .most_iterations = 5000,
                                 .patience = 5,
                                 .direct = direct,
                                 .advance = vmin_advance_by_search};
