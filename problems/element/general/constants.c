/* The inequalities on a mesh: true bounds from its cells and their connections, and for estimates
 * sharper ones, from Poisson's equation. */
#include "problems/element/general/general.h"

#include "core/linalg/rows.h"
#include "problems/element/general/survey.h"

static const double PI = 3.14159265358979323846;

/* What an estimate allows for the discretisation and the solve in Poisson's equation. */
static const double ALLOWANCE = 1.05, POISSON_ACCURACY = 1e-2;

static bool is_boundary_fixed(const vmin_general *general)
{
    const vmin_group *boundary = &general->nodes->mesh->boundary;
    const int count = vmin_element_nodes(general->nodes->element, boundary->dimension);
    for (size_t n = 0; n < boundary->count; n++) {
        vmin_index own[VMIN_CELL_NODES] = {0};
        vmin_nodes_of_simplex(general->nodes, boundary->dimension,
                              boundary->members + n * (size_t)(boundary->dimension + 1), own);
        for (size_t k = 0; k < general->support_count; k++)
            for (int a = 0; a < count; a++)
                if (!general->supports[k].fixed[own[a]]) return false;
    }
    return true;
}

/* Zero boundary values extend by zero to a box around the domain. */
static double poincare_of_box(const vmin_general *general)
{
    double low[VMIN_AXES] = {0}, high[VMIN_AXES] = {0}, sum = 0;
    vmin_nodes_bound(general->nodes, low, high);
    for (int axis = 0; axis < general->nodes->grid.dimension; axis++)
        sum += pow(PI / (high[axis] - low[axis]), 2);
    return sum;
}

/* A shortest path to a fixed node crosses no cell twice, and each crossing bounds a difference by
 * that cell's part of D. The square of a linear function is at most (d + 1)^2 times its mean. */
static void follow_paths(const vmin_general *general, const vmin_patch_survey *cells,
                         vmin_constants *known)
{
    const int dimension = general->nodes->grid.dimension;
    const bool linear = general->nodes->element == VMIN_LINEAR;
    const double crossing = cells->longest * (dimension == 3 ? 6 : dimension) *
                            (linear ? 1 : (dimension + 1) * (dimension + 1));
    size_t depth = 1;
    for (size_t n = 0; n < general->support_count; n++)
        if (general->supports[n].depth > depth) depth = general->supports[n].depth;
    known->resistance =
        known->spread * known->spread * (double)depth * crossing * (1 + VMIN_FORM_ROOM);
    known->poincare = 1 / (known->resistance * cells->volume);
    if (!general->nodes->curved && is_boundary_fixed(general))
        known->poincare = fmax(known->poincare, poincare_of_box(general));
}

/* The softest beam that is held has one end pinned and the other sliding. */
static void bound_beam(double length, vmin_constants *known)
{
    known->resistance = pow(length, 3) / 3 * (1 + VMIN_FORM_ROOM);
    known->free_resistance = fmax(8 / length, pow(length, 3));
    known->poincare = pow(PI / 2 / length, 4);
}

static vmin_constants find_constants(const vmin_general *general, const vmin_patch_survey *cells,
                                     double valence)
{
    const vmin_nodes *nodes = general->nodes;
    const vmin_reference_cell unit_cell = vmin_survey_element(nodes);
    const double least = unit_cell.least_size * cells->least_measure * (1 - VMIN_FORM_ROOM);
    const double unit = nodes->grid.dimension == 3 ? 1.0 / 6 : 1.0 / nodes->grid.dimension;
    vmin_constants known = {.inverse = unit_cell.inverse * cells->sharpest * (1 + VMIN_FORM_ROOM),
                            .most_slope = valence * cells->stiffest * unit * (1 + VMIN_FORM_ROOM),
                            .least_size = least,
                            .most_size = valence * unit_cell.most_size * cells->most_measure *
                                         (1 + VMIN_FORM_ROOM),
                            .spread = vmin_reach_of(nodes),
                            .element_size = least / pow(vmin_reach_of(nodes), 2),
                            .lightest = cells->lightest * (1 - VMIN_FORM_ROOM),
                            .free_resistance = INFINITY};
    for (size_t n = 0; n < general->support_count; n++) {
        known.is_anchored = known.is_anchored || general->supports[n].is_anchored;
        known.floats = known.floats || general->supports[n].floats;
    }
    if (nodes->element == VMIN_HERMITE)
        bound_beam(nodes->grid.high[0] - nodes->grid.low[0], &known);
    else
        follow_paths(general, cells, &known);
    known.poincare *= 1 - VMIN_FORM_ROOM;
    known.least_slope = known.poincare * known.least_size;
    return known;
}

/* Adds the integral of each shape function over a patch. */
static vmin_error add_unit_load(vmin_general *general, vmin_patch *patch, double *load)
{
    vmin_sampler sampler = {.layout = &vmin_patch_layout,
                            .integrand = &general->forms[VMIN_SIZE_FORM].integrand,
                            .patch = patch};
    vmin_value unused = {0, 0};
    for (size_t node = 0; node < general->nodes->count; node++)
        general->part[node] = general->nodes->element != VMIN_HERMITE || node % 2 == 0;
    vmin_error error = vmin_sampler_prepare(&sampler);
    if (!error) error = vmin_add_integral(&sampler, general->part, &unused, load);
    vmin_sampler_release(&sampler);
    return error;
}

static bool is_curved_side(const vmin_sampler *sampler)
{
    return vmin_is_on_side(sampler) && sampler->integrand->curved;
}

