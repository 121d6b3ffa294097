/* The compiler: from nodes to instructions. */
#include "problems/kernel/instruction.h"

typedef struct {
    vmin_slot slot;
    uint32_t uses; /* by the outputs, and by the instructions not yet emitted */
    bool decides;  /* a branch or a step */
    bool hides;    /* something that it goes into may not pass a NaN on */
    bool is_inner; /* it is computed within the instruction of its one user */
    int outer_of;  /* 1 + which of its operands is, or 0 */
} placement;

typedef struct {
    const vmin_graph *graph;
    const vmin_signature *signature;
    bool is_fast;
    vmin_program *program;
    placement *nodes;
    uint32_t *free_registers;
    size_t free_count;
} compiler;

static void place_inputs(compiler *c)
{
    const vmin_signature *signature = c->signature;
    for (uint32_t k = 0; k < signature->input_count; k++) {
        const bool uniform = k + signature->uniform_count >= signature->input_count;
        c->nodes[signature->inputs[k]].slot =
            (vmin_slot){uniform ? VMIN_IN_UNIFORM : VMIN_IN_INPUT, k};
    }
}

static bool is_supplied(const placement *node)
{
    return node->slot.storage >= VMIN_IN_INPUT;
}

static bool hides_nan(vmin_opcode code)
{
    return code == VMIN_POWER || code == VMIN_HYPOT || code >= VMIN_SIGN;
}

/* Gives the number of nodes that are needed. */
static size_t count_uses(compiler *c)
{
    size_t needed = 0;
    for (size_t k = 0; k < c->signature->output_count; k++)
        c->nodes[c->signature->outputs[k]].uses++;
    for (vmin_node node = (vmin_node)vmin_graph_size(c->graph); node-- > 0;) {
        if (c->nodes[node].uses == 0 || is_supplied(&c->nodes[node])) continue;
        const vmin_expression at = vmin_graph_at(c->graph, node);
        for (int k = 0; k < vmin_arity(at.code); k++) {
            c->nodes[at.operands[k]].uses++;
            c->nodes[at.operands[k]].decides |= c->nodes[node].decides || at.code >= VMIN_FLOOR;
            c->nodes[at.operands[k]].hides |= c->nodes[node].hides || hides_nan(at.code);
        }
        needed++;
    }
    return needed;
}

/* An output is computed straight into the caller's array, and read back from there. */
static void place_outputs(compiler *c)
{
    for (uint32_t k = 0; k < c->signature->output_count; k++) {
        const vmin_node node = c->signature->outputs[k];
        if (!c->nodes[node].slot.storage && !vmin_graph_is_constant(c->graph, node, NULL))
            c->nodes[node].slot = (vmin_slot){VMIN_IN_OUTPUT, k};
    }
}

static bool can_be_outer(vmin_opcode code)
{
    return code == VMIN_ADD || code == VMIN_SUBTRACT || code == VMIN_MULTIPLY || code == VMIN_CHAIN;
}

/* The later operand is tried first, which keeps fewer registers waiting. */
static void pair_operations(compiler *c)
{
    for (vmin_node node = 0; node < vmin_graph_size(c->graph); node++) {
        placement *outer = &c->nodes[node];
        const vmin_expression at = vmin_graph_at(c->graph, node);
        if (outer->uses == 0 || is_supplied(outer) || !can_be_outer(at.code)) continue;
        for (int k = 1; k >= 0 && !outer->outer_of; k--) {
            placement *inner = &c->nodes[at.operands[k]];
            const vmin_opcode code = vmin_graph_at(c->graph, at.operands[k]).code;
            if (inner->uses > 1 || inner->slot.storage || inner->outer_of) continue;
            inner->is_inner = can_be_outer(code) || code == VMIN_SQUARE;
            if (inner->is_inner) outer->outer_of = 1 + k;
        }
    }
}

static vmin_slot take_register(compiler *c)
{
    return (vmin_slot){VMIN_IN_REGISTER, c->free_count ? c->free_registers[--c->free_count]
                                                       : c->program->register_count++};
}

static vmin_slot use(compiler *c, vmin_node node)
{
    placement *used = &c->nodes[node];
    if (--used->uses == 0 && used->slot.storage == VMIN_IN_REGISTER)
        c->free_registers[c->free_count++] = used->slot.index;
    return used->slot;
}

static void emit_constant(compiler *c, vmin_node node, const vmin_expression *at)
{
    c->nodes[node].slot = (vmin_slot){VMIN_IN_CONSTANT, c->program->constant_count};
    c->program->constants[c->program->constant_count++] = (vmin_literal){at->value, at->exact};
}

static void use_for_pair(compiler *c, const vmin_expression *outer, int which,
                         vmin_instruction *next)
{
    const vmin_expression inner = vmin_graph_at(c->graph, outer->operands[which]);
    const bool is_square = inner.code == VMIN_SQUARE;
    next->inner = is_square ? VMIN_MULTIPLY : inner.code;
    next->is_reversed = which == 1;
    next->arity = 3;
    next->operands[0] = use(c, inner.operands[0]);
    next->operands[1] = is_square ? next->operands[0] : use(c, inner.operands[1]);
    next->operands[2] = use(c, outer->operands[1 - which]);
}

