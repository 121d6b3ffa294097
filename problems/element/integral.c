/* A scalar integral on a grid, by linear elements. Its matrices are stencils. */
#include "problems/element/parts.h"

#include "problems/element/transfer.h"

void vmin_stencil_system_release(vmin_stencil_system *system)
{
    vmin_multigrid_destroy(system->multigrid);
    system->multigrid = NULL;
    vmin_stencil_release(&system->stencil);
}

static void destroy(vmin_problem *problem)
{
    vmin_integral *integral = (vmin_integral *)problem;
    vmin_stencil_system_release(&integral->gram);
    vmin_stencil_system_release(&integral->hessian);
    vmin_stencil_system_release(&integral->convexified);
    vmin_free(integral->fixed_values);
    vmin_free(integral->balanced);
    vmin_free(integral->left_out);
    vmin_free(integral->room.numbers);
    vmin_sampler_release(&integral->centroids);
    vmin_terms_release(&integral->terms);
    vmin_free(integral);
}

static vmin_error hessian_product(vmin_problem *problem, const double *h, double *out)
{
    const vmin_integral *integral = (const vmin_integral *)problem;
    vmin_stencil_product(problem->space.context, &integral->hessian.stencil, h, out);
    return VMIN_OK;
}

static void hold(vmin_problem *problem, const bool *held)
{
    vmin_integral *integral = (vmin_integral *)problem;
    integral->held = held;
    if (!vmin_integral_has_cycle(integral)) integral->preconditioning = VMIN_UNCHOSEN;
}

/* The last linearisation may still be used, but this has the shape of the graph's Hessian. */
static void forget_graph(vmin_problem *problem)
{
    vmin_integral *integral = (vmin_integral *)problem;
    vmin_stencil_system_release(&integral->convexified);
    integral->preconditioning = VMIN_UNCHOSEN;
}

static vmin_error transfer(vmin_problem *from, const double *x, vmin_problem *to, bool smooth,
                           double *out)
{
    return vmin_transfer(from->space.context, vmin_integral_grid(from), x, vmin_integral_grid(to),
                         smooth, out);
}

static vmin_error coarser(vmin_problem *problem, vmin_problem **coarse);

static const vmin_grid_operations GRIDS = {.coarser = coarser, .transfer = transfer};

static const vmin_operations OPERATIONS = {.destroy = destroy,
                                           .start = vmin_integral_start,
                                           .evaluate = vmin_integral_evaluate,
                                           .linearise = vmin_integral_linearise,
                                           .linearise_for_step = vmin_integral_linearise_for_step,
                                           .hessian_product = hessian_product,
                                           .precondition = vmin_integral_precondition,
                                           .hold = hold,
                                           .fix = vmin_integral_fix,
                                           .curvature = vmin_integral_curvature,
                                           .gradient_error = vmin_integral_gradient_error,
                                           .audit = vmin_integral_audit,
                                           .metric = &vmin_integral_metric,
                                           .grids = &GRIDS,
                                           .proof = &vmin_integral_proof};

static vmin_integral *allocate(vmin_family *family, const vmin_grid *grid, vmin_terms *finer)
{
    vmin_integral *integral = vmin_allocate(family->context, 1, sizeof *integral);
    if (!integral) return NULL;
    integral->problem =
        (vmin_problem){.operations = &OPERATIONS,
                       .space = {family->context, vmin_lattice_size(&grid->lattice)},
                       .unknowns = vmin_lattice_unknowns(&grid->lattice)};
    integral->grid = *grid;
    integral->sampler.layout = &vmin_grid_layout;
    integral->sampler.grid = &integral->grid;
    integral->terms = (vmin_terms){.samplers = &integral->sampler,
                                   .place_node = vmin_integral_place_node,
                                   .interpolate = vmin_integral_sample_field,
                                   .forget_graph = forget_graph};
    vmin_terms_open(&integral->problem, family, finer);
    return integral;
}

static bool shares_nodes(const vmin_grid *fine, const vmin_grid *coarse)
{
    for (int axis = 0; axis < VMIN_AXES; axis++)
        if (fine->cells[axis] % coarse->cells[axis]) return false;
    return true;
}

/* A coarse node may fall on a singular point of the boundary values that no fine node does. */
static vmin_error coarser(vmin_problem *problem, vmin_problem **coarse)
{
    vmin_integral *fine = (vmin_integral *)problem;
    vmin_grid grid;
    *coarse = NULL;
    if (problem->unknowns == 0 || !vmin_grid_coarser(&fine->grid, &grid)) return VMIN_OK;
    const double growth = vmin_compare_grids(&fine->terms, &fine->grid, &grid);
    vmin_integral *integral = allocate(fine->terms.family, &grid, &fine->terms);
    if (!integral) return VMIN_ERROR_MEMORY;
    integral->problem.spacing = problem->spacing * growth;
    bool finite = true;
    vmin_error error = vmin_integral_read_boundary(integral, &finite);
    if (!error)
        error = shares_nodes(&fine->grid, &grid) ? vmin_integral_copy_bounds(fine, integral)
                                                 : vmin_read_bounds(&integral->terms, &finite);
    if (!error) error = vmin_integral_metric.choose(&integral->problem, fine->metric);
    if (error || !finite)
        destroy(&integral->problem);
    else
        *coarse = &integral->problem;
    return error;
}

vmin_error vmin_grid_integral_create(vmin_family *family, vmin_problem **problem)
{
    const vmin_integral_definition *definition = &family->definition;
    vmin_grid grid = definition->grid;
    for (int side = 0; side < 2 * grid.dimension; side++) {
        bool *fixed = &grid.lattice.fixed[side / 2][side % 2];
        *fixed = false;
        for (size_t n = 0; n < definition->condition_count; n++)
            *fixed |= definition->conditions[n].side == side ||
                      definition->conditions[n].side == VMIN_WHOLE;
    }
    vmin_integral *integral = allocate(family, &grid, NULL);
    if (!integral) {
        vmin_family_destroy(family);
        return VMIN_ERROR_MEMORY;
    }
    *problem = &integral->problem;
    for (int axis = 0; axis < grid.dimension; axis++)
        integral->problem.spacing = fmax(integral->problem.spacing, grid.width[axis]);
    const vmin_error error = vmin_integral_read_boundary(integral, NULL);
    return error ? error : vmin_read_bounds(&integral->terms, NULL);
}

const vmin_grid *vmin_integral_grid(const vmin_problem *problem)
{
    return problem->operations == &OPERATIONS ? &((const vmin_integral *)problem)->grid : NULL;
}
