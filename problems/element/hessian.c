/* The second derivative of a scalar integral on a grid: exact, or sketched for one step.
 *
 * A sketch has one point in each simplex, and lumps the curvature in u onto the diagonal. That
 * takes a fraction of the time, and leaves a stencil with fewer edges for multigrid to read. */
#include "problems/element/parts.h"

#include "core/alarm.h"
#include "core/linalg/rows.h"
#include "problems/element/assembly.h"

/* Lumping changes F' by about the share that the curvature in u has in the stencil. */
static const double MOST_LUMPED = 2e-3;

static vmin_error choose_source(vmin_integral *integral, bool sketches)
{
    const vmin_error error = vmin_sampler_prepare(&integral->sampler);
    const vmin_hessian_source source = sketches                     ? VMIN_FROM_SKETCH
                                       : integral->sampler.compiled ? VMIN_FROM_GRAPH
                                                                    : VMIN_FROM_CALLS;
    if (error || source == integral->source) return error;
    vmin_stencil_system_release(&integral->hessian);
    vmin_stencil_system_release(&integral->convexified);
    integral->source = source;
    integral->is_assembled = false;
    return VMIN_OK;
}

static bool is_up_to_date(const vmin_integral *integral)
{
    const vmin_integrand *integrand = integral->sampler.integrand;
    const vmin_inputs arguments = vmin_input_range(0, integrand->arguments.count);
    return integral->is_assembled && !(integrand->reads[VMIN_HESSIAN_STAGE] & arguments);
}

static vmin_error assemble(vmin_integral *integral, const vmin_sampler *sampler, const double *x,
                           const vmin_hessian_filter *filter)
{
    if (integral->preconditioning != VMIN_BY_HESSIAN || !is_up_to_date(integral))
        integral->preconditioning = VMIN_UNCHOSEN;
    if (is_up_to_date(integral)) return VMIN_OK;
    const vmin_error error = vmin_assemble_hessian(sampler, x, filter, &integral->hessian.stencil);
    integral->is_assembled = !error && !vmin_is_halted(integral->problem.space.context);
    return error;
}

vmin_error vmin_integral_linearise(vmin_problem *problem, const double *x, bool *available)
{
    vmin_integral *integral = (vmin_integral *)problem;
    const vmin_error error = choose_source(integral, false);
    *available = true;
    return error ? error : assemble(integral, &integral->sampler, x, NULL);
}

/* A coefficient of du that depends on x may vary within a cell, where a centroid would miss it. */
static bool can_sketch(const vmin_integral *integral)
{
    const vmin_integrand *integrand = integral->sampler.integrand;
    const int count = integrand->arguments.count;
    if (!integrand->compiled || !integrand->is_one_piece || !(integrand->curved & 1) ||
        integral->grid.dimension == 1 || integral->is_unsketchable)
        return false;
    for (int a = 1; a < count; a++)
        for (int b = 0; b <= a; b++)
            if (vmin_graph_inputs(integrand->graph, integrand->nodes[vmin_second_slot(a, b)]) >>
                count)
                return false;
    return true;
}

static bool is_lumping_slight(const vmin_stencil *stencil)
{
    double lumped = 0, all;
    if (stencil->excess)
        vmin_row_sum(vmin_lattice_size(&stencil->lattice), stencil->excess, &lumped);
    vmin_row_sum(stencil->memory_size, stencil->memory, &all);
    return lumped <= MOST_LUMPED * all;
}

static vmin_error sketch(vmin_integral *integral, const double *x)
{
    vmin_sampler *centroids = &integral->centroids;
    centroids->layout = integral->sampler.layout;
    centroids->integrand = integral->sampler.integrand;
    centroids->grid = integral->sampler.grid;
    centroids->is_sketch = true;
    vmin_error error = vmin_sampler_prepare(centroids);
    if (!error) error = choose_source(integral, true);
    if (!error) error = assemble(integral, centroids, x, NULL);
    if (!error) integral->is_unsketchable = !is_lumping_slight(&integral->hessian.stencil);
    return error;
}

static vmin_error assemble_and_survey(vmin_integral *integral, const double *x)
{
    vmin_sampler *sampler = &integral->sampler;
    vmin_extremes_tally tally;
    const vmin_hessian_filter filter = {vmin_extremes_note, &tally,
                                        sampler->integrand->given[VMIN_HESSIAN_STAGE]};
    vmin_extremes_open(&tally, sampler);
    const vmin_error error = assemble(integral, sampler, x, &filter);
    vmin_extremes_close(&tally, &sampler->at_point);
    return error;
}

vmin_error vmin_integral_linearise_for_step(vmin_problem *problem, const double *x,
                                            vmin_curvature *found, bool *is_exact)
{
    vmin_integral *integral = (vmin_integral *)problem;
    vmin_error error = can_sketch(integral) ? sketch(integral, x) : VMIN_OK;
    *is_exact = !can_sketch(integral);
    if (!error && *is_exact) error = choose_source(integral, false);
    /* A filter would part the points of a simplex, which costs more than a second pass. */
    const bool in_one_pass = found && *is_exact && !is_up_to_date(integral) &&
                             !integral->sampler.simplex[VMIN_HESSIAN_STAGE];
    if (!error && *is_exact)
        error = in_one_pass ? assemble_and_survey(integral, x)
                            : assemble(integral, &integral->sampler, x, NULL);
    return error || !found ? error : vmin_integral_curvature(problem, x, 0, in_one_pass, found);
}
