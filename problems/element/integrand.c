#include "problems/element/integrand.h"

#include "problems/kernel/pieces.h"

vmin_argument_list vmin_list_arguments(int dimension, int components, int order, bool on_side)
{
    const int own = order - on_side, count = components * (1 + own * dimension);
    return (vmin_argument_list){dimension, components, own, count,
                                on_side ? count : count - components * dimension};
}

static vmin_inputs argument_inputs(const vmin_integrand *integrand)
{
    return vmin_input_range(0, integrand->arguments.count);
}

/* False for a slot that is zero everywhere. */
static bool offer(vmin_integrand *integrand, vmin_stage stage, int slot)
{
    const vmin_node node = integrand->nodes[slot];
    if (integrand->compiled && node == VMIN_ZERO && slot != VMIN_VALUE_SLOT) return false;
    vmin_slot_list *list = &integrand->given[stage];
    list->slots[list->count++] = slot;
    integrand->reads[stage] |=
        integrand->compiled ? vmin_graph_inputs(integrand->graph, node) : VMIN_ALL_ARGUMENTS;
    return true;
}

static void list_slots(vmin_integrand *integrand)
{
    for (int stage = 0; stage < VMIN_STAGES; stage++) {
        integrand->given[stage].count = 0;
        integrand->reads[stage] = 0;
    }
    integrand->curved = 0;
    offer(integrand, VMIN_VALUE_STAGE, VMIN_VALUE_SLOT);
    offer(integrand, VMIN_GRADIENT_STAGE, VMIN_VALUE_SLOT);
    for (int a = 0; a < integrand->arguments.count; a++) {
        offer(integrand, VMIN_GRADIENT_STAGE, vmin_first_slot(a));
        for (int b = 0; b <= a; b++)
            if (offer(integrand, VMIN_HESSIAN_STAGE, vmin_second_slot(a, b)))
                integrand->curved |= (vmin_inputs)1 << a | (vmin_inputs)1 << b;
    }
}

void vmin_integrand_use_calls(vmin_integrand *integrand)
{
    integrand->compiled = integrand->is_smooth = integrand->one_point_is_exact = false;
    integrand->derivatives = VMIN_AUTOMATIC;
    list_slots(integrand);
}

/* A branch on u, or a step, has a constant derivative and yet is not linear. */
static bool is_linear_in_u(const vmin_graph *graph, vmin_node node, vmin_inputs u, int depth)
{
    const vmin_expression expression = vmin_graph_at(graph, node);
    if (!(expression.inputs & u) || expression.code == VMIN_INPUT) return true;
    const vmin_opcode code = expression.code;
    const vmin_node a = expression.operands[0], b = expression.operands[1];
    const bool a_has_u = vmin_graph_inputs(graph, a) & u, b_has_u = vmin_graph_inputs(graph, b) & u;
    if (depth == 0) return false;
    if (code == VMIN_SELECT)
        return !a_has_u && is_linear_in_u(graph, b, u, depth - 1) &&
               is_linear_in_u(graph, expression.operands[2], u, depth - 1);
    const bool keeps_linear = code == VMIN_ADD || code == VMIN_SUBTRACT || code == VMIN_NEGATE ||
                              (code == VMIN_MULTIPLY && !(a_has_u && b_has_u)) ||
                              (code == VMIN_DIVIDE && !b_has_u);
    return keeps_linear && is_linear_in_u(graph, a, u, depth - 1) &&
           is_linear_in_u(graph, b, u, depth - 1);
}

static bool is_linear_on_cells(const vmin_integrand *integrand)
{
    enum { DEEPEST_SEARCH = 16 };
    const vmin_graph *graph = integrand->graph;
    const vmin_node f = integrand->nodes[VMIN_VALUE_SLOT];
    const int components = integrand->arguments.components;
    for (int a = 0; a < components; a++)
        if (!vmin_graph_is_constant(graph, integrand->nodes[vmin_first_slot(a)], NULL))
            return false;
    return !(vmin_graph_inputs(graph, f) & ~argument_inputs(integrand)) &&
           is_linear_in_u(graph, f, vmin_input_range(0, components), DEEPEST_SEARCH);
}

static void differentiate(vmin_integrand *integrand, vmin_node f)
{
    vmin_graph *graph = integrand->graph;
    vmin_node *nodes = integrand->nodes;
    nodes[VMIN_VALUE_SLOT] = f;
    const int count = integrand->arguments.count;
    vmin_node inputs[VMIN_ARGUMENTS] = {0}, firsts[VMIN_ARGUMENTS] = {0};
    for (int a = 0; a < count; a++) inputs[a] = vmin_graph_input(graph, a);
    /* With many arguments, the reverse mode shares far more of the work. */
    const bool in_reverse = integrand->arguments.components > 1;
    if (in_reverse) vmin_graph_adjoints(graph, f, inputs, (size_t)count, firsts);
    for (int a = 0; a < count; a++) {
        nodes[vmin_first_slot(a)] = in_reverse ? firsts[a] : vmin_graph_derivative(graph, f, a);
        for (int b = 0; b <= a; b++)
            nodes[vmin_second_slot(a, b)] =
                vmin_graph_derivative(graph, nodes[vmin_first_slot(b)], a);
    }
    integrand->one_point_is_exact = is_linear_on_cells(integrand);
}

