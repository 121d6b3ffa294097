/* The inside of a program, shared by its compiler and the two machines that run it. */
#ifndef VMIN_INSTRUCTION_H
#define VMIN_INSTRUCTION_H

#include "problems/kernel/program.h"

/* The last two are one number for all items. */
typedef enum {
    VMIN_NOWHERE,
    VMIN_IN_REGISTER,
    VMIN_IN_OUTPUT,
    VMIN_IN_INPUT,
    VMIN_IN_UNIFORM,
    VMIN_IN_CONSTANT
} vmin_storage;

typedef struct {
    vmin_storage storage;
    uint32_t index;
} vmin_slot;

/* The result shares memory with no operand. VMIN_INPUT stands for a copy. */
typedef struct {
    vmin_opcode code;
    /* Only in a fast program. Unless `inner` is VMIN_CONSTANT, this is (a inner b) code c, or
     * c code (a inner b) if it is reversed. */
    vmin_opcode inner;
    bool is_reversed;
    bool is_free; /* to differ from libm in the last places */
    int arity;
    bool on_unknowns; /* so a kink may not be crossed */
    vmin_slot result, operands[3];
} vmin_instruction;

typedef struct {
    double value;
    vmin_interval exact;
} vmin_literal;

/* Register k below this is where a scalar operand k is spread over a block. */
enum { VMIN_SPARE_REGISTERS = 3 };

struct vmin_program {
    vmin_instruction *instructions;
    vmin_literal *constants;
    size_t length, output_count;
    uint32_t constant_count, register_count;
    /* VMIN_CHAIN is first tried as a plain product, which is right unless an output is NaN. */
    bool is_hasty;
};

enum { VMIN_CACHE_LINE = 64 };

static inline double *vmin_align_scratch(double *scratch)
{
    return scratch + (0 - (uintptr_t)scratch) % VMIN_CACHE_LINE / sizeof(double);
}

static inline bool vmin_is_scalar(vmin_slot slot)
{
    return slot.storage >= VMIN_IN_UNIFORM;
}

#endif
