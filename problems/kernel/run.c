/* Runs a program on blocks of numbers. */
#include "core/parallel.h"

#include "core/linalg/rows.h"
#include "problems/kernel/elementary.h"
#include "problems/kernel/instruction.h"

#define EACH for (size_t i = 0; i < count; i++)

typedef struct {
    const vmin_program *program;
    const double *const *inputs;
    double *const *outputs;
    double *registers;
    size_t first, count; /* the items of this block */
    bool is_hasty;
} machine;

/* out = a (code) b for a scalar a, or out = a for a copy. */
VMIN_UNROLLED void run_with_scalar(vmin_opcode code, size_t count, double a,
                                   const double *restrict b, double *restrict out)
{
    switch (code) {
    case VMIN_ADD: EACH out[i] = a + b[i]; break;
    case VMIN_SUBTRACT: EACH out[i] = a - b[i]; break;
    case VMIN_MULTIPLY: EACH out[i] = a * b[i]; break;
    case VMIN_DIVIDE: EACH out[i] = a / b[i]; break;
    default: EACH out[i] = a;
    }
}

static bool takes_scalar(vmin_opcode code)
{
    return code == VMIN_ADD || code == VMIN_SUBTRACT || code == VMIN_MULTIPLY ||
           code == VMIN_DIVIDE || code == VMIN_INPUT;
}

static inline double pick(double condition, double yes, double no)
{
    return condition != 0 ? yes : no;
}

VMIN_UNROLLED void run_on_arrays(vmin_opcode code, size_t count, const double *restrict a,
                                 const double *restrict b, const double *restrict c,
                                 double *restrict out)
{
    switch (code) {
    case VMIN_INPUT: EACH out[i] = a[i]; break;
    case VMIN_SELECT: EACH out[i] = pick(a[i], b[i], c[i]); break;
    case VMIN_ADD: EACH out[i] = a[i] + b[i]; break;
    case VMIN_SUBTRACT: EACH out[i] = a[i] - b[i]; break;
    case VMIN_NEGATE: EACH out[i] = -a[i]; break;
    case VMIN_MULTIPLY: EACH out[i] = a[i] * b[i]; break;
    case VMIN_SQUARE: EACH out[i] = a[i] * a[i]; break;
    case VMIN_DIVIDE: EACH out[i] = a[i] / b[i]; break;
    case VMIN_CHAIN: EACH out[i] = vmin_chain(a[i], b[i]); break;
    case VMIN_SQRT: EACH out[i] = sqrt(a[i]); break;
    case VMIN_ABS: EACH out[i] = fabs(a[i]); break;
    case VMIN_SIGN: EACH out[i] = a[i] < 0 ? -1.0 : 1.0; break;
    case VMIN_MIN: EACH out[i] = vmin_lesser(b[i], a[i]); break;
    case VMIN_MAX: EACH out[i] = vmin_greater(b[i], a[i]); break;
    case VMIN_LESS: EACH out[i] = a[i] < b[i] ? 1.0 : 0.0; break;
    case VMIN_LESS_EQUAL: EACH out[i] = a[i] <= b[i] ? 1.0 : 0.0; break;
    default: EACH out[i] = vmin_compute(code, a[i], b[i]);
    }
}

static inline double *target(const machine *m, vmin_slot slot)
{
    return slot.storage == VMIN_IN_OUTPUT ? m->outputs[slot.index] + m->first
                                          : m->registers + (size_t)slot.index * VMIN_BLOCK;
}

static inline double scalar(const machine *m, vmin_slot slot)
{
    return slot.storage == VMIN_IN_UNIFORM ? m->inputs[slot.index][0]
                                           : m->program->constants[slot.index].value;
}

static inline const double *array_in(const machine *m, vmin_slot slot)
{
    return slot.storage == VMIN_IN_INPUT ? m->inputs[slot.index] + m->first : target(m, slot);
}

static inline vmin_opcode as_run(const machine *m, vmin_opcode code)
{
    return code == VMIN_CHAIN && m->is_hasty ? VMIN_MULTIPLY : code;
}

/* An operand beyond the arity repeats the first. */
VMIN_UNROLLED const double *array(const machine *m, const vmin_instruction *instruction, int k)
{
    if (k >= instruction->arity) k = 0;
    const vmin_slot slot = instruction->operands[k];
    if (!vmin_is_scalar(slot)) return array_in(m, slot);
    double *spare = m->registers + (size_t)k * VMIN_BLOCK;
    run_with_scalar(VMIN_INPUT, m->count, scalar(m, slot), NULL, spare);
    return spare;
}

/* A pair takes its items a group at a time. A scalar is one group, over and over, so that one loop
 * serves for every mix of scalars and arrays. */
enum { GROUP = 16 };

typedef struct {
    const double *group;
    size_t stride;
} stream;

