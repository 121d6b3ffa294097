/* An integral on a mesh as a problem: its making, its Hessian, and its coarser versions. */
#include "problems/element/general/general.h"

#include "problems/element/general/survey.h"
#include "problems/element/transfer.h"

static void destroy(vmin_problem *problem)
{
    vmin_general *general = (vmin_general *)problem;
    vmin_block_system_release(&general->hessian);
    vmin_block_system_release(&general->shifted);
    vmin_general_release_supports(general);
    for (vmin_form *form = general->forms; form < general->forms + VMIN_FORMS; form++) {
        vmin_sampler_release(&form->sampler);
        vmin_integrand_release(&form->integrand);
        vmin_free(form->matrix.value);
    }
    for (size_t n = 0; general->patches && n <= general->terms.count; n++)
        vmin_patch_release(&general->patches[n]);
    vmin_terms_release(&general->terms);
    vmin_blocks_release(&general->pattern);
    vmin_transfers_release(&general->transfers);
    vmin_nodes_release(general->nodes);
    void *const arrays[] = {general->terms.samplers,
                            general->patches,
                            general->fixed,
                            general->fixed_entries,
                            general->fixed_values,
                            general->part,
                            general->image,
                            general->centre,
                            general->left_out,
                            general->motions.vectors,
                            general->motions.balanced,
                            general->motions.diagonal,
                            general};
    for (size_t n = 0; n < sizeof arrays / sizeof *arrays; n++) vmin_free(arrays[n]);
}

static bool has_constant_hessian(const vmin_terms *terms)
{
    for (size_t n = 0; n < terms->count; n++) {
        const vmin_integrand *integrand = terms->samplers[n].integrand;
        if (integrand->reads[VMIN_HESSIAN_STAGE] & vmin_input_range(0, integrand->arguments.count))
            return false;
    }
    return true;
}

static vmin_error linearise(vmin_problem *problem, const double *x, bool *available)
{
    vmin_general *general = (vmin_general *)problem;
    vmin_terms *terms = &general->terms;
    *available = true;
    if (general->hessian_is_final && has_constant_hessian(terms)) return VMIN_OK;
    general->is_preconditioned = false;
    vmin_error error = vmin_terms_prepare(terms);
    if (!error && general->nodes->element == VMIN_HERMITE)
        error = vmin_reserve(&problem->space, &general->centre);
    if (general->centre) vmin_copy(&problem->space, x, general->centre);
    if (!error) error = vmin_general_matrix(general, general->width, &general->hessian.matrix);
    for (size_t n = 0; !error && n < terms->count; n++)
        error = vmin_add_hessian(&terms->samplers[n], x, &general->hessian.matrix);
    general->hessian_is_final = !error && has_constant_hessian(terms);
    return error;
}

/* A beam's matrix would lose twice as many digits as its quadrature does. */
static vmin_error hessian_product(vmin_problem *problem, const double *h, double *out)
{
    vmin_general *general = (vmin_general *)problem;
    if (!general->centre) {
        vmin_blocks_product(problem->space.context, &general->hessian.matrix, general->fixed, h,
                            out);
        return VMIN_OK;
    }
    vmin_error error = VMIN_OK;
    vmin_zero(&problem->space, out);
    for (size_t n = 0; !error && n < general->terms.count; n++)
        error = vmin_add_hessian_product(&general->terms.samplers[n], general->centre, h, out);
    vmin_general_fix(problem, true, out);
    return error;
}

/* On a grid, each component is interpolated to high order as a scalar field would be. */
static vmin_error transfer_smoothly(const vmin_general *from, const double *x,
                                    const vmin_general *to, double *out)
{
    vmin_context *context = from->problem.space.context;
    const vmin_nodes *source = from->nodes, *target = to->nodes;
    double *values = vmin_allocate(context, source->count + target->count, sizeof *values);
    vmin_error error = values ? VMIN_OK : VMIN_ERROR_MEMORY;
    for (size_t c = 0; !error && c < from->width; c++) {
        for (size_t node = 0; node < source->count; node++)
            values[node] = x[node * from->width + c];
        error = vmin_transfer(context, &source->grid, values, &target->grid, true,
                              values + source->count);
        for (size_t node = 0; node < target->count; node++)
            out[node * to->width + c] = values[source->count + node];
    }
    vmin_free(values);
    return error;
}

static vmin_error transfer(vmin_problem *from, const double *x, vmin_problem *to, bool smooth,
                           double *out)
{
    const vmin_general *source = (const vmin_general *)from, *target = (const vmin_general *)to;
    if (smooth && source->nodes->on_grid && source->nodes->element == VMIN_LINEAR)
        return transfer_smoothly(source, x, target, out);
    vmin_nodes_transfer(source->nodes, x, target->nodes, (int)source->width, out);
    return VMIN_OK;
}

static vmin_error coarser(vmin_problem *problem, vmin_problem **coarse);

static const vmin_grid_operations GRIDS = {.coarser = coarser, .transfer = transfer};

static const vmin_operations OPERATIONS = {.destroy = destroy,
                                           .start = vmin_general_start,
                                           .evaluate = vmin_integral_evaluate,
                                           .linearise = linearise,
                                           .hessian_product = hessian_product,
                                           .precondition = vmin_general_precondition,
                                           .hold = vmin_general_hold,
                                           .fix = vmin_general_fix,
                                           .curvature = vmin_integral_curvature,
                                           .gradient_error = vmin_integral_gradient_error,
                                           .audit = vmin_integral_audit,
                                           .metric = &vmin_general_metric,
                                           .grids = &GRIDS,
                                           .proof = &vmin_integral_proof};

