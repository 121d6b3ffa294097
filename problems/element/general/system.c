/* The matrices of an integral on a mesh, which all have one pattern. */
#include "problems/element/general/general.h"

vmin_error vmin_general_pattern(vmin_general *general)
{
    vmin_context *context = general->problem.space.context;
    const vmin_nodes *nodes = general->nodes;
    if (general->pattern.row_start) return VMIN_OK;
    vmin_error error =
        vmin_blocks_from_cliques(context, nodes->count, 1, nodes->cells, nodes->mesh->cell_count,
                                 nodes->per_cell, &general->pattern);
    if (!error) error = vmin_find_transfers(context, nodes, &general->transfers);
    if (!error) return VMIN_OK;
    vmin_blocks_release(&general->pattern);
    vmin_transfers_release(&general->transfers);
    return error;
}

/* The first scalar matrix takes the zeros that came with the pattern. */
vmin_error vmin_general_matrix(vmin_general *general, size_t width, vmin_blocks *matrix)
{
    const vmin_error error = vmin_general_pattern(general);
    if (error) return error;
    vmin_blocks *pattern = &general->pattern;
    const vmin_space values = {general->problem.space.context,
                               pattern->row_start[pattern->nodes] * width * width};
    if (matrix->value) {
        vmin_zero(&values, matrix->value);
        return VMIN_OK;
    }
    *matrix = *pattern;
    matrix->width = (int)width;
    if (width == 1)
        pattern->value = NULL;
    else
        matrix->value = NULL;
    return vmin_reserve(&values, &matrix->value);
}

/* A beam of n cells has a condition of n^4, so rounding alone can spoil its factor. A little more
 * on the diagonal mends that, and leaves a few slow modes to conjugate gradients, whose products
 * do not use the matrix. */
static vmin_error update_beam(vmin_block_system *system, const bool *held, bool *definite)
{
    static const double RAISES[] = {4e-15, 1e-13, 3e-12};
    const vmin_blocks *a = &system->matrix;
    const size_t width = (size_t)a->width;
    vmin_error error = vmin_hierarchy_update(system->hierarchy, held, definite);
    for (size_t n = 0; !error && !*definite && n < sizeof RAISES / sizeof *RAISES; n++) {
        for (size_t node = 0; node < a->nodes; node++) {
            double *block = vmin_blocks_diagonal(a, node);
            for (size_t c = 0; c < width; c++) block[c * (width + 1)] *= 1 + RAISES[n];
        }
        error = vmin_hierarchy_update(system->hierarchy, held, definite);
    }
    return error;
}

vmin_error vmin_block_system_update(vmin_general *general, vmin_block_system *system,
                                    const bool *held, bool *definite)
{
    const vmin_nodes *nodes = general->nodes;
    const vmin_hierarchy_hints hints = {.transfers = general->transfers.matrices,
                                        .transfer_count = general->transfers.count,
                                        .points = nodes->points,
                                        .dimension = nodes->grid.dimension,
                                        .wants_factor = nodes->grid.dimension == 1};
    const vmin_error error =
        system->hierarchy ? VMIN_OK
                          : vmin_hierarchy_create(general->problem.space.context, &system->matrix,
                                                  hints, &system->hierarchy);
    if (error) return error;
    return nodes->element == VMIN_HERMITE
               ? update_beam(system, held, definite)
               : vmin_hierarchy_update(system->hierarchy, held, definite);
}

void vmin_block_system_release(vmin_block_system *system)
{
    vmin_hierarchy_destroy(system->hierarchy);
    vmin_free(system->matrix.value);
    *system = (vmin_block_system){0};
}

/* Half the sum of the squares of the arguments that the form is of. */
static vmin_error compile_form(vmin_integrand *integrand, vmin_form_kind kind)
{
    const vmin_error error = vmin_graph_create(integrand->context, &integrand->graph);
    if (error) return error;
    vmin_graph *graph = integrand->graph;
    const vmin_argument_list *list = &integrand->arguments;
    vmin_node sum = VMIN_ZERO;
    for (int a = kind == VMIN_SLOPE_FORM ? list->first_slope : 0; a < list->count; a++)
        sum = vmin_graph_binary(graph, VMIN_ADD, sum,
                                vmin_graph_unary(graph, VMIN_SQUARE, vmin_graph_input(graph, a)));
    return vmin_integrand_compile(
        integrand, vmin_graph_binary(graph, VMIN_MULTIPLY, vmin_graph_constant(graph, 0.5), sum));
}

vmin_error vmin_general_form(vmin_general *general, vmin_form_kind kind)
{
    const vmin_integral_definition *definition = &general->terms.family->definition;
    vmin_form *form = &general->forms[kind];
    if (!form->sampler.layout) {
        const bool is_size = kind == VMIN_SIZE_FORM;
        form->integrand.context = general->problem.space.context;
        form->integrand.arguments = vmin_list_arguments(definition->grid.dimension, 1,
                                                        is_size ? 1 : definition->order, is_size);
        const vmin_error error = compile_form(&form->integrand, kind);
        if (error) {
            vmin_integrand_release(&form->integrand);
            form->integrand = (vmin_integrand){0};
            return error;
        }
        form->sampler.layout = &vmin_patch_layout;
        form->sampler.integrand = &form->integrand;
        form->sampler.patch = general->patches;
    }
    return vmin_sampler_prepare(&form->sampler);
}

vmin_error vmin_general_form_matrix(vmin_general *general, vmin_form_kind kind)
{
    vmin_form *form = &general->forms[kind];
    if (form->matrix.value) return VMIN_OK;
    vmin_error error = vmin_general_form(general, kind);
    if (!error) error = vmin_general_matrix(general, 1, &form->matrix);
    if (!error) error = vmin_add_hessian(&form->sampler, NULL, &form->matrix);
    if (!error) return VMIN_OK;
    vmin_free(form->matrix.value);
    form->matrix.value = NULL;
    return error;
}

vmin_error vmin_general_shift(vmin_general *general, const double factors[VMIN_FORMS])
{
    const size_t width = general->width, area = width * width;
    vmin_error error = vmin_general_matrix(general, width, &general->shifted.matrix);
    if (error) return error;
    const size_t blocks = general->pattern.row_start[general->pattern.nodes];
    double *values = general->shifted.matrix.value;
    vmin_copy(&(vmin_space){general->problem.space.context, blocks * area},
              general->hessian.matrix.value, values);
    for (int kind = 0; !error && kind < VMIN_FORMS; kind++) {
        if (factors[kind] == 0) continue;
        error = vmin_general_form_matrix(general, (vmin_form_kind)kind);
        const double *form = general->forms[kind].matrix.value;
        for (size_t n = 0; !error && n < blocks; n++)
            for (size_t c = 0; c < width; c++)
                values[n * area + c * (width + 1)] += factors[kind] * form[n];
    }
    return error;
}
