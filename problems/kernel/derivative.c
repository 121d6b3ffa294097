/* Symbolic differentiation, forward: one sweep over the nodes that the result needs. */
#include "problems/kernel/graph.h"

enum { DEEPEST_POWER = 8 };

/* The k for which the node is base^k, written out as products; or 0. */
static int power_of(const vmin_graph *graph, vmin_node node, vmin_node base, int depth)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    if (node == base) return 1;
    if (depth == 0 || (at.code != VMIN_SQUARE && at.code != VMIN_MULTIPLY)) return 0;
    const int first = power_of(graph, at.operands[0], base, depth - 1);
    if (first == 0 || at.code == VMIN_SQUARE) return 2 * first;
    const int second = power_of(graph, at.operands[1], base, depth - 1);
    return second ? first + second : 0;
}

/* a^k sqrt(a) is taken as a function of a^k alone, which spares a division by sqrt(a). */
vmin_node vmin_graph_partial(vmin_graph *graph, vmin_node node, int operand)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    for (int root = 0; at.code == VMIN_MULTIPLY && root < 2; root++) {
        const vmin_expression factor = vmin_graph_at(graph, at.operands[root]);
        if (factor.code != VMIN_SQRT) continue;
        const int k = power_of(graph, at.operands[1 - root], factor.operands[0], DEEPEST_POWER);
        if (k == 0) continue;
        if (operand == root) return VMIN_ZERO;
        const vmin_node ratio = vmin_graph_binary(
            graph, VMIN_DIVIDE, vmin_graph_constant(graph, k + 0.5), vmin_graph_constant(graph, k));
        return vmin_graph_binary(graph, VMIN_CHAIN, ratio, at.operands[root]);
    }
    const vmin_partial of = {graph, at.operands[0], at.operands[1], node, operand == 1};
    return vmin_operation_table[at.code].derivative(&of);
}

/* `slopes` holds the derivatives of the node's operands. */
static vmin_node apply_chain_rule(vmin_graph *graph, vmin_node node, const vmin_node *slopes)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    const vmin_node *operands = at.operands;
    if (at.code == VMIN_INPUT) return VMIN_ONE;
    if (at.code == VMIN_SELECT)
        return vmin_graph_select(graph, operands[0], slopes[operands[1]], slopes[operands[2]]);
    vmin_node sum = VMIN_ZERO;
    for (int k = 0; k < vmin_arity(at.code); k++) {
        if (slopes[operands[k]] == VMIN_ZERO) continue;
        const vmin_node partial = vmin_graph_partial(graph, node, k);
        const vmin_node term = vmin_graph_binary(graph, VMIN_CHAIN, partial, slopes[operands[k]]);
        sum = vmin_graph_binary(graph, VMIN_ADD, sum, term);
    }
    return sum;
}

vmin_node vmin_graph_derivative(vmin_graph *graph, vmin_node node, int input)
{
    const vmin_inputs wanted = (vmin_inputs)1 << input;
    if (!(vmin_graph_inputs(graph, node) & wanted)) return VMIN_ZERO;
    vmin_node *slopes = vmin_graph_allocate(graph, node, sizeof *slopes);
    if (!slopes) return VMIN_ZERO;
    /* VMIN_ONE marks the slopes that are needed, and the rest stay VMIN_ZERO. */
    slopes[node] = VMIN_ONE;
    for (vmin_node k = node; k > 0; k--) {
        if (slopes[k] == VMIN_ZERO) continue;
        const vmin_expression at = vmin_graph_at(graph, k);
        for (int j = 0; j < vmin_arity(at.code); j++)
            if (vmin_graph_inputs(graph, at.operands[j]) & wanted)
                slopes[at.operands[j]] = VMIN_ONE;
    }
    for (vmin_node k = 0; k <= node; k++)
        if (slopes[k] != VMIN_ZERO) slopes[k] = apply_chain_rule(graph, k, slopes);
    const vmin_node derivative = slopes[node];
    vmin_free(slopes);
    return derivative;
}
