/* Differentiates a group's graph, and compiles a pass. */
#include "problems/sum/pass.h"

#include "problems/sum/forms.h"

typedef struct {
    int row, column;
    vmin_node node;
} wish;

typedef struct {
    vmin_item_group *group;
    vmin_graph *graph;
    vmin_context *context;
    vmin_pass_kind kind;
    vmin_node *inputs, *gradient, *row;
    wish *wishes;
    size_t wish_count;
    vmin_node *outputs;
    uint32_t *output_of; /* by node: its place among the outputs plus one, or 0 */
    vmin_group_pass *pass;
} plan;

static void want(plan *p, int row, int column, vmin_node node)
{
    if (node != VMIN_ZERO || row == VMIN_NO_SLOT)
        p->wishes[p->wish_count++] = (wish){row, column, node};
}

static void differentiate(const plan *p, vmin_node node, vmin_node *derivatives)
{
    vmin_graph_adjoints(p->graph, node, p->group->nodes, p->group->slots, derivatives);
}

/* The gradient of (gradient, tangent). */
static void apply_hessian(plan *p)
{
    const vmin_item_group *group = p->group;
    vmin_node slope = VMIN_ZERO;
    for (size_t k = 0; k < group->slots; k++) {
        const int input = vmin_group_shares(group, k) ? VMIN_SHARED_TANGENT : VMIN_OWN_TANGENT;
        const vmin_node tangent = vmin_graph_leaf(p->graph, input, (uint32_t)k);
        const vmin_node share = vmin_graph_binary(p->graph, VMIN_CHAIN, p->gradient[k], tangent);
        slope = vmin_graph_binary(p->graph, VMIN_ADD, slope, share);
        p->inputs[p->pass->inputs++] = tangent;
    }
    differentiate(p, slope, p->gradient);
}

static void want_row(plan *p, int row)
{
    const vmin_parting parts = vmin_part(p->graph, p->gradient[row]);
    differentiate(p, parts.rest, p->row);
    for (int column = 0; column <= row; column++)
        want(p, row, column,
             vmin_join(p->graph, (vmin_parting){parts.scale, parts.datum, p->row[column]}));
}

/* The datum, its product and the scale each add a rounding to those of the rest. */
static void bound_gradient(plan *p)
{
    vmin_graph *graph = p->graph;
    const size_t slots = p->group->slots;
    for (size_t k = 0; k < slots; k++) p->row[k] = vmin_part(p->graph, p->gradient[k]).rest;
    vmin_graph_rounding(graph, p->row, slots);
    for (size_t k = 0; k < slots; k++) {
        const vmin_parting parts = vmin_part(p->graph, p->gradient[k]);
        p->gradient[k] = p->row[k];
        if (parts.datum == VMIN_ONE) continue;
        const vmin_node added = vmin_graph_binary(
            graph, VMIN_CHAIN, vmin_graph_constant(graph, fabs(parts.scale) == 1 ? 2 : 3),
            vmin_graph_unary(graph, VMIN_ABS, parts.rest));
        const vmin_node size = vmin_graph_unary(graph, VMIN_ABS, parts.datum);
        const vmin_node rest = vmin_graph_binary(graph, VMIN_ADD, p->row[k], added);
        p->gradient[k] = vmin_join(graph, (vmin_parting){fabs(parts.scale), size, rest});
    }
}

static void want_derivatives(plan *p)
{
    const vmin_item_group *group = p->group;
    differentiate(p, p->kind == VMIN_PASS_JACOBIAN ? group->result : group->term, p->gradient);
    if (p->kind == VMIN_PASS_NOISE) bound_gradient(p);
    if (p->kind == VMIN_PASS_PRODUCT) apply_hessian(p);
    for (int row = 0; row < (int)group->slots; row++) {
        if (p->kind == VMIN_PASS_HESSIAN)
            want_row(p, row);
        else
            want(p, row, VMIN_NO_SLOT, p->gradient[row]);
    }
}

static void list_wishes(plan *p)
{
    const vmin_pass_kind kind = p->kind;
    vmin_node result = p->group->result;
    if (kind <= VMIN_PASS_GRADIENT) want(p, VMIN_NO_SLOT, VMIN_NO_SLOT, p->group->term);
    if (kind >= VMIN_PASS_RESULT) want(p, VMIN_NO_SLOT, VMIN_NO_SLOT, result);
    if (kind == VMIN_PASS_CHECK) {
        vmin_graph_rounding(p->graph, &result, 1);
        want(p, VMIN_NO_SLOT, VMIN_NO_SLOT, result);
    } else if (kind != VMIN_PASS_VALUE && kind != VMIN_PASS_RESULT) {
        want_derivatives(p);
    }
}

static uint32_t output(plan *p, vmin_node node)
{
    if (!p->output_of[node]) {
        p->outputs[p->pass->outputs++] = node;
        p->output_of[node] = (uint32_t)p->pass->outputs;
    }
    return p->output_of[node] - 1;
}

static bool is_summed(const plan *p, wish w)
{
    return p->kind < VMIN_PASS_RESULT && w.row != VMIN_NO_SLOT &&
           vmin_group_shares(p->group, (size_t)w.row) &&
           (w.column == VMIN_NO_SLOT || vmin_group_shares(p->group, (size_t)w.column));
}

/* Data need no copy among the outputs. */
static void place_factor(plan *p, vmin_factor_array *factor)
{
    const int leaf = vmin_leaf_of(p->graph, factor->node, VMIN_DATUM);
    factor->is_input = leaf != VMIN_NO_SLOT;
    factor->number = factor->is_input ? (uint32_t)leaf : output(p, factor->node);
}

