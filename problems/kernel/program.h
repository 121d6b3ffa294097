/* Nodes of a graph, compiled to run over many items at once: on numbers, or on intervals. */
#ifndef VMIN_PROGRAM_H
#define VMIN_PROGRAM_H

#include "problems/kernel/graph.h"

/* A run takes any number of items, and works through them this many at a time. */
enum { VMIN_BLOCK = 128 };

typedef struct vmin_program vmin_program;

typedef struct {
    /* The nodes that the caller supplies. Any will do, not only the graph's inputs, and what lies
     * beneath them is then not computed. One that no output needs is never read. */
    const vmin_node *inputs;
    size_t input_count;
    /* The last so many of the inputs are uniform: one number for all the items of a run. */
    size_t uniform_count;
    /* Constants, inputs and repeats are allowed. */
    const vmin_node *outputs;
    size_t output_count;
    /* For intervals: the graph's inputs that are unknowns. A branch or a kink that depends on one
     * must be decided on the box. Any other may be left undecided, and takes the hull. */
    vmin_inputs unknowns;
} vmin_signature;

/* The program keeps no pointer to the graph or the signature. An output that needs an input which
 * is not supplied is VMIN_ERROR_INPUT. Destroying NULL does nothing. */
vmin_error vmin_program_compile(const vmin_graph *graph, const vmin_signature *signature,
                                vmin_program **program);
/* The same for numbers only, and faster: pairs of operations share a pass over the items, and the
 * functions of libm are those of elementary.h, except where they decide a branch or a step. */
vmin_error vmin_program_compile_fast(const vmin_graph *graph, const vmin_signature *signature,
                                     vmin_program **program);
void vmin_program_destroy(vmin_program *program);

/* The doubles of scratch that a run of either kind needs. It holds nothing between runs, so
 * programs may share it. Threads may share a program, each with its own scratch. */
size_t vmin_program_scratch(const vmin_program *program);

/* The number of instructions: a measure of the cost of an item. */
size_t vmin_program_length(const vmin_program *program);

/* outputs[k][i] = output k at inputs[0][i], inputs[1][i], ..., for each i below `count`; a uniform
 * input is read at [0]. No output may be NULL, or overlap an input or another output. */
void vmin_program_run(const vmin_program *program, size_t count, const double *const *inputs,
                      double *const *outputs, double *scratch);

/* Arrays of intervals. For points, `low` and `high` of an input may be the same array. */
typedef struct {
    const double *low, *high;
} vmin_intervals_in;

typedef struct {
    double *low, *high;
} vmin_intervals_out;

/* The same on intervals. It returns VMIN_ENCLOSED if every output of every item is valid, and
 * otherwise stops with the reason. A fault on a side of a branch that is not taken does no harm.
 *
 * Faults are seen only in what is computed: the second derivative of log(u) + abs(u) shows neither
 * the edge nor the kink. So a proof about derivatives must have the function itself among the
 * outputs. If that is valid, the function is smooth in the unknowns on the whole box. */
vmin_enclosure vmin_program_enclose(const vmin_program *program, size_t count,
                                    const vmin_intervals_in *inputs,
                                    const vmin_intervals_out *outputs, double *scratch);

#endif
