/* Builds nodes in their simplest form.
 *
 * Every rewrite is an identity of real numbers that keeps the domain: 0 * log(x) stays as it is.
 * Outside powers and chain-rule products it keeps the rounding too, so that a branch goes the same
 * way in a program as in the user's function. */
#include "problems/kernel/graph.h"

enum {
    LARGEST_EXPANDED_POWER = 16,
    DEEPEST_LOOK = 12 /* how far a rewrite looks into its operands */
};

/* A node as factor * rest, with a constant factor. */
typedef struct {
    vmin_node factor, rest;
} product;

static vmin_node make(vmin_graph *graph, vmin_opcode code, vmin_node a, vmin_node b)
{
    return vmin_graph_intern(graph, (vmin_expression){.code = code, .operands = {a, b}});
}

static vmin_opcode code_of(const vmin_graph *graph, vmin_node node)
{
    return vmin_graph_at(graph, node).code;
}

static vmin_node operand_of(const vmin_graph *graph, vmin_node node)
{
    return vmin_graph_at(graph, node).operands[0];
}

/* The value of a constant that was not rounded; otherwise NaN. */
static double exactly(const vmin_graph *graph, vmin_node node)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    return at.code == VMIN_CONSTANT && at.exact.low == at.exact.high ? at.value : NAN;
}

static bool is_factor(const vmin_graph *graph, vmin_node node)
{
    double value = 0;
    return vmin_graph_is_constant(graph, node, &value) && isnormal(value);
}

static bool is_power_of_two(double value)
{
    int exponent = 0;
    return isnormal(value) && fabs(frexp(value, &exponent)) == 0.5;
}

static bool commutes(vmin_opcode code)
{
    return code == VMIN_ADD || code == VMIN_MULTIPLY || code == VMIN_CHAIN;
}

static bool is_never_negative(const vmin_graph *graph, vmin_node node, int depth)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    if (at.code == VMIN_CONSTANT) return at.exact.low >= 0;
    if (at.code == VMIN_SQUARE || at.code == VMIN_ABS) return true;
    return commutes(at.code) && depth > 0 && is_never_negative(graph, at.operands[0], depth - 1) &&
           is_never_negative(graph, at.operands[1], depth - 1);
}

bool vmin_graph_is_never_negative(const vmin_graph *graph, vmin_node node)
{
    return is_never_negative(graph, node, DEEPEST_LOOK);
}

/* Whether the node is a square root whose domain is everything, as a norm is. */
static bool is_norm(const vmin_graph *graph, vmin_node node)
{
    return code_of(graph, node) == VMIN_SQRT &&
           is_never_negative(graph, operand_of(graph, node), DEEPEST_LOOK);
}

static vmin_node fold(vmin_graph *graph, vmin_opcode code, vmin_node a, vmin_node b)
{
    const vmin_expression left = vmin_graph_at(graph, a), right = vmin_graph_at(graph, b);
    const vmin_expression constant = {.code = VMIN_CONSTANT,
                                      .value = vmin_compute(code, left.value, right.value),
                                      .exact = vmin_enclose(code, left.exact, right.exact, NULL)};
    return vmin_graph_intern(graph, constant);
}

static product split(vmin_graph *graph, vmin_node node)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    if (at.code == VMIN_NEGATE) return (product){vmin_graph_constant(graph, -1), at.operands[0]};
    if (at.code == VMIN_MULTIPLY && is_factor(graph, at.operands[0]))
        return (product){at.operands[0], at.operands[1]};
    return (product){VMIN_ONE, node};
}

/* factor * node. The factor is merged with the node's own if that rounds alike, or if `freely`. */
static vmin_node scale(vmin_graph *graph, vmin_node factor, vmin_node node, bool freely)
{
    const product inner = split(graph, node);
    if (freely || is_power_of_two(exactly(graph, factor)) ||
        is_power_of_two(exactly(graph, inner.factor))) {
        const vmin_node merged = fold(graph, VMIN_MULTIPLY, factor, inner.factor);
        if (is_factor(graph, merged)) factor = merged, node = inner.rest;
    }
    if (factor == VMIN_ONE) return node;
    if (exactly(graph, factor) == -1) return make(graph, VMIN_NEGATE, node, VMIN_ZERO);
    return make(graph, VMIN_MULTIPLY, factor, node);
}

