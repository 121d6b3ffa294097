/* Expressions with shared nodes, simplified as they are built, and their derivatives.
 *
 * Equal expressions are one node, so == on nodes compares them. Building never fails visibly: when
 * memory runs out every later node is VMIN_ZERO, and vmin_graph_error, like each function here and
 * in program.h that returns an error, says so. A graph is for one thread at a time. */
#ifndef VMIN_GRAPH_H
#define VMIN_GRAPH_H

#include "core/context.h"
#include "problems/kernel/operation.h"

/* A set of inputs: bit k stands for input k. */
typedef uint64_t vmin_inputs;

enum { VMIN_MOST_INPUTS = 64 };

/* The constants that every graph has. */
enum { VMIN_ZERO, VMIN_ONE };

typedef struct {
    vmin_opcode code;
    vmin_node operands[3]; /* VMIN_ZERO beyond the operation's arity */
    vmin_inputs inputs;    /* those that it depends on; none for a constant, and only for one */
    double value;          /* of a constant; or the number of an input */
    vmin_interval exact;   /* holds the real number that a constant was rounded from */
} vmin_expression;

/* The context must outlive the graph. Destroying NULL does nothing. */
vmin_error vmin_graph_create(vmin_context *context, vmin_graph **graph);
void vmin_graph_destroy(vmin_graph *graph);

vmin_error vmin_graph_error(const vmin_graph *graph);
vmin_context *vmin_graph_context(const vmin_graph *graph);
size_t vmin_graph_size(const vmin_graph *graph);
vmin_expression vmin_graph_at(const vmin_graph *graph, vmin_node node);

vmin_node vmin_graph_constant(vmin_graph *graph, double value);
vmin_node vmin_graph_input(vmin_graph *graph, int input);
/* One of any number of leaves that all count as the same input, which is then a kind of leaf. Its
 * number is its first operand. Derivatives in single leaves come from vmin_graph_adjoints. */
vmin_node vmin_graph_leaf(vmin_graph *graph, int input, uint32_t number);
vmin_node vmin_graph_unary(vmin_graph *graph, vmin_opcode code, vmin_node a);
vmin_node vmin_graph_binary(vmin_graph *graph, vmin_opcode code, vmin_node a, vmin_node b);
/* `condition` is a comparison. Nothing leaks from the side not taken, into derivatives either. */
vmin_node vmin_graph_select(vmin_graph *graph, vmin_node condition, vmin_node yes, vmin_node no);

/* The node for `expression` as it stands, with no simplification. It works out `inputs` itself. */
vmin_node vmin_graph_intern(vmin_graph *graph, vmin_expression expression);

/* The factor of an operand's derivative in the chain rule. The node is no select. */
vmin_node vmin_graph_partial(vmin_graph *graph, vmin_node node, int operand);

/* The derivative in one input, which may be differentiated again. It is VMIN_ZERO if the node does
 * not depend on that input, or only through branches and steps. */
vmin_node vmin_graph_derivative(vmin_graph *graph, vmin_node node, int input);

/* In reverse mode: the derivatives of a node in each of `count` leaves, for the cost of one. */
void vmin_graph_adjoints(vmin_graph *graph, vmin_node node, const vmin_node *leaves, size_t count,
                         vmin_node *derivatives);

/* Replaces each node by a first-order bound on its rounding error, in units of the rounding. A leaf
 * counts as rounded once. */
void vmin_graph_rounding(vmin_graph *graph, vmin_node *nodes, size_t count);

/* The inputs that a node depends on. */
vmin_inputs vmin_graph_inputs(const vmin_graph *graph, vmin_node node);

/* Whether the node is a constant; if so, and `value` is not NULL, sets it. A constant may have been
 * rounded: a proof takes it from a program, or from vmin_expression.exact. */
bool vmin_graph_is_constant(const vmin_graph *graph, vmin_node node, double *value);

/* Whether its form shows that, as that of a sum of squares does. */
bool vmin_graph_is_never_negative(const vmin_graph *graph, vmin_node node);

/* Lists, in increasing order, the largest subexpressions of the outputs that depend on some of
 * `inputs` and on nothing else. A bare input can be one, and so can an output. Disjoint sets give
 * disjoint lists. To hoist, compile one program with the list as outputs, and another with it among
 * the inputs. The caller gives *nodes to vmin_free, even if *count is 0. */
vmin_error vmin_graph_frontier(const vmin_graph *graph, const vmin_node *outputs,
                               size_t output_count, vmin_inputs inputs, vmin_node **nodes,
                               size_t *count);

/* Zeroed memory with an item for each node up to `last`, for vmin_free. On failure it gives NULL,
 * and the graph has failed. */
void *vmin_graph_allocate(vmin_graph *graph, vmin_node last, size_t size);

#endif
