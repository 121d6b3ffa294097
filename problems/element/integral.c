#include "problems/element/parts.h"

#include "problems/element/assembly.h"
#include "problems/element/transfer.h"

#include <string.h>

void vmin_stencil_system_release(vmin_stencil_system *system)
{
    vmin_multigrid_destroy(system->multigrid);
    system->multigrid = NULL;
    vmin_stencil_release(&system->stencil);
}

static void destroy_family(vmin_family *family)
{
    if (family->definition.release) family->definition.release(family->definition.data);
    vmin_integrand_release(&family->integrand);
    vmin_free(family);
}

static void destroy(vmin_problem *problem)
{
    vmin_integral *integral = (vmin_integral *)problem;
    vmin_stencil_system_release(&integral->gram);
    vmin_stencil_system_release(&integral->hessian);
    vmin_stencil_system_release(&integral->convexified);
    vmin_sampler_release(&integral->sampler);
    vmin_free(integral->fixed_values);
    vmin_free(integral->balanced);
    if (!integral->finer) destroy_family(integral->family);
    vmin_free(integral);
}

/* What one grid learns of the integrand holds for the finer ones too. */
static void publish(vmin_integral *integral)
{
    for (; integral; integral = integral->finer) {
        integral->problem.compiled = integral->family->integrand.compiled;
        integral->problem.is_smooth = integral->family->integrand.is_smooth;
        integral->problem.derivatives = integral->family->integrand.derivatives;
    }
}

static vmin_error evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    vmin_integral *integral = (vmin_integral *)problem;
    vmin_error error = vmin_sampler_prepare(&integral->sampler);
    if (!error) error = vmin_assemble_value(&integral->sampler, x, f, g);
    if (integral->sampler.compiled) integral->used_graph = true;
    publish(integral);
    return error;
}

static vmin_error linearise(vmin_problem *problem, const double *x, bool *available)
{
    vmin_integral *integral = (vmin_integral *)problem;
    const vmin_error error = vmin_sampler_prepare(&integral->sampler);
    if (error) return error;
    if (integral->hessian_is_compiled != integral->sampler.compiled) {
        vmin_stencil_system_release(&integral->hessian);
        vmin_stencil_system_release(&integral->convexified);
        integral->hessian_is_compiled = integral->sampler.compiled;
    }
    integral->preconditioning = VMIN_UNCHOSEN;
    *available = true;
    return vmin_assemble_hessian(&integral->sampler, x, NULL, &integral->hessian.stencil);
}

static vmin_error hessian_product(vmin_problem *problem, const double *h, double *out)
{
    const vmin_integral *integral = (const vmin_integral *)problem;
    vmin_stencil_product(problem->space.context, &integral->hessian.stencil, h, out);
    return VMIN_OK;
}

static vmin_error audit(vmin_problem *problem, const double *x, bool *changed)
{
    vmin_integral *integral = (vmin_integral *)problem;
    vmin_integrand *integrand = &integral->family->integrand;
    vmin_error error = VMIN_OK;
    bool differs = false;
    if (integrand->compiled) error = vmin_integral_compare(integral, x, &differs);
    if (differs) vmin_integrand_use_calls(integrand);
    /* The audit of another grid may have made the change. */
    *changed = differs || (integral->used_graph && !integrand->compiled);
    if (*changed) integral->used_graph = false;
    publish(integral);
    return error;
}

vmin_error vmin_integral_audit_ball(vmin_integral *integral, const double *x, double radius,
                                    bool for_proof)
{
    vmin_integrand *integrand = &integral->family->integrand;
    bool differs = false;
    if (!integrand->compiled || !integrand->call) return VMIN_OK;
    const vmin_error error = vmin_integral_compare_ball(integral, x, radius, for_proof, &differs);
    if (error || !differs) return error;
    vmin_integrand_use_calls(integrand);
    publish(integral);
    /* The last linearisation may still be used, but this has the shape of the graph's Hessian. */
    vmin_stencil_system_release(&integral->convexified);
    integral->preconditioning = VMIN_UNCHOSEN;
    return vmin_sampler_prepare(&integral->sampler);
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
                                           .evaluate = evaluate,
                                           .linearise = linearise,
                                           .hessian_product = hessian_product,
                                           .precondition = vmin_integral_precondition,
                                           .fix = vmin_integral_fix,
                                           .curvature = vmin_integral_curvature,
                                           .gradient_error = vmin_integral_gradient_error,
                                           .audit = audit,
                                           .metric = &vmin_integral_metric,
                                           .grids = &GRIDS,
                                           .proof = &vmin_integral_proof};