VMIN_UNROLLED stream open_stream(const machine *m, const vmin_instruction *instruction, size_t k)
{
    const vmin_slot slot = instruction->operands[k];
    if (!vmin_is_scalar(slot)) return (stream){array_in(m, slot), GROUP};
    double *spare = m->registers + k * VMIN_BLOCK;
    run_with_scalar(VMIN_INPUT, GROUP, scalar(m, slot), NULL, spare);
    return (stream){spare, 0};
}

VMIN_UNROLLED double operate(vmin_opcode code, double a, double b)
{
    if (code == VMIN_CHAIN) return vmin_chain(a, b);
    return code == VMIN_ADD ? a + b : code == VMIN_SUBTRACT ? a - b : a * b;
}

typedef struct {
    vmin_opcode inner, outer;
    bool is_reversed;
} pairing;

VMIN_UNROLLED void run_group(pairing how, size_t count, const double *restrict a,
                             const double *restrict b, const double *restrict c,
                             double *restrict out)
{
    for (size_t i = 0; i < count; i++) {
        const double inner = operate(how.inner, a[i], b[i]);
        out[i] =
            how.is_reversed ? operate(how.outer, c[i], inner) : operate(how.outer, inner, c[i]);
    }
}

VMIN_UNROLLED void run_groups(pairing how, size_t count, const stream *in, double *out)
{
    stream a = in[0], b = in[1], c = in[2];
    for (; count >= GROUP; count -= GROUP, out += GROUP) {
        run_group(how, GROUP, a.group, b.group, c.group, out);
        a.group += a.stride, b.group += b.stride, c.group += c.stride;
    }
    run_group(how, count, a.group, b.group, c.group, out);
}

VMIN_UNROLLED void run_inner(vmin_opcode inner, vmin_opcode outer, bool is_reversed, size_t count,
                             const stream *in, double *out)
{
    switch (inner) {
    case VMIN_ADD: run_groups((pairing){VMIN_ADD, outer, is_reversed}, count, in, out); break;
    case VMIN_SUBTRACT:
        run_groups((pairing){VMIN_SUBTRACT, outer, is_reversed}, count, in, out);
        break;
    case VMIN_CHAIN: run_groups((pairing){VMIN_CHAIN, outer, is_reversed}, count, in, out); break;
    default: run_groups((pairing){VMIN_MULTIPLY, outer, is_reversed}, count, in, out);
    }
}

VMIN_UNROLLED void run_pair(const machine *m, const vmin_instruction *instruction, double *out)
{
    const stream in[] = {open_stream(m, instruction, 0), open_stream(m, instruction, 1),
                         open_stream(m, instruction, 2)};
    const vmin_opcode inner = as_run(m, instruction->inner), outer = as_run(m, instruction->code);
    if (outer == VMIN_ADD)
        run_inner(inner, VMIN_ADD, false, m->count, in, out);
    else if (outer == VMIN_MULTIPLY)
        run_inner(inner, VMIN_MULTIPLY, false, m->count, in, out);
    else if (outer == VMIN_CHAIN)
        run_inner(inner, VMIN_CHAIN, false, m->count, in, out);
    else if (instruction->is_reversed)
        run_inner(inner, VMIN_SUBTRACT, true, m->count, in, out);
    else
        run_inner(inner, VMIN_SUBTRACT, false, m->count, in, out);
}

VMIN_VECTORISED static void run_block(const machine *m)
{
    const vmin_instruction *next = m->program->instructions, *end = next + m->program->length;
    for (; next < end; next++) {
        const vmin_opcode code = as_run(m, next->code);
        double *out = target(m, next->result);
        if (next->inner) {
            run_pair(m, next, out);
        } else if (vmin_is_scalar(next->operands[0]) && takes_scalar(code)) {
            run_with_scalar(code, m->count, scalar(m, next->operands[0]),
                            code == VMIN_INPUT ? NULL : array(m, next, 1), out);
        } else {
            const double *a = array(m, next, 0), *b = array(m, next, 1);
            if (!(next->is_free && code >= VMIN_POWER &&
                  vmin_compute_each(code, m->count, a, b, out)))
                run_on_arrays(code, m->count, a, b, array(m, next, 2), out);
        }
    }
}

static bool has_faults(const machine *m)
{
    for (size_t k = 0; k < m->program->output_count; k++)
        if (vmin_row_faults(m->count, m->outputs[k] + m->first)) return true;
    return false;
}

void vmin_program_run(const vmin_program *program, size_t count, const double *const *inputs,
                      double *const *outputs, double *scratch)
{
    machine m = {program, inputs, outputs, vmin_align_scratch(scratch), 0, 0, program->is_hasty};
    for (; m.first < count; m.first += VMIN_BLOCK) {
        m.count = count - m.first < VMIN_BLOCK ? count - m.first : VMIN_BLOCK;
        run_block(&m);
        if (!m.is_hasty || !has_faults(&m)) continue;
        m.is_hasty = false;
        run_block(&m);
    }
}