static vmin_node add(vmin_graph *graph, vmin_node a, vmin_node b)
{
    if (exactly(graph, a) == 0) return b;
    if (a == b) return scale(graph, vmin_graph_constant(graph, 2), a, false);
    if (code_of(graph, b) == VMIN_NEGATE)
        return make(graph, VMIN_SUBTRACT, a, operand_of(graph, b));
    if (code_of(graph, a) == VMIN_NEGATE)
        return make(graph, VMIN_SUBTRACT, b, operand_of(graph, a));
    return make(graph, VMIN_ADD, a, b);
}

static vmin_node subtract(vmin_graph *graph, vmin_node a, vmin_node b)
{
    if (exactly(graph, a) == 0 || vmin_graph_is_constant(graph, b, NULL) ||
        code_of(graph, b) == VMIN_NEGATE)
        return vmin_graph_binary(graph, VMIN_ADD, a, vmin_graph_unary(graph, VMIN_NEGATE, b));
    return make(graph, VMIN_SUBTRACT, a, b);
}

static vmin_node multiply(vmin_graph *graph, vmin_node a, vmin_node b)
{
    if (is_factor(graph, a)) return scale(graph, a, b, false);
    return a == b ? vmin_graph_unary(graph, VMIN_SQUARE, a) : make(graph, VMIN_MULTIPLY, a, b);
}

/* Constant factors move outward, where they meet and often cancel. */
static vmin_node chain(vmin_graph *graph, vmin_node a, vmin_node b)
{
    if (exactly(graph, a) == 0) return VMIN_ZERO;
    if (is_factor(graph, a)) return scale(graph, a, b, true);
    const product left = split(graph, a), right = split(graph, b);
    const vmin_node factor = fold(graph, VMIN_MULTIPLY, left.factor, right.factor);
    if ((left.rest != a || right.rest != b) && is_factor(graph, factor))
        return scale(graph, factor, vmin_graph_binary(graph, VMIN_CHAIN, left.rest, right.rest),
                     true);
    return a == b ? vmin_graph_unary(graph, VMIN_SQUARE, a) : make(graph, VMIN_CHAIN, a, b);
}

static vmin_node divide(vmin_graph *graph, vmin_node a, vmin_node b)
{
    const double divisor = exactly(graph, b);
    if (!is_power_of_two(divisor)) return make(graph, VMIN_DIVIDE, a, b);
    return scale(graph, vmin_graph_constant(graph, 1 / divisor), a, false);
}

/* a^(halves / 2), for halves > 0, by squaring. */
static vmin_node expand_power(vmin_graph *graph, vmin_node a, int halves)
{
    if (halves == 1) return vmin_graph_unary(graph, VMIN_SQRT, a);
    if (halves == 2) return a;
    if (halves % 4 == 0)
        return vmin_graph_unary(graph, VMIN_SQUARE, expand_power(graph, a, halves / 2));
    const int odd = halves % 2 ? 1 : 2;
    const vmin_node even = expand_power(graph, a, halves - odd);
    return vmin_graph_binary(graph, VMIN_MULTIPLY, even, expand_power(graph, a, odd));
}

static vmin_node power(vmin_graph *graph, vmin_node a, vmin_node b)
{
    const double exponent = exactly(graph, b), halves = fabs(2 * exponent);
    if (exponent == 0) return VMIN_ONE;
    if (!(halves <= 2 * LARGEST_EXPANDED_POWER && halves == floor(halves)))
        return make(graph, VMIN_POWER, a, b);
    const vmin_node expanded = expand_power(graph, a, (int)halves);
    return exponent > 0 ? expanded : vmin_graph_binary(graph, VMIN_DIVIDE, VMIN_ONE, expanded);
}

vmin_node vmin_graph_unary(vmin_graph *graph, vmin_opcode code, vmin_node a)
{
    if (vmin_graph_is_constant(graph, a, NULL)) return fold(graph, code, a, a);
    if (code == VMIN_NEGATE) return scale(graph, vmin_graph_constant(graph, -1), a, false);
    if (code == VMIN_ABS && is_never_negative(graph, a, DEEPEST_LOOK)) return a;
    /* These have no kink at zero, though their parts do. */
    if (code == VMIN_SQUARE && is_norm(graph, a)) return operand_of(graph, a);
    if (code == VMIN_SQUARE && (code_of(graph, a) == VMIN_ABS || code_of(graph, a) == VMIN_NEGATE))
        return vmin_graph_unary(graph, code, operand_of(graph, a));
    return make(graph, code, a, VMIN_ZERO);
}

