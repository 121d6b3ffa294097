#include "problems/kernel/tape.h"

#include "core/bits.h"
#include "core/linalg/vector.h"

#include <string.h>

enum { FIRST_ROOM = 64, NOISE_ULPS = 4 };

void vmin_tape_release(vmin_tape *tape)
{
    vmin_free(tape->steps);
    vmin_free(tape->values);
    vmin_free(tape->adjoints);
    vmin_free(tape->outputs);
    vmin_rulebook_release(&tape->book);
    *tape = (vmin_tape){.context = tape->context};
}

static vmin_error resize(vmin_tape *tape, size_t capacity)
{
    vmin_step_record *steps = vmin_reallocate(tape->context, tape->steps, capacity, sizeof *steps);
    if (!steps) return VMIN_ERROR_MEMORY;
    tape->steps = steps;
    double *values = vmin_reallocate(tape->context, tape->values, capacity, sizeof *values);
    if (!values) return VMIN_ERROR_MEMORY;
    tape->values = values;
    tape->capacity = capacity;
    return VMIN_OK;
}

static vmin_error push(vmin_tape *tape, vmin_step_record step, double value, vmin_node *node)
{
    if (tape->size - tape->inputs >= VMIN_LONGEST_TAPE || tape->size >= UINT32_MAX)
        return vmin_fail(tape->context, VMIN_ERROR_INPUT, "it takes more than %d operations",
                         VMIN_LONGEST_TAPE);
    const vmin_error error = tape->size < tape->capacity ? VMIN_OK : resize(tape, 2 * tape->size);
    if (error) return error;
    *node = (vmin_node)tape->size++;
    tape->steps[*node] = step;
    tape->values[*node] = value;
    return VMIN_OK;
}

vmin_error vmin_tape_begin(vmin_tape *tape, size_t inputs, const double *x)
{
    const vmin_error error = inputs < tape->capacity ? VMIN_OK : resize(tape, inputs + FIRST_ROOM);
    if (error) return error;
    tape->inputs = tape->size = inputs;
    tape->guards = 0;
    for (size_t k = 0; k < inputs; k++) {
        tape->steps[k] = (vmin_step_record){.code = VMIN_INPUT};
        tape->values[k] = x[k];
    }
    return VMIN_OK;
}

static bool is_constant(const vmin_tape *tape, vmin_node node)
{
    return tape->steps[node].code == VMIN_CONSTANT;
}

vmin_error vmin_tape_constant(vmin_tape *tape, double value, vmin_node *node)
{
    const uint64_t bits = vmin_bits_of(value);
    vmin_node *recent = &tape->recent[(bits * 0x9E3779B97F4A7C15U >> 58) % VMIN_RECENT_CONSTANTS];
    vmin_error error = VMIN_OK;
    if (*recent >= tape->size || !is_constant(tape, *recent) ||
        vmin_bits_of(tape->values[*recent]) != bits)
        error = push(tape, (vmin_step_record){.code = VMIN_CONSTANT}, value, recent);
    *node = *recent;
    return error;
}

static inline double compute(vmin_opcode code, double a, double b)
{
    switch (code) {
    case VMIN_ADD: return a + b;
    case VMIN_SUBTRACT: return a - b;
    case VMIN_MULTIPLY: return a * b;
    case VMIN_SQUARE: return a * a;
    default: return vmin_compute(code, a, b);
    }
}

vmin_error vmin_tape_append(vmin_tape *tape, vmin_opcode code, vmin_node a, vmin_node b,
                            bool is_guard, vmin_node *node)
{
    const bool binary = vmin_operation_table[code].binary != NULL;
    vmin_step_record step = {a, binary ? b : a, (uint8_t)code, 0, is_guard};
    if (!is_guard && !is_constant(tape, a)) step.varies |= VMIN_A_VARIES;
    if (!is_guard && binary && !is_constant(tape, b)) step.varies |= VMIN_B_VARIES;
    tape->guards += is_guard;
    const vmin_error error =
        step.varies ? vmin_rulebook_learn(tape->context, &tape->book, code, step.varies) : VMIN_OK;
    if (error) return error;
    return push(tape, step, compute(code, tape->values[step.a], tape->values[step.b]), node);
}

vmin_error vmin_tape_reserve_outputs(vmin_tape *tape, size_t count)
{
    if (!tape->outputs) tape->outputs = vmin_allocate(tape->context, count, sizeof *tape->outputs);
    tape->output_count = tape->outputs ? count : 0;
    return tape->outputs ? VMIN_OK : VMIN_ERROR_MEMORY;
}

/* By halves, so that the rounding does not grow with the number of terms. */
static vmin_error append_squares(vmin_tape *tape, const vmin_node *terms, size_t count,
                                 vmin_node *sum)
{
    if (count == 1) return vmin_tape_append(tape, VMIN_SQUARE, *terms, *terms, false, sum);
    vmin_node left = 0, right = 0;
    vmin_error error = append_squares(tape, terms, count / 2, &left);
    if (!error) error = append_squares(tape, terms + count / 2, count - count / 2, &right);
    return error ? error : vmin_tape_append(tape, VMIN_ADD, left, right, false, sum);
}

