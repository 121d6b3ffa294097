#include "problems/kernel/pieces.h"

/* Stands for any input, and leaves room for its powers. */
static const vmin_interval ANYTHING = {-1e30, 1e30};

static vmin_interval range_of(const vmin_expression *at, const vmin_interval *ranges)
{
    if (at->code == VMIN_CONSTANT) return at->exact;
    if (at->code == VMIN_INPUT) return ANYTHING;
    const vmin_interval a = ranges[at->operands[0]], b = ranges[at->operands[1]];
    return at->code == VMIN_SELECT ? vmin_enclose_select(a, b, ranges[at->operands[2]])
                                   : vmin_enclose(at->code, a, b, NULL);
}

/* sqrt(1 + a^2) cannot reach its kink, and sqrt(a^2) can. */
static bool may_break(const vmin_expression *at, const vmin_interval *ranges)
{
    const vmin_operation *operation = &vmin_operation_table[at->code];
    if (!operation->smooth) return false;
    const vmin_interval a = ranges[at->operands[0]], b = ranges[at->operands[1]];
    return !vmin_interval_valid(a) || !vmin_interval_valid(b) || !operation->smooth(a, b);
}

/* |a|, or the root of a sum of squares. */
static bool is_norm(const vmin_graph *graph, vmin_node node)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    return at.code == VMIN_ABS ||
           (at.code == VMIN_SQRT && vmin_graph_is_never_negative(graph, at.operands[0]));
}

/* Whether the node has the norm's square as a factor, as a power does once it is expanded. */
static bool has_square_of(const vmin_graph *graph, vmin_node norm, vmin_node node)
{
    const vmin_expression of = vmin_graph_at(graph, norm);
    for (;;) {
        const vmin_expression at = vmin_graph_at(graph, node);
        if (of.code == VMIN_SQRT && node == of.operands[0]) return true;
        if (at.code == VMIN_SQUARE && at.operands[0] == of.operands[0]) return true;
        if (at.code != VMIN_SQUARE) return false;
        node = at.operands[0];
    }
}

static bool is_high_power(const vmin_graph *graph, const vmin_expression *at)
{
    double exponent = 0;
    if (at->code != VMIN_POWER || !vmin_graph_is_constant(graph, at->operands[1], &exponent))
        return false;
    return is_norm(graph, at->operands[0])
               ? exponent > 2
               : exponent > 1 && vmin_graph_is_never_negative(graph, at->operands[0]);
}

/* Whether operand k is a norm that this node raises to such a power. */
static bool raises(const vmin_graph *graph, const vmin_expression *at, int k)
{
    return at->code == VMIN_MULTIPLY ? has_square_of(graph, at->operands[k], at->operands[1 - k])
                                     : is_high_power(graph, at);
}

/* A norm that may reach its kink is in doubt until something raises it. */
enum { SMOOTH, IN_DOUBT, RAISED };

bool vmin_graph_is_smooth(vmin_graph *graph, vmin_inputs unknowns)
{
    const vmin_node size = (vmin_node)vmin_graph_size(graph);
    vmin_interval *ranges = vmin_graph_allocate(graph, size, sizeof *ranges);
    unsigned char *states = vmin_graph_allocate(graph, size, sizeof *states);
    bool smooth = ranges && states;
    size_t doubts = 0;
    for (vmin_node node = 0; smooth && node < size; node++) {
        const vmin_expression at = vmin_graph_at(graph, node);
        ranges[node] = range_of(&at, ranges);
        if (!(at.inputs & unknowns)) continue;
        for (int k = 0; k < vmin_arity(at.code); k++) {
            if (states[at.operands[k]] == SMOOTH) continue;
            smooth = smooth && raises(graph, &at, k);
            doubts -= states[at.operands[k]] == IN_DOUBT;
            states[at.operands[k]] = RAISED;
        }
        if (!may_break(&at, ranges) || is_high_power(graph, &at)) continue;
        smooth = smooth && is_norm(graph, node);
        states[node] = IN_DOUBT;
        doubts++;
    }
    vmin_free(ranges);
    vmin_free(states);
    return smooth && doubts == 0;
}
