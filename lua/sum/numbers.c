/* An index, a cell or a constant may be an integer in a plain call. Integers wrap around, keep
 * digits that a float loses, cannot be divided by zero, and have no negative zero. */
#include "lua/sum/collect.h"

static const double NEVER = -1, EXACT = 0x1p53;

typedef struct {
    double bound;    /* on the node's size where it is an integer, or NEVER */
    bool flips_zero; /* it may be 0 in a plain call and -0 in the graph */
} finding;

static bool is_positive(const vmin_graph *graph, vmin_node node)
{
    double value = 0;
    return vmin_graph_is_constant(graph, node, &value) && value > 0;
}

static double bound(const vmin_graph *graph, vmin_expression at, double a, double b)
{
    const bool are_whole = a != NEVER && b != NEVER;
    switch (at.code) {
    case VMIN_NEGATE:
    case VMIN_ABS:
    case VMIN_MIN:
    case VMIN_MAX: return fmax(a, b);
    case VMIN_ADD:
    case VMIN_SUBTRACT: return are_whole ? a + b : NEVER;
    case VMIN_MULTIPLY:
    case VMIN_SQUARE: return are_whole ? a * b : NEVER;
    case VMIN_MODULO:
    case VMIN_FMOD:
        if (!are_whole) return NEVER;
        return b > 0 && vmin_graph_is_constant(graph, at.operands[1], NULL) ? b : INFINITY;
    case VMIN_FLOOR: return INFINITY;
    default: return NEVER;
    }
}

static bool flips_zero(const vmin_graph *graph, vmin_expression at, bool is_whole, bool a, bool b)
{
    switch (at.code) {
    case VMIN_SQUARE:
    case VMIN_ABS:
    case VMIN_EXP: return false;
    case VMIN_ADD:
        return (a || b) && !is_positive(graph, at.operands[0]) &&
               !is_positive(graph, at.operands[1]);
    case VMIN_MULTIPLY:
        return a || b ||
               (is_whole && !is_positive(graph, at.operands[0]) &&
                !is_positive(graph, at.operands[1]));
    case VMIN_NEGATE:
    case VMIN_MODULO:
    case VMIN_FMOD: return a || is_whole;
    default: return a || b;
    }
}

static finding examine(const vmin_graph *graph, vmin_expression at, const finding *found,
                       const double *largest)
{
    if (at.code == VMIN_CONSTANT) {
        const bool is_whole = at.value == floor(at.value) && isfinite(at.value);
        return (finding){is_whole ? fabs(at.value) : NEVER, false};
    }
    if (at.code == VMIN_INPUT)
        return (finding){at.inputs == 1U << VMIN_KNOWN_LEAF ? largest[at.operands[0]] : NEVER,
                         false};
    const finding a = found[at.operands[0]];
    const finding b = vmin_arity(at.code) == 2 ? found[at.operands[1]] : a;
    const double size = bound(graph, at, a.bound, b.bound);
    return (finding){size, flips_zero(graph, at, size != NEVER, a.flips_zero, b.flips_zero)};
}

/* Whether the operation can turn the sign of a zero, or a rounding, into a real difference. */
static bool is_delicate(const vmin_graph *graph, vmin_expression at, const finding *found)
{
    const vmin_node a = at.operands[0], b = at.operands[1];
    switch (at.code) {
    case VMIN_ATAN2: return !is_positive(graph, b);
    case VMIN_POWER: return found[a].flips_zero && !is_positive(graph, b);
    case VMIN_DIVIDE:
        /* Lua has functions of their own for the bases 2 and 10. */
        return found[b].flips_zero || (vmin_graph_at(graph, a).code == VMIN_LOG &&
                                       vmin_graph_at(graph, b).code == VMIN_LOG);
    default: return false;
    }
}

vmin_error vmin_test_numbers(vmin_graph *graph, const double *largest, bool *agree)
{
    const vmin_node last = (vmin_node)vmin_graph_size(graph) - 1;
    finding *found = vmin_graph_allocate(graph, last, sizeof *found);
    if (!found) return VMIN_ERROR_MEMORY;
    *agree = true;
    for (vmin_node node = 0; node <= last && *agree; node++) {
        const vmin_expression at = vmin_graph_at(graph, node);
        found[node] = examine(graph, at, found, largest);
        *agree = found[node].bound < EXACT && !is_delicate(graph, at, found);
    }
    vmin_free(found);
    return VMIN_OK;
}