/* Hoists what depends only on the coordinates from `first` up to `end`. */
static vmin_error hoist(vmin_integrand *integrand, int first, int end, vmin_hoisted *hoisted)
{
    vmin_node coordinates[VMIN_AXES];
    vmin_inputs inputs = 0;
    if (first == end) return VMIN_OK;
    for (int axis = first; axis < end; axis++) {
        const int input = integrand->arguments.count + axis;
        coordinates[axis - first] = vmin_graph_input(integrand->graph, input);
        inputs |= (vmin_inputs)1 << input;
    }
    const size_t slots = (size_t)vmin_first_slot(integrand->arguments.count);
    const vmin_error error = vmin_graph_frontier(integrand->graph, integrand->nodes, slots, inputs,
                                                 &hoisted->nodes, &hoisted->count);
    if (error || hoisted->count == 0) return error;
    const vmin_signature signature = {.inputs = coordinates,
                                      .input_count = (size_t)(end - first),
                                      .outputs = hoisted->nodes,
                                      .output_count = hoisted->count};
    return vmin_program_compile(integrand->graph, &signature, &hoisted->program);
}

/* `added` goes into the value. */
static vmin_error compile_slots(const vmin_integrand *integrand, vmin_signature signature,
                                const vmin_slot_list *list, vmin_node added, bool is_fast,
                                vmin_program **program)
{
    vmin_node outputs[VMIN_SLOTS];
    for (int n = 0; n < list->count; n++) {
        outputs[n] = integrand->nodes[list->slots[n]];
        if (list->slots[n] == VMIN_VALUE_SLOT && added != VMIN_ZERO)
            outputs[n] = vmin_graph_binary(integrand->graph, VMIN_ADD, outputs[n], added);
    }
    signature.outputs = outputs;
    signature.output_count = (size_t)list->count;
    return is_fast ? vmin_program_compile_fast(integrand->graph, &signature, program)
                   : vmin_program_compile(integrand->graph, &signature, program);
}

size_t vmin_integrand_input_count(const vmin_integrand *integrand)
{
    return (size_t)integrand->arguments.count + integrand->columns.count + integrand->rows.count;
}

void vmin_integrand_list_inputs(const vmin_integrand *integrand, vmin_node *inputs)
{
    for (int a = 0; a < integrand->arguments.count; a++)
        *inputs++ = vmin_graph_input(integrand->graph, a);
    for (size_t n = 0; n < integrand->columns.count; n++) *inputs++ = integrand->columns.nodes[n];
    for (size_t n = 0; n < integrand->rows.count; n++) *inputs++ = integrand->rows.nodes[n];
}

static vmin_error compile_stages(vmin_integrand *integrand)
{
    const size_t count = vmin_integrand_input_count(integrand);
    vmin_node *inputs = vmin_allocate(integrand->context, count, sizeof *inputs);
    if (!inputs) return VMIN_ERROR_MEMORY;
    vmin_integrand_list_inputs(integrand, inputs);
    const vmin_signature signature = {
        .inputs = inputs, .input_count = count, .uniform_count = integrand->rows.count};
    vmin_error error = VMIN_OK;
    for (int stage = 0; !error && stage < VMIN_STAGES; stage++)
        error = compile_slots(integrand, signature, &integrand->given[stage], VMIN_ZERO, true,
                              &integrand->programs[stage]);
    vmin_free(inputs);
    return error;
}

vmin_error vmin_integrand_compile(vmin_integrand *integrand, vmin_node f)
{
    integrand->is_smooth = vmin_graph_is_smooth(integrand->graph, argument_inputs(integrand));
    integrand->is_one_piece = vmin_graph_is_smooth(integrand->graph, VMIN_ALL_ARGUMENTS);
    differentiate(integrand, f);
    integrand->compiled = true;
    integrand->derivatives = VMIN_AUTOMATIC;
    list_slots(integrand);
    const int dimension = integrand->arguments.dimension;
    const int changing = integrand->by_rows ? 1 : dimension;
    vmin_error error = hoist(integrand, 0, changing, &integrand->columns);
    if (!error) error = hoist(integrand, changing, dimension, &integrand->rows);
    return error ? error : compile_stages(integrand);
}

static vmin_node pieces_in_doubt(const vmin_integrand *integrand)
{
    return integrand->is_smooth ? VMIN_ZERO : integrand->pieces;
}

vmin_inputs vmin_integrand_enclosure_reads(const vmin_integrand *integrand)
{
    return integrand->reads[VMIN_VALUE_STAGE] |
           vmin_graph_inputs(integrand->graph, pieces_in_doubt(integrand));
}

vmin_error vmin_integrand_enclosure(const vmin_integrand *integrand, vmin_stage stage, bool smooth,
                                    vmin_slot_list *outputs, vmin_program **program)
{
    vmin_node inputs[VMIN_MOST_INPUTS];
    const int count = integrand->arguments.count + integrand->arguments.dimension;
    for (int input = 0; input < count; input++)
        inputs[input] = vmin_graph_input(integrand->graph, input);
    const vmin_slot_list *given = &integrand->given[stage];
    *outputs = (vmin_slot_list){1, {VMIN_VALUE_SLOT}};
    for (int n = 0; n < given->count; n++)
        if (given->slots[n] != VMIN_VALUE_SLOT) outputs->slots[outputs->count++] = given->slots[n];
    const vmin_signature signature = {.inputs = inputs,
                                      .input_count = (size_t)count,
                                      .unknowns = smooth ? argument_inputs(integrand) : 0};
    return compile_slots(integrand, signature, outputs,
                         smooth ? pieces_in_doubt(integrand) : VMIN_ZERO, false, program);
}

static void release_hoisted(vmin_hoisted *hoisted)
{
    vmin_free(hoisted->nodes);
    vmin_program_destroy(hoisted->program);
}

void vmin_integrand_release(vmin_integrand *integrand)
{
    for (int stage = 0; stage < VMIN_STAGES; stage++)
        vmin_program_destroy(integrand->programs[stage]);
    release_hoisted(&integrand->columns);
    release_hoisted(&integrand->rows);
    vmin_graph_destroy(integrand->graph);
}
