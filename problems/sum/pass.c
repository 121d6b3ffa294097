/* Differentiates a group's graph, and compiles a pass. */
#include "problems/sum/pass.h"

typedef struct {
    int row, column;
    vmin_node node;
} wish;

typedef struct {
    vmin_group *group;
    vmin_graph *graph;
    vmin_context *context;
    vmin_pass_kind kind;
    vmin_node *inputs, *gradient, *row;
    wish *wishes;
    size_t wish_count;
    vmin_node *outputs;
    uint32_t *output_of; /* by node: its place among the outputs plus one, or 0 */
    vmin_pass *pass;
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
    const vmin_group *group = p->group;
    vmin_node slope = VMIN_ZERO;
    for (size_t k = 0; k < group->slots; k++) {
        const int input = vmin_group_shares(group, k) ? VMIN_SHARED_TANGENT : VMIN_OWN_TANGENT;
        const vmin_node tangent = vmin_graph_leaf(p->graph, input, (uint32_t)k);
        const vmin_node part = vmin_graph_binary(p->graph, VMIN_CHAIN, p->gradient[k], tangent);
        slope = vmin_graph_binary(p->graph, VMIN_ADD, slope, part);
        p->inputs[p->pass->inputs++] = tangent;
    }
    differentiate(p, slope, p->gradient);
}

static bool is_known(const plan *p, vmin_node node)
{
    return vmin_graph_inputs(p->graph, node) == 1U << VMIN_DATUM;
}

/* In a regression each derivative is a datum times one expression, which they all share. Taking the
 * datum out first lets them share its derivatives too. */
static void want_row(plan *p, int row)
{
    const vmin_expression at = vmin_graph_at(p->graph, p->gradient[row]);
    const int side = at.code == VMIN_CHAIN && is_known(p, at.operands[1]);
    const bool has_datum = at.code == VMIN_CHAIN && is_known(p, at.operands[side]);
    differentiate(p, has_datum ? at.operands[!side] : p->gradient[row], p->row);
    for (int column = 0; column <= row; column++)
        want(p, row, column,
             has_datum ? vmin_graph_binary(p->graph, VMIN_CHAIN, at.operands[side], p->row[column])
                       : p->row[column]);
}

static void want_derivatives(plan *p)
{
    const vmin_group *group = p->group;
    differentiate(p, p->kind == VMIN_PASS_JACOBIAN ? group->result : group->term, p->gradient);
    if (p->kind == VMIN_PASS_NOISE) vmin_graph_rounding(p->graph, p->gradient, group->slots);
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
static vmin_array array_of(plan *p, vmin_node node)
{
    const vmin_expression at = vmin_graph_at(p->graph, node);
    if (at.code == VMIN_INPUT && is_known(p, node)) return (vmin_array){true, at.operands[0]};
    return (vmin_array){false, output(p, node)};
}

/* The k * k entries of a regression's Hessian are products of only 2 k factors. */
static vmin_factors factorise(plan *p, vmin_node node)
{
    const vmin_expression at = vmin_graph_at(p->graph, node);
    const bool is_product = at.code == VMIN_CHAIN || at.code == VMIN_MULTIPLY;
    const vmin_array left = array_of(p, is_product ? at.operands[0] : node);
    return (vmin_factors){left, array_of(p, is_product ? at.operands[1] : VMIN_ONE),
                          at.code == VMIN_CHAIN, 1};
}

static bool is_same_array(vmin_array a, vmin_array b)
{
    return a.is_input == b.is_input && a.number == b.number;
}

static void swap_sides(vmin_factors *f)
{
    *f = (vmin_factors){f->right, f->left, f->is_chain, f->run};
}

/* Puts on the left the factor that neighbours share, and counts them. */
static void find_runs(vmin_factors *f, const vmin_factors *end)
{
    for (; f < end; f += f->run) {
        if (f + 1 < end && is_same_array(f->right, f[1].right)) swap_sides(f);
        for (vmin_factors *next = f + 1; next < end; next++, f->run++) {
            if (is_same_array(next->right, f->left)) swap_sides(next);
            if (!is_same_array(next->left, f->left)) break;
        }
    }
}

static vmin_error list_entries(plan *p)
{
    vmin_pass *pass = p->pass;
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
        pass->factors[k] = factorise(p, w->node);
    }
    find_runs(pass->factors, pass->factors + pass->summed);
    return VMIN_OK;
}

static vmin_error compile_both(plan *p, const vmin_node *uniforms)
{
    vmin_pass *pass = p->pass;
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

static vmin_error compile(plan *p)
{
    vmin_pass *pass = p->pass;
    for (; pass->inputs < p->group->leaf_count; pass->inputs++)
        p->inputs[pass->inputs] = p->group->nodes[pass->inputs];
    list_wishes(p);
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

vmin_error vmin_pass_prepare(vmin_group *group, vmin_pass_kind kind)
{
    if (group->passes[kind]) return VMIN_OK;
    vmin_context *context = vmin_graph_context(group->graph);
    const size_t slots = group->slots, width = kind == VMIN_PASS_HESSIAN ? slots + 1 : 1;
    plan p = {.group = group, .graph = group->graph, .context = context, .kind = kind};
    p.pass = vmin_allocate(context, 1, sizeof *p.pass);
    p.inputs = vmin_allocate(context, group->leaf_count + slots, sizeof *p.inputs);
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

void vmin_pass_destroy(vmin_pass *pass)
{
    if (!pass) return;
    vmin_program_destroy(pass->once);
    vmin_program_destroy(pass->each);
    vmin_free(pass->entries);
    vmin_free(pass->factors);
    vmin_free(pass);
}
