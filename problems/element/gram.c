/* The inner products of an integral, and the harmonic extension. */
#include "problems/element/parts.h"

#include "problems/element/assembly.h"

static vmin_error choose(vmin_problem *problem, vmin_metric metric)
{
    vmin_integral *integral = (vmin_integral *)problem;
    const bool slope = metric == VMIN_METRIC_H1;
    integral->metric = metric;
    integral->terms.estimated = integral->terms.proven =
        vmin_find_inequalities(&integral->grid, metric);
    vmin_stencil_system_release(&integral->gram);
    if (!slope && metric != VMIN_METRIC_L2) return VMIN_OK;
    return vmin_assemble_gram(problem->space.context, &integral->grid, slope,
                              !slope || !vmin_grid_has_fixed_side(&integral->grid),
                              &integral->gram.stencil);
}

static bool is_euclidean(const vmin_integral *integral)
{
    return !integral->gram.stencil.memory;
}

static vmin_error copy_free(const vmin_integral *integral, const double *in, double *out)
{
    vmin_copy(&integral->problem.space, in, out);
    vmin_lattice_clear(&integral->grid.lattice, out);
    return VMIN_OK;
}

static vmin_error product(vmin_problem *problem, const double *h, double *out)
{
    const vmin_integral *integral = (const vmin_integral *)problem;
    if (is_euclidean(integral)) return copy_free(integral, h, out);
    vmin_stencil_product(problem->space.context, &integral->gram.stencil, h, out);
    return VMIN_OK;
}

static double squared_norm(vmin_problem *problem, const double *x)
{
    const vmin_integral *integral = (const vmin_integral *)problem;
    if (is_euclidean(integral)) return vmin_dot(&problem->space, x, x);
    return vmin_stencil_energy(problem->space.context, &integral->gram.stencil, x);
}

typedef struct {
    vmin_context *context;
    vmin_stencil_system *system;
    vmin_cycle_room *room;
} gram_operator;

static vmin_error multiply(void *data, const double *in, double *out)
{
    const gram_operator *gram = data;
    vmin_stencil_product(gram->context, &gram->system->stencil, in, out);
    return VMIN_OK;
}

static vmin_error run_cycle(void *data, const double *in, double *out)
{
    const gram_operator *gram = data;
    vmin_stencil_system *system = gram->system;
    if (!system->multigrid) {
        bool definite;
        vmin_error error = vmin_multigrid_build(gram->context, &system->stencil, gram->room,
                                                &system->multigrid, &definite);
        if (!error && !definite)
            error = vmin_fail(gram->context, VMIN_ERROR_INPUT,
                              "the cells of `domain` are too small or too large to compute with: "
                              "change its units");
        if (error) {
            vmin_multigrid_destroy(system->multigrid);
            system->multigrid = NULL;
            return error;
        }
    }
    vmin_multigrid_cycle(system->multigrid, in, out);
    return VMIN_OK;
}

static vmin_error cycle(vmin_problem *problem, const double *g, double *out)
{
    vmin_integral *integral = (vmin_integral *)problem;
    if (is_euclidean(integral)) return copy_free(integral, g, out);
    return run_cycle(&(gram_operator){problem->space.context, &integral->gram, &integral->room}, g,
                     out);
}

/* The share is a measured one, with room to spare: see the tests of multigrid. */
const vmin_metric_operations vmin_integral_metric = {.choose = choose,
                                                     .product = product,
                                                     .squared_norm = squared_norm,
                                                     .cycle = cycle,
                                                     .least_share = 0.33};

static vmin_error remove_laplacian(vmin_integral *integral, vmin_stencil_system *laplacian,
                                   double *x)
{
    const vmin_cg_goal goal = {.relative = 1e-14, .most_iterations = 60, .predict = true};
    const vmin_space *space = &integral->problem.space;
    gram_operator gram = {space->context, laplacian, &integral->room};
    double *residual = NULL, *correction = NULL;
    vmin_cg_work work = {0};
    vmin_cg_outcome outcome;
    vmin_error error = vmin_reserve(space, &residual);
    if (!error) error = vmin_reserve(space, &correction);
    if (!error) error = multiply(&gram, x, residual);
    if (!error)
        error = vmin_cg(space, (vmin_operator){multiply, &gram}, &(vmin_operator){run_cycle, &gram},
                        residual, goal, &work, correction, &outcome);
    if (!error) vmin_add(space, x, -1, correction, x);
    vmin_cg_release(&work);
    vmin_free(residual);
    vmin_free(correction);
    return error;
}

vmin_error vmin_integral_extend(vmin_integral *integral, double *x)
{
    const vmin_space *space = &integral->problem.space;
    if (integral->metric == VMIN_METRIC_H1) return remove_laplacian(integral, &integral->gram, x);
    vmin_stencil_system laplacian = {0};
    vmin_error error =
        vmin_assemble_gram(space->context, &integral->grid, true, false, &laplacian.stencil);
    if (!error) error = remove_laplacian(integral, &laplacian, x);
    vmin_stencil_system_release(&laplacian);
    return error;
}