static vmin_error find_unit_load(vmin_general *general, bool on_sides, double *load)
{
    vmin_error error = vmin_general_form(general, VMIN_SIZE_FORM);
    vmin_row_fill(general->nodes->count, 0, load);
    if (!error && !on_sides) return add_unit_load(general, general->patches, load);
    for (size_t n = 0; !error && n < general->terms.count; n++)
        if (is_curved_side(&general->terms.samplers[n]))
            error = add_unit_load(general, general->terms.samplers[n].patch, load);
    return error;
}

/* Under a unit load on a set, the greatest deflection there bounds the integral of v^2 over that
 * set, for v of norm 1 in h1. Over the whole domain, only the anchored parts are wanted. */
static vmin_error estimate_deflection(vmin_general *general, bool on_sides, double *greatest)
{
    const size_t step = general->nodes->element == VMIN_HERMITE ? 2 : 1;
    double *load = general->image, *deflection = general->part;
    vmin_error error = VMIN_OK;
    *greatest = 0;
    for (size_t n = 0; !error && n < general->support_count; n++) {
        vmin_support *support = &general->supports[n];
        error = find_unit_load(general, on_sides, load);
        for (size_t node = 0; node < general->nodes->count; node++)
            if (support->fixed[node] || (!on_sides && support->floats && support->floats[node]))
                load[node] = 0;
        if (!error)
            error = vmin_support_solve(general, support, load, POISSON_ACCURACY, deflection);
        for (size_t node = 0; !error && node < general->nodes->count; node += step)
            *greatest = vmin_greater(ALLOWANCE * deflection[node], *greatest);
    }
    return error;
}

/* The true bound will do where the curvature owes nothing to it. */
static bool wants_poincare(const vmin_general *general, const vmin_constants *known)
{
    const vmin_inputs u = vmin_input_range(0, (int)general->width);
    bool matters = general->metric != VMIN_METRIC_H1;
    for (size_t n = 0; n < general->terms.count; n++) {
        const vmin_sampler *sampler = &general->terms.samplers[n];
        matters = matters || (!vmin_is_on_side(sampler) && sampler->integrand->curved & u);
    }
    return matters && known->is_anchored;
}

static vmin_error find_inequalities(vmin_general *general, vmin_constants known, double room,
                                    double side_measure)
{
    vmin_terms *terms = &general->terms;
    double deflection = 0;
    terms->proven = vmin_inequalities_from(&known, general->metric);
    terms->proven.room = fmax(terms->proven.room, room);
    terms->proven.trace = side_measure * (1 + VMIN_FORM_ROOM) * pow(terms->proven.u_reach, 2);
    vmin_error error = wants_poincare(general, &known)
                           ? estimate_deflection(general, false, &deflection)
                           : VMIN_OK;
    if (deflection > 0) known.poincare = fmax(known.poincare, 1 / deflection);
    known.least_slope = known.poincare * known.least_size;
    terms->estimated = vmin_inequalities_from(&known, general->metric);
    terms->estimated.trace = terms->proven.trace;
    if (error || side_measure == 0 || general->metric != VMIN_METRIC_H1) return error;
    error = estimate_deflection(general, true, &deflection);
    if (deflection > 0) terms->estimated.trace = fmin(terms->estimated.trace, deflection);
    return error;
}

/* For a term over all the cells, the slope form's survey serves. */
static vmin_error measure_terms(vmin_general *general, const vmin_patch_survey *cells,
                                double valence, double *side_measure)
{
    double low[VMIN_AXES] = {0}, high[VMIN_AXES] = {0};
    vmin_nodes_bound(general->nodes, low, high);
    for (size_t n = 0; n < general->terms.count; n++) {
        vmin_sampler *sampler = &general->terms.samplers[n];
        const bool is_whole = sampler->patch == general->patches;
        const vmin_patch_survey own = is_whole ? *cells : vmin_survey_patch(sampler);
        double most = valence;
        const vmin_error error =
            is_whole ? VMIN_OK
                     : vmin_count_valence(general->problem.space.context, sampler->patch, &most);
        if (error) return error;
        vmin_bound_rounding(sampler, &own, most);
        for (int axis = 0; axis < VMIN_AXES; axis++)
            sampler->extent[axis] = 2 * (fabs(low[axis]) + fabs(high[axis]));
        if (is_curved_side(sampler)) *side_measure += own.volume;
    }
    return VMIN_OK;
}

vmin_error vmin_general_bound(vmin_problem *problem)
{
    vmin_general *general = (vmin_general *)problem;
    const size_t graphs = vmin_count_compiled(&general->terms);
    if (general->is_bounded && general->bounded_graphs == graphs) return VMIN_OK;
    double valence = 0, side_measure = 0;
    vmin_error error = vmin_general_find_supports(general);
    if (!error) error = vmin_general_form(general, VMIN_SLOPE_FORM);
    if (!error) error = vmin_count_valence(problem->space.context, general->patches, &valence);
    if (error) return error;
    const vmin_patch_survey cells = vmin_survey_patch(&general->forms[VMIN_SLOPE_FORM].sampler);
    const double room =
        4 * (VMIN_FORM_ROUNDINGS * cells.flattest + valence * general->patches->size) * DBL_EPSILON;
    error = measure_terms(general, &cells, valence, &side_measure);
    if (!error)
        error = find_inequalities(general, find_constants(general, &cells, valence), room,
                                  side_measure);
    general->is_bounded = !error;
    general->bounded_graphs = graphs;
    return error;
}
