/* The function under the integral and its derivatives: compiled from a graph, or called. */
#ifndef VMIN_INTEGRAND_H
#define VMIN_INTEGRAND_H

#include "core/linalg/lattice.h"
#include "core/problem.h"
#include "problems/kernel/program.h"

/* The arguments are u by component, then du by component and axis, and for a beam ddu. In a graph
 * the coordinates follow them. */
enum { VMIN_ARGUMENTS = VMIN_MOST_INPUTS - 1 };

#define VMIN_ALL_ARGUMENTS (~(vmin_inputs)0)

/* The results form a triangle. Its first row is f. Each argument adds a row, with the derivative
 * in it, and then the second derivatives in it and those before it. */
enum {
    VMIN_VALUE_SLOT,
    VMIN_FIRST_SLOT, /* of the first argument */
    VMIN_SLOTS = (VMIN_ARGUMENTS + 1) * (VMIN_ARGUMENTS + 2) / 2
};

/* The slot of the derivative in an argument, and so the number of slots of the earlier ones. */
static inline int vmin_first_slot(int a)
{
    return (a + 1) * (a + 2) / 2;
}

/* The slot of the second derivative in two arguments. */
static inline int vmin_second_slot(int a, int b)
{
    return a < b ? vmin_first_slot(b) + 1 + a : vmin_first_slot(a) + 1 + b;
}

/* The inputs from `first` up to `end`, which is at most VMIN_ARGUMENTS. */
static inline vmin_inputs vmin_input_range(int first, int end)
{
    return ((vmin_inputs)1 << end) - ((vmin_inputs)1 << first);
}

/* What is wanted: f; f and its first derivatives; or its second derivatives. */
typedef enum { VMIN_VALUE_STAGE, VMIN_GRADIENT_STAGE, VMIN_HESSIAN_STAGE, VMIN_STAGES } vmin_stage;

/* Fills in at least the stage's slots at one point. If it takes differences, it says so in
 * *derivatives. */
typedef vmin_error vmin_integrand_call(void *data, const double *x, const double *arguments,
                                       vmin_stage stage, double slots[VMIN_SLOTS],
                                       vmin_derivatives *derivatives);

/* The slots that a stage gives. Those that it leaves out are zero everywhere. */
typedef struct {
    int count;
    int slots[VMIN_SLOTS];
} vmin_slot_list;

/* Subexpressions that depend on coordinates alone, and so are computed less often. */
typedef struct {
    vmin_node *nodes;
    size_t count;
    vmin_program *program; /* from the coordinates, or NULL if there are no such nodes */
} vmin_hoisted;

/* What an integrand is a function of. */
typedef struct {
    int dimension, components;
    int order;       /* of its highest derivative: 0, 1, or for a beam 2 */
    int count;       /* of arguments */
    int first_slope; /* of the derivatives that the metric is made of; `count` if it has none */
} vmin_argument_list;

/* For elements with derivatives up to `order`. A term on a side gets one order fewer. */
vmin_argument_list vmin_list_arguments(int dimension, int components, int order, bool on_side);

/* The argument that holds a component's value, for `derivative` 0; its derivative along axis
 * `derivative` - 1; or on an interval its derivative of that order. */
static inline int vmin_argument(const vmin_argument_list *list, int component, int derivative)
{
    if (derivative == 0 || list->dimension == 1) return derivative * list->components + component;
    return list->components + component * list->dimension + derivative - 1;
}

/* Start with zeros, set the first group of fields, and call vmin_integrand_compile or
 * vmin_integrand_use_calls. */
typedef struct {
    vmin_context *context;
    vmin_argument_list arguments;
    bool by_rows; /* its points lie in rows, along which only the first coordinate changes */
    vmin_integrand_call *call;
    void *data;
    const char *name, *place; /* for messages */

    bool compiled;
    bool is_smooth;    /* compiled, with no branch or kink that depends on u or du */
    bool is_one_piece; /* nor one that depends on x */
    vmin_derivatives derivatives;
    vmin_slot_list given[VMIN_STAGES];
    vmin_inputs reads[VMIN_STAGES]; /* the inputs that each stage depends on */
    vmin_inputs curved;             /* the arguments that some second derivative is taken in */
    bool one_point_is_exact;        /* f is linear on each linear element */

    vmin_graph *graph; /* owned */
    vmin_node nodes[VMIN_SLOTS];
    vmin_node pieces;           /* see vmin_integral_watch */
    vmin_hoisted columns, rows; /* of the coordinates that change along a row, and of the others */
    /* Their inputs are the arguments, the columns, and the rows, which are uniform. */
    vmin_program *programs[VMIN_STAGES];
} vmin_integrand;

/* Differentiates and compiles a node of integrand->graph. */
vmin_error vmin_integrand_compile(vmin_integrand *integrand, vmin_node f);

/* The inputs of the stages' programs. */
size_t vmin_integrand_input_count(const vmin_integrand *integrand);
void vmin_integrand_list_inputs(const vmin_integrand *integrand, vmin_node *inputs);

/* Turns to integrand->call for good. */
void vmin_integrand_use_calls(vmin_integrand *integrand);

/* A program for intervals, which the caller destroys. Its inputs are the graph's, and its outputs
 * are *outputs: f, then the stage's other slots. If `smooth`, it refuses a box with a kink in f
 * or in the pieces, and the first output serves only for that. */
vmin_error vmin_integrand_enclosure(const vmin_integrand *integrand, vmin_stage stage, bool smooth,
                                    vmin_slot_list *outputs, vmin_program **program);

/* The inputs that such a program reads. */
vmin_inputs vmin_integrand_enclosure_reads(const vmin_integrand *integrand);

void vmin_integrand_release(vmin_integrand *integrand);

#endif
