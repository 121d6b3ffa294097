/* An index, a cell or a constant may be an integer in a plain call. Integers wrap around, keep
 * digits that a float loses, and cannot be divided by zero. */
#include "lua/sum_collect.h"

static const double NEVER = -1, EXACT = 0x1p53;

/* How large the node can be where it is an integer, or NEVER. */
static double bound(const vmin_graph *graph, vmin_expression at, const double *bounds)
{
    const double a = bounds[at.operands[0]];
    const double b = vmin_arity(at.code) == 2 ? bounds[at.operands[1]] : a;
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

vmin_error vmin_test_integers(vmin_graph *graph, const double *largest, bool *agree)
{
    const vmin_node last = (vmin_node)vmin_graph_size(graph) - 1;
    double *bounds = vmin_graph_allocate(graph, last, sizeof *bounds);
    if (!bounds) return VMIN_ERROR_MEMORY;
    *agree = true;
    for (vmin_node node = 0; node <= last && *agree; node++) {
        const vmin_expression at = vmin_graph_at(graph, node);
        if (at.code == VMIN_CONSTANT)
            bounds[node] =
                at.value == floor(at.value) && isfinite(at.value) ? fabs(at.value) : NEVER;
        else if (at.code == VMIN_INPUT)
            bounds[node] = at.inputs == 1U << VMIN_KNOWN_LEAF ? largest[at.operands[0]] : NEVER;
        else
            bounds[node] = bound(graph, at, bounds);
        *agree = bounds[node] < EXACT;
    }
    vmin_free(bounds);
    return VMIN_OK;
}
