/* From the definition of an integral to a problem, on the path that suits it. */
#include "problems/element/general/general.h"
#include "problems/element/parts.h"

static bool fits_stencils(const vmin_integral_definition *definition)
{
    return !definition->mesh && !definition->is_vector && definition->degree == 1 &&
           definition->order == 1 && definition->term_count == 1;
}

static void open_integrand(vmin_family *family, size_t index)
{
    const vmin_integral_definition *definition = &family->definition;
    const vmin_term *term = &definition->terms[index];
    vmin_integrand *integrand = &family->integrands[index];
    integrand->context = family->context;
    integrand->arguments = vmin_list_arguments(definition->grid.dimension, definition->components,
                                               definition->order, term->on_side);
    integrand->by_rows = fits_stencils(definition);
    integrand->call = term->call;
    integrand->data = term->data;
    integrand->name = term->name;
    integrand->place = term->place;
    vmin_integrand_use_calls(integrand);
}

vmin_error vmin_integral_create(vmin_context *context, const vmin_integral_definition *definition,
                                vmin_problem **problem)
{
    /* There are fewer terms than groups in memory, so this cannot overflow. */
    vmin_family *family =
        vmin_allocate(context, 1, sizeof *family + definition->term_count * sizeof(vmin_integrand));
    if (!family) {
        if (definition->release) definition->release(definition->data);
        return VMIN_ERROR_MEMORY;
    }
    family->context = context;
    family->definition = *definition;
    if (definition->mesh) vmin_mesh_share(definition->mesh);
    for (size_t n = 0; n < definition->term_count; n++) open_integrand(family, n);
    return fits_stencils(definition) ? vmin_grid_integral_create(family, problem)
                                     : vmin_general_create(family, problem);
}

const vmin_integral_definition *vmin_integral_definition_of(vmin_problem *problem)
{
    return &vmin_terms_of(problem)->family->definition;
}

vmin_error vmin_integral_graph(vmin_problem *problem, size_t term, vmin_graph **graph)
{
    vmin_integrand *integrand = &vmin_terms_of(problem)->family->integrands[term];
    const vmin_error error =
        integrand->graph ? VMIN_OK : vmin_graph_create(integrand->context, &integrand->graph);
    *graph = integrand->graph;
    return error;
}

/* Points lie strictly inside their cells: on a grid, by a twenty-fifth of a cell at least. A curved
 * cell may bulge beyond its nodes. */
void vmin_integral_ranges(vmin_problem *problem, size_t term, vmin_interval *ranges)
{
    const vmin_integral_definition *definition = vmin_integral_definition_of(problem);
    const vmin_nodes *nodes = vmin_integral_nodes(problem);
    vmin_grid box = definition->grid;
    if (definition->mesh) vmin_nodes_bound(nodes, box.low, box.high);
    for (int axis = 0; axis < box.dimension; axis++) {
        const double length = box.high[axis] - box.low[axis];
        const double inside = definition->mesh ? 1e-12 * length : box.width[axis] / 25;
        const double margin = nodes && nodes->curved            ? -length / 4
                              : definition->terms[term].on_side ? 0
                                                                : inside;
        ranges[axis] = (vmin_interval){box.low[axis] + margin, box.high[axis] - margin};
    }
}

vmin_error vmin_integral_compile(vmin_problem *problem, size_t term, vmin_node f)
{
    vmin_terms *terms = vmin_terms_of(problem);
    const vmin_error error = vmin_integrand_compile(&terms->family->integrands[term], f);
    vmin_terms_publish(terms);
    return error;
}

void vmin_integral_watch(vmin_problem *problem, size_t term, vmin_node pieces)
{
    vmin_terms_of(problem)->family->integrands[term].pieces = pieces;
}

vmin_error vmin_integral_interpolate(vmin_problem *problem, const vmin_field *field, double *x)
{
    return vmin_terms_of(problem)->interpolate(problem, field, x);
}