static vmin_error list_entries(plan *p)
{
    vmin_group_pass *pass = p->pass;
    pass->entries = vmin_allocate(p->context, p->wish_count, sizeof *pass->entries);
    pass->factors = vmin_allocate(p->context, p->wish_count, sizeof *pass->factors);
    p->outputs = vmin_allocate(p->context, 2 * p->wish_count, sizeof *p->outputs);
    p->output_of = vmin_allocate(p->context, vmin_graph_size(p->graph), sizeof *p->output_of);
    if (!pass->entries || !pass->factors || !p->outputs || !p->output_of) return VMIN_ERROR_MEMORY;
    for (const wish *w = p->wishes; w < p->wishes + p->wish_count; w++)
        if (!is_summed(p, *w))
            pass->entries[pass->by_item++] = (vmin_entry){w->row, w->column, output(p, w->node)};
    for (const wish *w = p->wishes; w < p->wishes + p->wish_count; w++) {
        if (!is_summed(p, *w)) continue;
        const uint32_t k = (uint32_t)pass->summed++;
        pass->entries[pass->by_item + k] = (vmin_entry){w->row, w->column, k};
        vmin_factors *f = &pass->factors[k];
        *f = vmin_find_factors(p->graph, w->node);
        if (f->weight.node != VMIN_ONE) place_factor(p, &f->weight);
        place_factor(p, &f->left);
        place_factor(p, &f->right);
    }
    vmin_find_runs(pass->factors, pass->summed);
    return VMIN_OK;
}

static vmin_error compile_both(plan *p, const vmin_node *uniforms)
{
    vmin_group_pass *pass = p->pass;
    const size_t count = pass->inputs + pass->uniforms;
    vmin_node *inputs = vmin_reallocate(p->context, p->inputs, count, sizeof *inputs);
    if (!inputs) return VMIN_ERROR_MEMORY;
    p->inputs = inputs;
    for (size_t k = 0; k < pass->uniforms; k++) inputs[pass->inputs + k] = uniforms[k];
    const vmin_signature once = {inputs, pass->inputs, 0, uniforms, pass->uniforms, 0};
    const vmin_signature each = {inputs, count, pass->uniforms, p->outputs, pass->outputs, 0};
    const vmin_error error = vmin_program_compile(p->graph, &once, &pass->once);
    return error ? error : vmin_program_compile_fast(p->graph, &each, &pass->each);
}

/* Equal expressions are one node, so a form's rounding is the node that the pass's own contain. */
static void take_forms(plan *p)
{
    vmin_group_pass *pass = p->pass;
    pass->first_form = pass->inputs;
    pass->has_roundings = p->kind == VMIN_PASS_NOISE || p->kind == VMIN_PASS_CHECK;
    for (size_t k = 0; k < p->group->form_count; k++) {
        p->inputs[pass->inputs++] = p->group->forms[k].node;
        if (!pass->has_roundings) continue;
        p->inputs[pass->inputs] = p->group->forms[k].node;
        vmin_graph_rounding(p->graph, &p->inputs[pass->inputs++], 1);
    }
}

static vmin_error compile(plan *p)
{
    vmin_group_pass *pass = p->pass;
    for (; pass->inputs < p->group->leaf_count; pass->inputs++)
        p->inputs[pass->inputs] = p->group->nodes[pass->inputs];
    list_wishes(p);
    take_forms(p);
    vmin_node *uniforms = NULL;
    const vmin_inputs shared = 1U << VMIN_SHARED | 1U << VMIN_SHARED_TANGENT;
    vmin_error error = list_entries(p);
    if (!error)
        error = vmin_graph_frontier(p->graph, p->outputs, pass->outputs, shared, &uniforms,
                                    &pass->uniforms);
    if (!error) error = compile_both(p, uniforms);
    vmin_free(uniforms);
    return error;
}

vmin_error vmin_pass_prepare(vmin_item_group *group, vmin_pass_kind kind)
{
    if (group->passes[kind]) return VMIN_OK;
    vmin_context *context = vmin_graph_context(group->graph);
    const size_t slots = group->slots, width = kind == VMIN_PASS_HESSIAN ? slots + 1 : 1;
    plan p = {.group = group, .graph = group->graph, .context = context, .kind = kind};
    p.pass = vmin_allocate(context, 1, sizeof *p.pass);
    p.inputs =
        vmin_allocate(context, group->leaf_count + slots + 2 * group->form_count, sizeof *p.inputs);
    p.gradient = vmin_allocate(context, slots, sizeof *p.gradient);
    p.row = vmin_allocate(context, slots, sizeof *p.row);
    p.wishes = vmin_allocate(context, slots + 2, width * sizeof *p.wishes);
    const vmin_error error =
        p.pass && p.inputs && p.gradient && p.row && p.wishes ? compile(&p) : VMIN_ERROR_MEMORY;
    void *const arrays[] = {p.inputs, p.gradient, p.row, p.wishes, p.outputs, p.output_of};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) vmin_free(arrays[k]);
    if (error)
        vmin_pass_destroy(p.pass);
    else
        group->passes[kind] = p.pass;
    return error;
}

void vmin_pass_destroy(vmin_group_pass *pass)
{
    if (!pass) return;
    vmin_program_destroy(pass->once);
    vmin_program_destroy(pass->each);
    vmin_free(pass->entries);
    vmin_free(pass->factors);
    vmin_free(pass);
}
