/* Loads that nothing balances. Far enough along its fall, rounding would give f a false minimum, so
 * once f is known to have none it counts as -infinity beyond a brink. */
#include "problems/element/terms.h"

/* A fall is followed until x is this many times its size. */
static const double FAR = 1e6;

/* A load is surely unbalanced if its sum is above this share of the sum of its sizes. */
static const double UNBALANCED = 1e-8;

void vmin_report_fall(vmin_terms *terms, const double *x, const double *motion, double slope)
{
    const vmin_problem *problem = terms->problem;
    for (size_t i = 0; problem->lower && i < problem->space.size; i++)
        if (motion[i] != 0 &&
            isfinite((motion[i] * slope > 0 ? problem->lower : problem->upper)[i]))
            return;
    if (terms->brink == 0) terms->brink = FAR * fmax(1, vmin_largest(&problem->space, x));
}

void vmin_apply_brink(const vmin_terms *terms, const double *x, vmin_value *f)
{
    const vmin_problem *problem = terms->problem;
    if (!(terms->brink > 0 && problem->compiled && vmin_largest(&problem->space, x) > terms->brink))
        return;
    f->value = -INFINITY;
    if (terms->finer) return;
    vmin_note(problem->space.context,
              "nothing stops u from moving as a rigid whole, so the loads must balance, and by "
              "quadrature they do not. Fix more of the boundary, or add a small multiple of u^2");
}

static bool is_affine_in(const vmin_terms *terms, int component)
{
    for (size_t n = 0; n < terms->count; n++)
        if (terms->family->integrands[n].curved >> component & 1) return false;
    return true;
}

/* Adds 1 to one component. Returns whether the boundary values allow that. */
static bool make_shift(const vmin_terms *terms, size_t component, double *shift)
{
    const vmin_problem *problem = terms->problem;
    const vmin_integral_definition *definition = &terms->family->definition;
    const size_t step = (size_t)definition->components * (size_t)definition->order;
    vmin_zero(&problem->space, shift);
    for (size_t i = component; i < problem->space.size; i += step) shift[i] = 1;
    problem->operations->fix(problem, true, shift);
    for (size_t i = component; i < problem->space.size; i += step)
        if (shift[i] == 0) return false;
    return true;
}

/* The slope along a shift is the same everywhere, and at zero no stress adds rounding to it. */
static vmin_error test_shift(vmin_terms *terms, const double *x, const double *shift)
{
    const vmin_space *space = &terms->problem->space;
    double *zero = vmin_allocate(space->context, space->size, 2 * sizeof *zero), size = 0;
    if (!zero) return VMIN_ERROR_MEMORY;
    double *g = zero + space->size;
    vmin_value f;
    const vmin_error error = vmin_integral_evaluate(terms->problem, zero, &f, g);
    for (size_t i = 0; i < space->size; i++) size += fabs(shift[i] * g[i]);
    const double slope = vmin_dot(space, shift, g);
    if (!error && isfinite(f.value) && fabs(slope) > UNBALANCED * size)
        vmin_report_fall(terms, x, shift, slope);
    vmin_free(zero);
    return error;
}

vmin_error vmin_seek_fall(vmin_terms *terms, const double *x)
{
    const vmin_problem *problem = terms->problem;
    const int components = terms->family->definition.components;
    const size_t size = problem->space.size;
    if (terms->sought_fall || !problem->is_smooth) return VMIN_OK;
    terms->sought_fall = true;
    double *shift = NULL;
    vmin_error error = VMIN_OK;
    for (int c = 0; !error && c < components && (components > 1 || problem->unknowns == size);
         c++) {
        if (!is_affine_in(terms, c)) continue;
        error = vmin_reserve(&problem->space, &shift);
        if (!error && make_shift(terms, (size_t)c, shift)) error = test_shift(terms, x, shift);
    }
    vmin_free(shift);
    return error;
}