static void emit_operation(compiler *c, vmin_node node, const vmin_expression *at)
{
    if (!c->nodes[node].slot.storage) c->nodes[node].slot = take_register(c);
    vmin_instruction *next = &c->program->instructions[c->program->length++];
    *next = (vmin_instruction){.code = at->code,
                               .arity = vmin_arity(at->code),
                               .on_unknowns = (at->inputs & c->signature->unknowns) != 0,
                               .is_free = c->is_fast && !c->nodes[node].decides,
                               .result = c->nodes[node].slot};
    if (c->nodes[node].outer_of) {
        use_for_pair(c, at, c->nodes[node].outer_of - 1, next);
        return;
    }
    /* Only a first operand is used as a scalar. */
    const bool swap = (at->code == VMIN_ADD || at->code == VMIN_MULTIPLY) &&
                      vmin_is_scalar(c->nodes[at->operands[1]].slot);
    for (int k = 0; k < next->arity; k++) next->operands[k] = use(c, at->operands[k ^ swap]);
}

static vmin_error emit_nodes(compiler *c)
{
    size_t chains = 0;
    bool is_hidden = false;
    for (vmin_node node = 0; node < vmin_graph_size(c->graph); node++) {
        if (c->nodes[node].uses == 0 || is_supplied(&c->nodes[node])) continue;
        const vmin_expression at = vmin_graph_at(c->graph, node);
        if (at.code == VMIN_INPUT)
            return vmin_fail(vmin_graph_context(c->graph), VMIN_ERROR_INPUT,
                             "a program needs input %d, which is not supplied", (int)at.value);
        if (at.code == VMIN_CHAIN) chains++, is_hidden |= c->nodes[node].hides;
        if (at.code == VMIN_CONSTANT)
            emit_constant(c, node, &at);
        else if (!c->nodes[node].is_inner)
            emit_operation(c, node, &at);
    }
    c->program->is_hasty = c->is_fast && !is_hidden && 2 * chains > c->program->output_count;
    return VMIN_OK;
}

static void emit_copies(compiler *c)
{
    for (uint32_t k = 0; k < c->signature->output_count; k++) {
        const vmin_slot from = c->nodes[c->signature->outputs[k]].slot;
        if (from.storage == VMIN_IN_OUTPUT && from.index == k) continue;
        c->program->instructions[c->program->length++] = (vmin_instruction){
            .code = VMIN_INPUT, .arity = 1, .result = {VMIN_IN_OUTPUT, k}, .operands = {from}};
    }
}

static vmin_error compile(compiler *c)
{
    vmin_context *context = vmin_graph_context(c->graph);
    vmin_program *program = c->program;
    c->nodes = vmin_allocate(context, vmin_graph_size(c->graph), sizeof *c->nodes);
    if (!c->nodes) return VMIN_ERROR_MEMORY;
    place_inputs(c);
    const size_t needed = count_uses(c);
    place_outputs(c);
    if (c->is_fast) pair_operations(c);
    program->output_count = c->signature->output_count;
    program->register_count = VMIN_SPARE_REGISTERS;
    program->instructions =
        vmin_allocate(context, needed + program->output_count, sizeof *program->instructions);
    program->constants = vmin_allocate(context, needed, sizeof *program->constants);
    c->free_registers = vmin_allocate(context, needed, sizeof *c->free_registers);
    if (!program->instructions || !program->constants || !c->free_registers)
        return VMIN_ERROR_MEMORY;
    const vmin_error error = emit_nodes(c);
    if (!error) emit_copies(c);
    return error;
}

static vmin_error create(const vmin_graph *graph, const vmin_signature *signature, bool is_fast,
                         vmin_program **program)
{
    *program = NULL;
    if (vmin_graph_error(graph)) return vmin_graph_error(graph);
    compiler c = {.graph = graph, .signature = signature, .is_fast = is_fast};
    c.program = vmin_allocate(vmin_graph_context(graph), 1, sizeof *c.program);
    const vmin_error error = c.program ? compile(&c) : VMIN_ERROR_MEMORY;
    vmin_free(c.nodes);
    vmin_free(c.free_registers);
    if (error)
        vmin_program_destroy(c.program);
    else
        *program = c.program;
    return error;
}

vmin_error vmin_program_compile(const vmin_graph *graph, const vmin_signature *signature,
                                vmin_program **program)
{
    return create(graph, signature, false, program);
}

vmin_error vmin_program_compile_fast(const vmin_graph *graph, const vmin_signature *signature,
                                     vmin_program **program)
{
    return create(graph, signature, true, program);
}

void vmin_program_destroy(vmin_program *program)
{
    if (!program) return;
    vmin_free(program->instructions);
    vmin_free(program->constants);
    vmin_free(program);
}

size_t vmin_program_scratch(const vmin_program *program)
{
    return (size_t)program->register_count * 2 * VMIN_BLOCK + VMIN_CACHE_LINE / sizeof(double);
}

size_t vmin_program_length(const vmin_program *program)
{
    return program->length;
}