static vmin_integral *allocate(vmin_family *family, const vmin_grid *grid, vmin_integral *finer)
{
    vmin_context *context = family->integrand.context;
    vmin_integral *integral = vmin_allocate(context, 1, sizeof *integral);
    if (!integral) return NULL;
    integral->problem = (vmin_problem){.operations = &OPERATIONS,
                                       .space = {context, vmin_lattice_size(&grid->lattice)},
                                       .unknowns = vmin_lattice_unknowns(&grid->lattice),
                                       .default_metric = VMIN_METRIC_H1,
                                       .has_value = true,
                                       .is_field = true,
                                       .start_given = family->definition.has_start};
    memcpy(integral->problem.place.functional, family->definition.place, VMIN_PLACE_SIZE);
    integral->finer = finer;
    integral->family = family;
    integral->grid = *grid;
    integral->sampler.integrand = &family->integrand;
    integral->sampler.grid = &integral->grid;
    publish(integral);
    return integral;
}

/* How much wider the cells become, along the widest of the axes that are coarsened. */
static double growth(const vmin_grid *fine, const vmin_grid *coarse)
{
    double widest = 0, ratio = 1;
    for (int axis = 0; axis < fine->dimension; axis++)
        if (coarse->cells[axis] < fine->cells[axis] && fine->width[axis] > widest) {
            widest = fine->width[axis];
            ratio = (double)fine->cells[axis] / (double)coarse->cells[axis];
        }
    return ratio;
}

static void note_unrefined_axes(const vmin_integral *fine, const vmin_grid *coarse)
{
    for (int axis = 0; axis < coarse->dimension; axis++)
        if (coarse->cells[axis] == fine->grid.cells[axis])
            vmin_note(fine->problem.space.context,
                      "x[%d] has too few cells to coarsen, so `discretization_error` leaves out "
                      "the error along it",
                      axis + 1);
}

/* A coarse node may fall on a singular point of the boundary values that no fine node does. */
static vmin_error coarser(vmin_problem *problem, vmin_problem **coarse)
{
    vmin_integral *fine = (vmin_integral *)problem;
    vmin_grid grid;
    *coarse = NULL;
    if (problem->unknowns == 0 || !vmin_grid_coarser(&fine->grid, &grid)) return VMIN_OK;
    if (!fine->finer) note_unrefined_axes(fine, &grid);
    vmin_integral *integral = allocate(fine->family, &grid, fine);
    if (!integral) return VMIN_ERROR_MEMORY;
    integral->problem.spacing = problem->spacing * growth(&fine->grid, &grid);
    bool finite = true;
    vmin_error error = vmin_integral_read_boundary(integral, &finite);
    if (!error) error = vmin_integral_metric.choose(&integral->problem, fine->metric);
    if (error || !finite)
        destroy(&integral->problem);
    else
        *coarse = &integral->problem;
    return error;
}

vmin_error vmin_integral_create(vmin_context *context, const vmin_integral_definition *definition,
                                vmin_problem **problem)
{
    const vmin_grid *grid = &definition->grid;
    vmin_family *family = vmin_allocate(context, 1, sizeof *family);
    if (!family) {
        if (definition->release) definition->release(definition->data);
        return VMIN_ERROR_MEMORY;
    }
    family->definition = *definition;
    family->integrand = (vmin_integrand){.context = context,
                                         .dimension = grid->dimension,
                                         .call = definition->integrand,
                                         .data = definition->data};
    vmin_integrand_use_calls(&family->integrand);
    vmin_integral *integral = allocate(family, grid, NULL);
    if (!integral) {
        destroy_family(family);
        return VMIN_ERROR_MEMORY;
    }
    *problem = &integral->problem;
    for (int axis = 0; axis < grid->dimension; axis++)
        integral->problem.spacing = fmax(integral->problem.spacing, grid->width[axis]);
    return vmin_integral_read_boundary(integral, NULL);
}

vmin_error vmin_integral_graph(vmin_problem *problem, vmin_graph **graph)
{
    vmin_integrand *integrand = &((vmin_integral *)problem)->family->integrand;
    const vmin_error error =
        integrand->graph ? VMIN_OK : vmin_graph_create(integrand->context, &integrand->graph);
    *graph = integrand->graph;
    return error;
}

vmin_error vmin_integral_compile(vmin_problem *problem, vmin_node f)
{
    vmin_integral *integral = (vmin_integral *)problem;
    const vmin_error error = vmin_integrand_compile(&integral->family->integrand, f);
    publish(integral);
    return error;
}

void vmin_integral_watch(vmin_problem *problem, vmin_node pieces)
{
    ((vmin_integral *)problem)->family->integrand.pieces = pieces;
}

const vmin_grid *vmin_integral_grid(const vmin_problem *problem)
{
    return &((const vmin_integral *)problem)->grid;
}
