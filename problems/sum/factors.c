#include "problems/sum/factors.h"

/* Takes a constant factor out of the node, into *scale. */
static vmin_node unscale(const vmin_graph *graph, vmin_node node, double *scale)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    double factor = -1;
    const bool is_scaled = at.code == VMIN_MULTIPLY &&
                           vmin_graph_is_constant(graph, at.operands[0], &factor) &&
                           isnormal(factor);
    if (!is_scaled && at.code != VMIN_NEGATE) return node;
    *scale *= factor;
    return at.operands[is_scaled];
}

vmin_parting vmin_part(const vmin_graph *graph, vmin_node node)
{
    double scale = 1;
    const vmin_expression at = vmin_graph_at(graph, unscale(graph, node, &scale));
    for (int k = 0; at.code == VMIN_CHAIN && k < 2; k++)
        if (vmin_leaf_of(graph, at.operands[k], VMIN_DATUM) != VMIN_NO_SLOT)
            return (vmin_parting){scale, at.operands[k], at.operands[!k]};
    return (vmin_parting){1, VMIN_ONE, node};
}

vmin_node vmin_join(vmin_graph *graph, vmin_parting parts)
{
    const vmin_node scale = vmin_graph_constant(graph, parts.scale);
    return vmin_graph_binary(graph, VMIN_CHAIN, scale,
                             vmin_graph_binary(graph, VMIN_CHAIN, parts.datum, parts.rest));
}

vmin_factors vmin_find_factors(const vmin_graph *graph, vmin_node node)
{
    const vmin_parting outer = vmin_part(graph, node), inner = vmin_part(graph, outer.rest);
    vmin_factors f = {.scale = 1, .weight.node = VMIN_ONE, .is_chain = true, .run = 1};
    if (outer.datum != VMIN_ONE && inner.datum != VMIN_ONE) {
        f.scale = outer.scale * inner.scale;
        f.weight.node = inner.rest;
        f.left.node = outer.datum;
        f.right.node = inner.datum;
        return f;
    }
    node = unscale(graph, node, &f.scale);
    const vmin_expression at = vmin_graph_at(graph, node);
    const bool is_product = at.code == VMIN_CHAIN || at.code == VMIN_MULTIPLY;
    f.is_chain = at.code == VMIN_CHAIN;
    f.left.node = is_product ? at.operands[0] : node;
    f.right.node = is_product ? at.operands[1] : VMIN_ONE;
    return f;
}

static void swap_sides(vmin_factors *f)
{
    const vmin_factor_array left = f->left;
    f->left = f->right;
    f->right = left;
}

void vmin_find_runs(vmin_factors *factors, size_t count)
{
    const vmin_factors *end = factors + count;
    for (vmin_factors *f = factors; f < end; f += f->run) {
        if (f + 1 < end && f->right.node == f[1].right.node) swap_sides(f);
        for (vmin_factors *next = f + 1; next < end; next++, f->run++) {
            if (next->weight.node != f->weight.node) break;
            if (next->right.node == f->left.node) swap_sides(next);
            if (next->left.node != f->left.node) break;
        }
    }
}