const vmin_group *vmin_general_side(const vmin_general *general, int side)
{
    const vmin_mesh *mesh = general->nodes->mesh;
    return side == VMIN_WHOLE ? &mesh->boundary : &mesh->sides[side];
}

static vmin_error open_patches(vmin_general *general)
{
    vmin_context *context = general->problem.space.context;
    const vmin_nodes *nodes = general->nodes;
    general->patches = vmin_allocate(context, general->terms.count + 1, sizeof *general->patches);
    if (!general->patches) return VMIN_ERROR_MEMORY;
    vmin_error error = vmin_patch_open(context, nodes, NULL, false, general->patches);
    for (size_t n = 0; !error && n < general->terms.count; n++) {
        const vmin_term *term = &general->terms.family->definition.terms[n];
        vmin_sampler *sampler = &general->terms.samplers[n];
        const bool is_whole = !term->on_side && term->group == VMIN_WHOLE;
        sampler->layout = &vmin_patch_layout;
        sampler->patch = &general->patches[is_whole ? 0 : n + 1];
        if (is_whole) continue;
        error = vmin_patch_open(context, nodes,
                                term->on_side ? vmin_general_side(general, term->group)
                                              : &nodes->mesh->regions[term->group],
                                term->on_side, sampler->patch);
    }
    return error;
}

/* It shares the nodes. If it fails there is nothing to destroy, and the family is untouched. */
static vmin_general *allocate(vmin_family *family, vmin_nodes *nodes, vmin_terms *finer)
{
    vmin_general *general = vmin_allocate(family->context, 1, sizeof *general);
    vmin_sampler *samplers =
        vmin_allocate(family->context, family->definition.term_count, sizeof *samplers);
    if (!general || !samplers) {
        vmin_free(general);
        vmin_free(samplers);
        return NULL;
    }
    general->nodes = vmin_nodes_share(nodes);
    general->width = (size_t)family->definition.components;
    general->problem = (vmin_problem){.operations = &OPERATIONS,
                                      .space = {family->context, nodes->count * general->width},
                                      .careful_products = nodes->element == VMIN_HERMITE,
                                      .spacing = 1};
    general->terms = (vmin_terms){.samplers = samplers,
                                  .place_node = vmin_general_place_node,
                                  .interpolate = vmin_general_interpolate,
                                  .bound = vmin_general_bound};
    vmin_terms_open(&general->problem, family, finer);
    return general;
}

/* Refuses a curved cell that folds over, or clears *usable if that is not NULL. */
static vmin_error check_cells(vmin_general *general, bool *usable)
{
    const vmin_error error = vmin_general_form(general, VMIN_SLOPE_FORM);
    if (error) return error;
    const vmin_patch_survey cells = vmin_survey_patch(&general->forms[VMIN_SLOPE_FORM].sampler);
    if (usable && !(cells.least_measure > 0)) *usable = false;
    if (usable || cells.least_measure > 0) return VMIN_OK;
    char point[VMIN_POINT_TEXT];
    vmin_grid_describe(&general->nodes->grid, cells.fold, point);
    return vmin_fail(general->problem.space.context, VMIN_ERROR_INPUT,
                     "a curved cell of `domain`, with a corner at x = %s, folds over itself. Make "
                     "the mesh finer there, or use `degree` = 1",
                     point);
}

static vmin_error fill(vmin_general *general, bool *usable)
{
    vmin_error error = open_patches(general);
    if (!error && general->nodes->curved) error = check_cells(general, usable);
    if (!error) error = vmin_general_read_boundary(general, usable);
    return error ? error : vmin_read_bounds(&general->terms, usable);
}

/* The error at the nodes goes as the square of `spacing`. Beyond linear elements it can go as the
 * fourth power of the cells' size. */
static vmin_error coarser(vmin_problem *problem, vmin_problem **coarse)
{
    vmin_general *fine = (vmin_general *)problem;
    vmin_nodes *nodes = NULL;
    *coarse = NULL;
    vmin_error error = problem->unknowns
                           ? vmin_nodes_coarser(problem->space.context, fine->nodes, &nodes)
                           : VMIN_OK;
    if (error || !nodes) return error;
    vmin_general *general = allocate(fine->terms.family, nodes, &fine->terms);
    if (!general) return VMIN_ERROR_MEMORY;
    const double growth =
        nodes->on_grid ? vmin_compare_grids(&fine->terms, &fine->nodes->grid, &nodes->grid) : 2;
    general->problem.spacing =
        problem->spacing * pow(growth, nodes->element == VMIN_LINEAR ? 1 : 2);
    general->metric = fine->metric;
    bool usable = true;
    error = fill(general, &usable);
    if (error || !usable)
        destroy(&general->problem);
    else
        *coarse = &general->problem;
    return error;
}

vmin_error vmin_general_create(vmin_family *family, vmin_problem **problem)
{
    const vmin_integral_definition *definition = &family->definition;
    const vmin_element element = definition->order == 2    ? VMIN_HERMITE
                                 : definition->degree == 2 ? VMIN_QUADRATIC
                                                           : VMIN_LINEAR;
    vmin_nodes *nodes = NULL;
    const vmin_error error =
        vmin_nodes_create(family->context, &definition->grid, definition->mesh, element, &nodes);
    vmin_general *general = error ? NULL : allocate(family, nodes, NULL);
    vmin_nodes_release(nodes);
    if (!general) {
        vmin_family_destroy(family);
        return error ? error : VMIN_ERROR_MEMORY;
    }
    *problem = &general->problem;
    return fill(general, NULL);
}

vmin_nodes *vmin_integral_nodes(const vmin_problem *problem)
{
    return problem->operations == &OPERATIONS ? ((const vmin_general *)problem)->nodes : NULL;
}
