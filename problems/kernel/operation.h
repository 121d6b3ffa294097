/* The operations that expressions are made of, each with its value, derivative and enclosure. */
#ifndef VMIN_OPERATION_H
#define VMIN_OPERATION_H

#include "problems/kernel/interval.h"

#include <stdint.h>

typedef enum {
    VMIN_CONSTANT,
    VMIN_INPUT,
    VMIN_SELECT, /* the second operand where the first is 1, the third where it is 0 */
    VMIN_ADD,
    VMIN_SUBTRACT,
    VMIN_NEGATE,
    VMIN_MULTIPLY,
    VMIN_SQUARE,
    VMIN_DIVIDE,
    VMIN_CHAIN, /* a product in which 0 times anything, even NaN, is 0 */
    VMIN_SQRT,
    VMIN_POWER,
    VMIN_EXP,
    VMIN_EXPM1,
    VMIN_LOG,
    VMIN_LOG2,
    VMIN_LOG10,
    VMIN_LOG1P,
    VMIN_SIN,
    VMIN_COS,
    VMIN_TAN,
    VMIN_ASIN,
    VMIN_ACOS,
    VMIN_ATAN2,
    VMIN_SINH,
    VMIN_COSH,
    VMIN_TANH,
    VMIN_HYPOT,
    VMIN_ERF,
    VMIN_ABS,
    VMIN_SIGN, /* 1 at zero, so that abs(x)^2 keeps its second derivative there */
    VMIN_MIN,
    VMIN_MAX,
    VMIN_FLOOR,  /* from here on, operations jump */
    VMIN_MODULO, /* Lua's %, with the sign of the divisor */
    VMIN_FMOD,
    VMIN_LESS, /* comparisons give 1 or 0 */
    VMIN_LESS_EQUAL,
    VMIN_EQUAL,
    VMIN_OPCODES
} vmin_opcode;

typedef struct vmin_graph vmin_graph;

/* A node's number in its graph or on its tape. Operands have lower numbers than their results. */
typedef uint32_t vmin_node;

/* Asks for the derivative of result = operation(a, b) in a, or in b if `second`. */
typedef struct {
    vmin_graph *graph;
    vmin_node a, b, result;
    bool second;
} vmin_partial;

/* Exactly one of `unary` and `binary` is set, except in the first three rows, which have only a
 * name. The rules of a unary operation ignore b. */
typedef struct {
    const char *name;
    double (*unary)(double a);
    double (*binary)(double a, double b);
    vmin_node (*derivative)(const vmin_partial *of);
    /* The range over valid operands, even across a kink or a jump. NULL for a function of libm
     * that increases. */
    vmin_interval (*range)(vmin_interval a, vmin_interval b);
    /* Whether the box is free of kinks and jumps. NULL if every box is. */
    bool (*smooth)(vmin_interval a, vmin_interval b);
} vmin_operation;

extern const vmin_operation vmin_operation_table[VMIN_OPCODES];

int vmin_arity(vmin_opcode code);

/* The value, to the same bits as Lua's. Not for the first three opcodes, nor is vmin_enclose. */
static inline double vmin_compute(vmin_opcode code, double a, double b)
{
    const vmin_operation *operation = &vmin_operation_table[code];
    if (operation->unary) return operation->unary(a);
    return operation->binary ? operation->binary(a, b) : NAN;
}

static inline double vmin_chain(double a, double b)
{
    return ((a == 0) | (b == 0)) ? 0 : a * b;
}

/* Encloses an operation; arithmetic on points that is exact gives a point. If `undecided` is not
 * NULL, a kink or a jump in the box sets it and makes the result invalid. */
vmin_interval vmin_enclose(vmin_opcode code, vmin_interval a, vmin_interval b, bool *undecided);

/* The side that the condition picks, whatever the other holds, or the hull if it picks neither. */
vmin_interval vmin_enclose_select(vmin_interval condition, vmin_interval yes, vmin_interval no);

#endif
