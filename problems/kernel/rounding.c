/* Running error bounds as expressions: e(result) = |result| + the sum of |partial| e(operand). */
#include "problems/kernel/graph.h"

static bool is_exact(vmin_opcode code)
{
    return code == VMIN_NEGATE || code == VMIN_ABS || code == VMIN_SIGN || code == VMIN_MIN ||
           code == VMIN_MAX || code == VMIN_FLOOR || code >= VMIN_LESS;
}

/* `bounds` holds those of the node's operands. */
static vmin_node bound(vmin_graph *graph, vmin_node node, const vmin_node *bounds)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    const vmin_node *operands = at.operands;
    if (at.code == VMIN_CONSTANT) return VMIN_ZERO;
    if (at.code == VMIN_SELECT)
        return vmin_graph_select(graph, operands[0], bounds[operands[1]], bounds[operands[2]]);
    vmin_node sum = is_exact(at.code) ? VMIN_ZERO : vmin_graph_unary(graph, VMIN_ABS, node);
    for (int k = 0; k < vmin_arity(at.code); k++) {
        if (bounds[operands[k]] == VMIN_ZERO) continue;
        const vmin_partial of = {graph, operands[0], operands[1], node, k == 1};
        const vmin_node partial = vmin_operation_table[at.code].derivative(&of);
        const vmin_node gain = vmin_graph_unary(graph, VMIN_ABS, partial);
        const vmin_node term = vmin_graph_binary(graph, VMIN_CHAIN, gain, bounds[operands[k]]);
        sum = vmin_graph_binary(graph, VMIN_ADD, sum, term);
    }
    return sum;
}

void vmin_graph_rounding(vmin_graph *graph, vmin_node *nodes, size_t count)
{
    const vmin_node last = (vmin_node)vmin_graph_size(graph) - 1;
    vmin_node *bounds = vmin_graph_allocate(graph, last, sizeof *bounds);
    if (!bounds) return;
    /* VMIN_ONE marks the bounds that are needed. */
    for (size_t k = 0; k < count; k++) bounds[nodes[k]] = VMIN_ONE;
    for (vmin_node k = last; k > 0; k--) {
        const vmin_expression at = vmin_graph_at(graph, k);
        for (int j = 0; bounds[k] && j < vmin_arity(at.code); j++)
            bounds[at.operands[j]] = VMIN_ONE;
    }
    for (vmin_node k = 0; k <= last; k++)
        if (bounds[k]) bounds[k] = bound(graph, k, bounds);
    for (size_t k = 0; k < count; k++) nodes[k] = bounds[nodes[k]];
    vmin_free(bounds);
}
