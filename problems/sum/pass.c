/* Differentiates a group's graph, and compiles a pass. */
#include "problems/sum/pass.h"

#include "problems/sum/forms.h"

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
        const vmin_node share = vmin_graph_binary(p->graph, VMIN_CHAIN, p->gradient[k], tangent);
        slope = vmin_graph_binary(p->graph, VMIN_ADD, slope, share);
        p->inputs[p->pass->inputs++] = tangent;
    }
    differentiate(p, slope, p->gradient);
}

static bool is_datum(const plan *p, vmin_node node)
{
    const vmin_expression at = vmin_graph_at(p->graph, node);
    return at.code == VMIN_INPUT && at.inputs == 1U << VMIN_DATUM;
}

/* Takes a constant factor out of the node, into *scale. */
static vmin_node unscale(const plan *p, vmin_node node, double *scale)
{
    const vmin_expression at = vmin_graph_at(p->graph, node);
    double factor = -1;
    const bool is_scaled = at.code == VMIN_MULTIPLY &&
                           vmin_graph_is_constant(p->graph, at.operands[0], &factor) &&
                           isnormal(factor);
    if (!is_scaled && at.code != VMIN_NEGATE) return node;
    *scale *= factor;
    return at.operands[is_scaled];
}

/* A node as scale * datum * rest, by the chain rule's product. In a regression every derivative is
 * of this form, and they all share the rest. */
typedef struct {
    double scale;
    vmin_node datum, rest; /* VMIN_ONE and the whole node, if it is not */
} parting;

static parting part(const plan *p, vmin_node node)
{
    double scale = 1;
    const vmin_expression at = vmin_graph_at(p->graph, unscale(p, node, &scale));
    for (int k = 0; at.code == VMIN_CHAIN && k < 2; k++)
        if (is_datum(p, at.operands[k])) return (parting){scale, at.operands[k], at.operands[!k]};
    return (parting){1, VMIN_ONE, node};
}

static vmin_node join(const plan *p, parting parts)
{
    return vmin_graph_binary(p->graph, VMIN_CHAIN, vmin_graph_constant(p->graph, parts.scale),
                             vmin_graph_binary(p->graph, VMIN_CHAIN, parts.datum, parts.rest));
}

static void want_row(plan *p, int row)
{
    const parting parts = part(p, p->gradient[row]);
    differentiate(p, parts.rest, p->row);
    for (int column = 0; column <= row; column++)
        want(p, row, column, join(p, (parting){parts.scale, parts.datum, p->row[column]}));
}

/* The datum, its product and the scale each add a rounding to those of the rest. */
static void bound_gradient(plan *p)
{
    vmin_graph *graph = p->graph;
    const size_t slots = p->group->slots;
    for (size_t k = 0; k < slots; k++) p->row[k] = part(p, p->gradient[k]).rest;
    vmin_graph_rounding(graph, p->row, slots);
    for (size_t k = 0; k < slots; k++) {
        const parting parts = part(p, p->gradient[k]);
        p->gradient[k] = p->row[k];
        if (parts.datum == VMIN_ONE) continue;
        const vmin_node more = join(p, (parting){fabs(parts.scale) == 1 ? 2 : 3, VMIN_ONE,
                                                 vmin_graph_unary(graph, VMIN_ABS, parts.rest)});
        p->gradient[k] =
            join(p, (parting){fabs(parts.scale), vmin_graph_unary(graph, VMIN_ABS, parts.datum),
                              vmin_graph_binary(graph, VMIN_ADD, p->row[k], more)});
    }
}

static void want_derivatives(plan *p)
{
    const vmin_group *group = p->group;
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
static vmin_array array_of(plan *p, vmin_node node)
{
    if (is_datum(p, node)) return (vmin_array){true, vmin_graph_at(p->graph, node).operands[0]};
    return (vmin_array){false, output(p, node)};
}

/* The k * k entries of a regression's Hessian are products of its k columns and one weight. */
static vmin_factors factorise(plan *p, vmin_node node)
{
    const parting outer = part(p, node), inner = part(p, outer.rest);
    vmin_factors f = {.scale = 1, .is_chain = true, .run = 1};
    if (inner.datum != VMIN_ONE && outer.datum != VMIN_ONE) {
        f.scale = outer.scale * inner.scale;
        f.has_weight = true;
        f.weight = array_of(p, inner.rest);
        f.left = array_of(p, outer.datum);
        f.right = array_of(p, inner.datum);
        return f;
    }
    node = unscale(p, node, &f.scale);
    const vmin_expression at = vmin_graph_at(p->graph, node);
    const bool is_product = at.code == VMIN_CHAIN || at.code == VMIN_MULTIPLY;
    f.is_chain = at.code == VMIN_CHAIN;
    f.left = array_of(p, is_product ? at.operands[0] : node);
    f.right = array_of(p, is_product ? at.operands[1] : VMIN_ONE);
    return f;
}

static bool is_same_array(vmin_array a, vmin_array b)
{
    return a.is_input == b.is_input && a.number == b.number;
}

static bool have_one_weight(const vmin_factors *a, const vmin_factors *b)
{
    return a->has_weight == b->has_weight && is_same_array(a->weight, b->weight);
}

static void swap_sides(vmin_factors *f)
{
    const vmin_array left = f->left;
    f->left = f->right;
    f->right = left;
}

/* Puts on the left the factor that neighbours share, and counts them. */
static void find_runs(vmin_factors *f, const vmin_factors *end)
{
    for (; f < end; f += f->run) {
        if (f + 1 < end && is_same_array(f->right, f[1].right)) swap_sides(f);
        for (vmin_factors *next = f + 1; next < end && have_one_weight(f, next); next++, f->run++) {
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

/* Equal expressions are one node, so a form's rounding is the node that the pass's own contain. */
static void take_forms(plan *p)
{
    vmin_pass *pass = p->pass;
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
    vmin_pass *pass = p->pass;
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

vmin_error vmin_pass_prepare(vmin_group *group, vmin_pass_kind kind)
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

void vmin_pass_destroy(vmin_pass *pass)
{
    if (!pass) return;
    vmin_program_destroy(pass->once);
    vmin_program_destroy(pass->each);
    vmin_free(pass->entries);
    vmin_free(pass->factors);
    vmin_free(pass);
}
