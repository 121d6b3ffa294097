/* The record of one call of a function of many numbers, for derivatives in reverse mode.
 *
 * Nothing is simplified, so a replay gives the very bits that the function would. A comparison or
 * a rounding to an integer is kept as a guard: the tape holds wherever its guards come out as they
 * did. The first nodes are the inputs. */
#ifndef VMIN_TAPE_H
#define VMIN_TAPE_H

#include "problems/kernel/partials.h"

typedef struct {
    vmin_node a, b; /* b = a for a unary operation; both 0 for an input or a constant */
    uint8_t code;
    uint8_t varies; /* which operands are not constants; 0 for a guard */
    bool is_guard;
} vmin_step_record;

enum { VMIN_LONGEST_TAPE = 1 << 26, VMIN_RECENT_CONSTANTS = 64 };

/* Start with zeros and a context. Set `result` when the recording is complete. */
typedef struct {
    vmin_context *context;
    vmin_step_record *steps;
    double *values;   /* at the point that was last recorded or replayed */
    double *adjoints; /* d result / d node after vmin_tape_reverse: the gradient comes first */
    size_t inputs, size, capacity, adjoint_capacity, guards;
    vmin_node result;
    vmin_node *outputs; /* of a function with many values, whose squares `result` sums */
    size_t output_count;
    vmin_node recent[VMIN_RECENT_CONSTANTS]; /* by hash, so that a loop's constants are shared */
    vmin_rulebook book;
} vmin_tape;

void vmin_tape_release(vmin_tape *tape);

/* Empties the tape and records the inputs. A recording that has more than VMIN_LONGEST_TAPE other
 * nodes fails with VMIN_ERROR_INPUT. */
vmin_error vmin_tape_begin(vmin_tape *tape, size_t inputs, const double *x);
vmin_error vmin_tape_constant(vmin_tape *tape, double value, vmin_node *node);
/* A unary operation ignores b. A guard's node must not be an operand. */
vmin_error vmin_tape_append(vmin_tape *tape, vmin_opcode code, vmin_node a, vmin_node b,
                            bool is_guard, vmin_node *node);

/* Makes room for `outputs`, to be filled in. Their number is the same in every recording. */
vmin_error vmin_tape_reserve_outputs(vmin_tape *tape, size_t count);

/* Sets `result` to half the sum of the outputs' squares, with the bits of vmin_half_squares. */
vmin_error vmin_tape_sum_squares(vmin_tape *tape);
double vmin_half_squares(const double *values, size_t count);

/* Recomputes every value at x, along the recorded path, and says whether the guards held. */
bool vmin_tape_replay(vmin_tape *tape, const double *x);

/* Sets the adjoints, and *magnitude to the sum of |adjoint * value| over the rounded nodes. */
vmin_error vmin_tape_reverse(vmin_tape *tape, double *magnitude);

/* The partial derivatives of one node with a nonzero `varies`, at the current values. */
void vmin_tape_partials(const vmin_tape *tape, size_t node, bool second,
                        double partials[VMIN_PARTIALS]);

/* Measures how far rounding moves the gradient at x, in the Euclidean norm, by one replay in which
 * each value is off by a few random units. It leaves the values and adjoints unspecified. */
vmin_error vmin_tape_sample_noise(vmin_tape *tape, const double *x, double *noise);

/* Whether the second derivatives of the operation are zero wherever they exist. */
static inline bool vmin_step_is_linear(vmin_step_record step)
{
    return step.varies == 0 || step.code == VMIN_ADD || step.code == VMIN_SUBTRACT ||
           step.code == VMIN_NEGATE ||
           (step.code == VMIN_MULTIPLY && step.varies != VMIN_BOTH_VARY);
}

#endif