vmin_node vmin_graph_binary(vmin_graph *graph, vmin_opcode code, vmin_node a, vmin_node b)
{
    const bool a_constant = vmin_graph_is_constant(graph, a, NULL);
    const bool b_constant = vmin_graph_is_constant(graph, b, NULL);
    if (a_constant && b_constant) return fold(graph, code, a, b);
    /* A constant comes first, and otherwise the older node. */
    if (commutes(code) && !a_constant && (b_constant || b < a))
        return vmin_graph_binary(graph, code, b, a);
    if ((code == VMIN_MIN || code == VMIN_MAX) && a == b) return a;
    switch (code) {
    case VMIN_ADD: return add(graph, a, b);
    case VMIN_SUBTRACT: return subtract(graph, a, b);
    case VMIN_MULTIPLY: return multiply(graph, a, b);
    case VMIN_CHAIN: return chain(graph, a, b);
    case VMIN_DIVIDE: return divide(graph, a, b);
    case VMIN_POWER: return power(graph, a, b);
    default: return make(graph, code, a, b);
    }
}

/* Two sides of a select that differ in one operand: code(common, yes) and code(common, no). */
typedef struct {
    vmin_opcode code;
    vmin_node common, yes, no;
    bool common_first;
} parting;

static bool part_operands(const vmin_graph *graph, vmin_node yes, vmin_node no, parting *found)
{
    const vmin_expression left = vmin_graph_at(graph, yes), right = vmin_graph_at(graph, no);
    if (left.code != right.code || vmin_arity(left.code) != 2) return false;
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++) {
            if (left.operands[i] != right.operands[j] || (i != j && !commutes(left.code))) continue;
            *found = (parting){left.code, left.operands[i], left.operands[1 - i],
                               right.operands[1 - j], i == 0};
            return true;
        }
    return false;
}

/* Whether node = *factor * common. */
static bool is_multiple(vmin_graph *graph, vmin_node node, vmin_node common, vmin_node *factor)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    if (at.code == VMIN_MULTIPLY && (at.operands[0] == common || at.operands[1] == common)) {
        *factor = at.operands[at.operands[0] == common];
        return true;
    }
    const product parts = split(graph, node);
    *factor = parts.factor;
    return parts.rest == common;
}

/* The same for sides whose factors of 1 and -1 are not written out. */
static bool part_factors(vmin_graph *graph, vmin_node yes, vmin_node no, parting *found)
{
    const vmin_node candidates[] = {split(graph, yes).rest, split(graph, no).rest};
    for (int k = 0; k < 2; k++) {
        *found = (parting){.code = VMIN_MULTIPLY, .common = candidates[k]};
        if (is_multiple(graph, yes, found->common, &found->yes) &&
            is_multiple(graph, no, found->common, &found->no))
            return true;
    }
    return false;
}

/* Pushes the select inward, so that a coefficient which depends on place alone can be hoisted. */
static vmin_node select_within(vmin_graph *graph, vmin_node condition, vmin_node yes, vmin_node no,
                               int depth)
{
    if (yes == no) return yes;
    parting parts;
    if (depth == 0 ||
        !(part_operands(graph, yes, no, &parts) || part_factors(graph, yes, no, &parts)))
        return vmin_graph_intern(
            graph, (vmin_expression){.code = VMIN_SELECT, .operands = {condition, yes, no}});
    const vmin_node inner = select_within(graph, condition, parts.yes, parts.no, depth - 1);
    return parts.common_first ? vmin_graph_binary(graph, parts.code, parts.common, inner)
                              : vmin_graph_binary(graph, parts.code, inner, parts.common);
}

vmin_node vmin_graph_select(vmin_graph *graph, vmin_node condition, vmin_node yes, vmin_node no)
{
    const double known = exactly(graph, condition);
    if (!isnan(known)) return known != 0 ? yes : no;
    return select_within(graph, condition, yes, no, DEEPEST_LOOK);
}
