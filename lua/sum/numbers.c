/* An index, a cell or a constant may be an integer in a plain call. Integers wrap around, keep
 * digits that a float loses, cannot be divided by zero, and have no negative zero. Floats differ
 * too: the graph drops the 0 from 0 + a, which in Lua turns -0 into 0. */
#include "lua/sum/collect.h"

#include "core/bits.h"
#include "core/parallel.h"

static const double NEVER = -1, EXACT = 0x1p53;

typedef struct {
    double bound;    /* on the node's size where it is an integer, or NEVER */
    bool flips_zero; /* it may be 0 in a plain call and -0 in the graph */
} finding;

/* Sizes are ordered as their bits are, and integers vectorise. */
VMIN_VECTORISED static void note_cells(vmin_known_leaf *leaf, size_t count, const double *cells)
{
    int64_t largest = (int64_t)vmin_bits_of(leaf->largest), minus_zeros = 0;
    for (size_t k = 0; k < count; k++) {
        const int64_t size = (int64_t)vmin_bits_of(fabs(cells[k]));
        largest = size > largest ? size : largest;
        minus_zeros += vmin_bits_of(cells[k]) == vmin_bits_of(-0.0);
    }
    leaf->largest = vmin_of_bits((uint64_t)largest);
    leaf->has_minus_zero |= minus_zeros > 0;
}

void vmin_note_cells(vmin_known_leaf *leaf, size_t count, const double *cells)
{
    note_cells(leaf, count, cells);
}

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

/* `loses_sign`: a plain call may have 0 where this operation gives -0. An unknown of -0 is not
 * reckoned with. */
static bool flips_zero(const vmin_graph *graph, vmin_expression at, bool loses_sign, bool a, bool b)
{
    const bool has_positive =
        is_positive(graph, at.operands[0]) || is_positive(graph, at.operands[1]);
    switch (at.code) {
    case VMIN_SQUARE:
    case VMIN_ABS:
    case VMIN_EXP: return false;
    case VMIN_ADD: return (a || b) && !has_positive;
    case VMIN_MULTIPLY:
    case VMIN_DIVIDE: return a || b || (loses_sign && !has_positive);
    case VMIN_NEGATE:
    case VMIN_MODULO:
    case VMIN_FMOD: return a || loses_sign;
    default: return a || b;
    }
}

static finding examine(const vmin_traced_items *traced, vmin_expression at, const finding *found,
                       const vmin_known_leaf *leaves)
{
    if (at.code == VMIN_CONSTANT) {
        const bool is_whole = at.value == floor(at.value) && isfinite(at.value);
        return (finding){is_whole ? fabs(at.value) : NEVER, false};
    }
    if (at.code == VMIN_INPUT) {
        if (at.inputs != 1U << VMIN_KNOWN_LEAF) return (finding){NEVER, false};
        const vmin_known_leaf leaf = leaves[at.operands[0]];
        return (finding){leaf.largest, leaf.has_minus_zero && traced->adds_zero};
    }
    const finding a = found[at.operands[0]];
    const finding b = vmin_arity(at.code) == 2 ? found[at.operands[1]] : a;
    const double size = bound(traced->graph, at, a.bound, b.bound);
    const bool loses_sign = size != NEVER || traced->adds_zero;
    return (finding){size, flips_zero(traced->graph, at, loses_sign, a.flips_zero, b.flips_zero)};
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

vmin_error vmin_test_numbers(const vmin_traced_items *traced, const vmin_known_leaf *leaves,
                             bool *agree)
{
    vmin_graph *graph = traced->graph;
    const vmin_node last = (vmin_node)vmin_graph_size(graph) - 1;
    finding *found = vmin_graph_allocate(graph, last, sizeof *found);
    if (!found) return VMIN_ERROR_MEMORY;
    *agree = true;
    for (vmin_node node = 0; node <= last && *agree; node++) {
        const vmin_expression at = vmin_graph_at(graph, node);
        found[node] = examine(traced, at, found, leaves);
        *agree = found[node].bound < EXACT && !is_delicate(graph, at, found);
    }
    vmin_free(found);
    return VMIN_OK;
}
