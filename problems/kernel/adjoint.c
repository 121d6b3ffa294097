/* Symbolic differentiation, in reverse: one sweep gives the derivatives in every leaf. */
#include "problems/kernel/graph.h"

/* The part of a node's adjoint that goes to its operand k. */
static vmin_node share(vmin_graph *graph, vmin_node node, int k, vmin_node adjoint)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    const vmin_node *operands = at.operands;
    if (at.code == VMIN_SELECT)
        return vmin_graph_select(graph, operands[0], k == 1 ? adjoint : VMIN_ZERO,
                                 k == 2 ? adjoint : VMIN_ZERO);
    return vmin_graph_binary(graph, VMIN_CHAIN, vmin_graph_partial(graph, node, k), adjoint);
}

void vmin_graph_adjoints(vmin_graph *graph, vmin_node node, const vmin_node *leaves, size_t count,
                         vmin_node *derivatives)
{
    vmin_inputs wanted = 0;
    for (size_t k = 0; k < count; k++) wanted |= vmin_graph_inputs(graph, leaves[k]);
    vmin_node *adjoints = vmin_graph_allocate(graph, node, sizeof *adjoints);
    if (adjoints) adjoints[node] = VMIN_ONE;
    for (vmin_node k = node; adjoints && k > 0; k--) {
        if (adjoints[k] == VMIN_ZERO) continue;
        const vmin_expression at = vmin_graph_at(graph, k);
        for (int j = 0; j < vmin_arity(at.code); j++) {
            if (!(vmin_graph_inputs(graph, at.operands[j]) & wanted)) continue;
            vmin_node *sum = &adjoints[at.operands[j]];
            *sum = vmin_graph_binary(graph, VMIN_ADD, *sum, share(graph, k, j, adjoints[k]));
        }
    }
    for (size_t k = 0; k < count; k++)
        derivatives[k] = adjoints && leaves[k] <= node ? adjoints[leaves[k]] : VMIN_ZERO;
    vmin_free(adjoints);
}