static double add_squares(const double *terms, size_t count)
{
    if (count == 1) return *terms * *terms;
    return add_squares(terms, count / 2) + add_squares(terms + count / 2, count - count / 2);
}

vmin_error vmin_tape_sum_squares(vmin_tape *tape)
{
    vmin_node sum = 0, half = 0;
    vmin_error error = append_squares(tape, tape->outputs, tape->output_count, &sum);
    if (!error) error = vmin_tape_constant(tape, 0.5, &half);
    return error ? error : vmin_tape_append(tape, VMIN_MULTIPLY, half, sum, false, &tape->result);
}

double vmin_half_squares(const double *values, size_t count)
{
    return 0.5 * add_squares(values, count);
}

/* With a seed, each value is disturbed as rounding might. */
static inline bool replay(vmin_tape *tape, const double *x, uint64_t *seed)
{
    double *values = tape->values;
    bool held = true;
    for (size_t k = 0; k < tape->size; k++) {
        const vmin_step_record step = tape->steps[k];
        if (step.code == VMIN_CONSTANT) continue;
        double value = k < tape->inputs ? x[k] : compute(step.code, values[step.a], values[step.b]);
        if (step.is_guard) {
            held &= value == values[k];
            continue;
        }
        if (seed) value *= 1 + NOISE_ULPS * DBL_EPSILON * vmin_random(seed);
        values[k] = value;
    }
    return held;
}

bool vmin_tape_replay(vmin_tape *tape, const double *x)
{
    return replay(tape, x, NULL);
}

/* Most of a tape is sums and products, whose first derivatives need no arithmetic. */
static inline void find_partials(const vmin_tape *tape, size_t node, bool second,
                                 double partials[VMIN_PARTIALS])
{
    const vmin_step_record step = tape->steps[node];
    const double at[3] = {tape->values[step.a], tape->values[step.b], tape->values[node]};
    double *d = partials;
    d[VMIN_DAA] = d[VMIN_DAB] = d[VMIN_DBB] = 0;
    switch (step.code) {
    case VMIN_ADD: d[VMIN_DA] = 1, d[VMIN_DB] = 1; break;
    case VMIN_SUBTRACT: d[VMIN_DA] = 1, d[VMIN_DB] = -1; break;
    case VMIN_MULTIPLY: d[VMIN_DA] = at[1], d[VMIN_DB] = at[0], d[VMIN_DAB] = 1; break;
    case VMIN_SQUARE: d[VMIN_DA] = 2 * at[0], d[VMIN_DB] = 0, d[VMIN_DAA] = 2; break;
    default: vmin_partials(tape->book.rules[step.code][step.varies], at, second, partials);
    }
}

void vmin_tape_partials(const vmin_tape *tape, size_t node, bool second,
                        double partials[VMIN_PARTIALS])
{
    find_partials(tape, node, second, partials);
}

static vmin_error clear_adjoints(vmin_tape *tape)
{
    if (tape->adjoint_capacity < tape->size) {
        vmin_free(tape->adjoints);
        tape->adjoints = vmin_allocate(tape->context, tape->capacity, sizeof *tape->adjoints);
        tape->adjoint_capacity = tape->adjoints ? tape->capacity : 0;
    }
    if (!tape->adjoints) return VMIN_ERROR_MEMORY;
    memset(tape->adjoints, 0, tape->size * sizeof *tape->adjoints);
    return VMIN_OK;
}

vmin_error vmin_tape_reverse(vmin_tape *tape, double *magnitude)
{
    const vmin_error error = clear_adjoints(tape);
    if (error) return error;
    double *adjoints = tape->adjoints, sum = 0;
    adjoints[tape->result] = 1;
    for (size_t k = tape->size; k-- > tape->inputs;) {
        const vmin_step_record step = tape->steps[k];
        const double adjoint = adjoints[k], share = fabs(adjoint * tape->values[k]);
        if (adjoint == 0 || !step.varies) continue;
        if (isfinite(share)) sum += share;
        double partials[VMIN_PARTIALS];
        find_partials(tape, k, false, partials);
        if (step.varies & VMIN_A_VARIES) adjoints[step.a] += vmin_chain(adjoint, partials[VMIN_DA]);
        if (step.varies & VMIN_B_VARIES) adjoints[step.b] += vmin_chain(adjoint, partials[VMIN_DB]);
    }
    *magnitude = isfinite(sum) ? sum : 0;
    return VMIN_OK;
}

vmin_error vmin_tape_sample_noise(vmin_tape *tape, const double *x, double *noise)
{
    double *gradient = vmin_allocate(tape->context, tape->inputs, sizeof *gradient), magnitude = 0;
    uint64_t seed = 1;
    replay(tape, x, NULL);
    vmin_error error = gradient ? vmin_tape_reverse(tape, &magnitude) : VMIN_ERROR_MEMORY;
    if (!error) {
        memcpy(gradient, tape->adjoints, tape->inputs * sizeof *gradient);
        replay(tape, x, &seed);
        error = vmin_tape_reverse(tape, &magnitude);
    }
    *noise = 0;
    for (size_t k = 0; !error && k < tape->inputs; k++)
        *noise = hypot(*noise, tape->adjoints[k] - gradient[k]);
    vmin_free(gradient);
    return error;
}
