/* Follows what each register may hold through the instructions, until nothing changes. The form of
 * a dump and of an instruction is the same in every release of Lua 5.4. */
#include "lua/sum/bytecode.h"

#include <lua.h>
#include <stdint.h>
#include <string.h>

/* The instructions that need a rule, and the ends of the runs that share one. */
enum {
    MOVE = 0,
    LOADI = 1,
    LFALSESKIP = 6,
    LOADTRUE = 7,
    LOADNIL = 8,
    GETUPVAL = 9,
    GETTABUP = 11,
    GETTABLE = 12,
    GETI = 13,
    GETFIELD = 14,
    SETTABLE = 16,
    SETI = 17,
    SETFIELD = 18,
    NEWTABLE = 19,
    SELF = 20,
    ADDI = 21,
    SHLI = 33,
    ADD = 34,
    SHR = 45,
    UNM = 49,
    BNOT = 50,
    NOT = 51,
    LEN = 52,
    CLOSE = 54,
    JMP = 56,
    EQ = 57,
    EQK = 60,
    EQI = 61,
    TESTSET = 67,
    CALL = 68,
    TAILCALL = 69,
    RETURN1 = 72,
    FORLOOP = 73,
    FORPREP = 74,
    TFORPREP = 75,
    TFORCALL = 76,
    TFORLOOP = 77,
    CLOSURE = 79,
    EXTRAARG = 82
};

/* The tags of constants. */
enum { INTEGER = 3, FLOAT = 19, SHORT_STRING = 4, LONG_STRING = 20 };

enum { LONGEST_CODE = 4096, JUMP_OFFSET = (1 << 24) - 1 };

typedef struct {
    const unsigned char *at, *end;
    bool is_cut;
} stream;

typedef struct {
    const vmin_call_state *call;
    const unsigned char *code;
    size_t length, parameters, registers;
    bool is_number[VMIN_MOST_REGISTERS]; /* of the constants that EQK can name */
    unsigned char *states;               /* the registers before each instruction */
    bool has_changed;
} function;

typedef struct {
    unsigned code, a, b, c;
    size_t bx;
    ptrdiff_t jump;
} instruction;

static const unsigned char *take(stream *from, size_t count)
{
    from->is_cut |= count > (size_t)(from->end - from->at);
    if (from->is_cut) return NULL;
    from->at += count;
    return from->at - count;
}

static unsigned take_byte(stream *from)
{
    const unsigned char *byte = take(from, 1);
    return byte ? *byte : 0;
}

static size_t take_size(stream *from)
{
    size_t size = 0;
    for (unsigned byte = 0; byte < 0x80 && !from->is_cut; size = size << 7 | (byte & 0x7f))
        byte = take_byte(from);
    return size;
}

static void skip_string(stream *from)
{
    const size_t size = take_size(from);
    take(from, size - (size > 0));
}

static bool take_header(stream *from)
{
    static const char HEADER[] = LUA_SIGNATURE "\x54\0\x19\x93\r\n\x1a\n\4";
    const unsigned char *header = take(from, sizeof HEADER - 1);
    take(from, 2 + sizeof(lua_Integer) + sizeof(lua_Number) + 1);
    return header && memcmp(header, HEADER, sizeof HEADER - 1) == 0;
}

static bool take_function(stream *from, function *f)
{
    skip_string(from);
    for (int line = 0; line < 2; line++) take_size(from);
    f->parameters = take_byte(from);
    const bool takes_any_number = take_byte(from);
    f->registers = take_byte(from);
    f->length = take_size(from);
    if (takes_any_number || f->length > LONGEST_CODE) return false;
    f->code = take(from, f->length * sizeof(uint32_t));
    const size_t constants = take_size(from);
    for (size_t k = 0; k < constants && k < VMIN_MOST_REGISTERS; k++) {
        const unsigned tag = take_byte(from);
        f->is_number[k] = tag == INTEGER || tag == FLOAT;
        if (f->is_number[k]) take(from, tag == FLOAT ? sizeof(lua_Number) : sizeof(lua_Integer));
        if (tag == SHORT_STRING || tag == LONG_STRING) skip_string(from);
    }
    return !from->is_cut;
}

static instruction decode(const function *f, size_t place)
{
    uint32_t word;
    memcpy(&word, f->code + place * sizeof word, sizeof word);
    return (instruction){word & 0x7f, word >> 7 & 0xff, word >> 16 & 0xff,
                         word >> 24,  word >> 15,       (ptrdiff_t)(word >> 7) - JUMP_OFFSET};
}

static bool is_among(instruction op, unsigned first, unsigned last)
{
    return op.code >= first && op.code <= last;
}

static unsigned char join(unsigned char a, unsigned char b)
{
    if (a == b || a == VMIN_HOLDS_NOTHING) return b;
    return a == VMIN_HOLDS_ANYTHING || b == VMIN_HOLDS_ANYTHING ? VMIN_HOLDS_ANYTHING
                                                                : VMIN_HOLDS_PLAIN;
}

static bool is_plain(unsigned char holding)
{
    return holding != VMIN_HOLDS_ANYTHING;
}

static bool is_allowed(const function *f, instruction op, const unsigned char *r)
{
    switch (op.code) {
    case GETTABLE: return r[op.b] == VMIN_HOLDS_STAND_IN || is_plain(r[op.c]);
    case SETTABLE: return r[op.a] == VMIN_HOLDS_NEW_TABLE && is_plain(r[op.b]);
    case SETI:
    case SETFIELD: return r[op.a] == VMIN_HOLDS_NEW_TABLE;
    case EQ: return is_plain(r[op.a]) && is_plain(r[op.b]);
    case EQK: return is_plain(r[op.a]) || !f->is_number[op.b];
    case EQI: return is_plain(r[op.a]);
    default:
        return is_among(op, MOVE, GETUPVAL) || is_among(op, GETTABUP, GETFIELD) ||
               is_among(op, NEWTABLE, LEN) || op.code == CLOSE || is_among(op, JMP, CLOSURE) ||
               op.code == EXTRAARG;
    }
}

/* For an instruction that may set register A alone: what that then holds. */
static unsigned char result_of(const function *f, instruction op, const unsigned char *r)
{
    if (op.code == MOVE) return r[op.b];
    if (op.code == TESTSET) return join(r[op.a], r[op.b]);
    if (op.code == GETUPVAL) return f->call->upvalues[op.b];
    if (op.code == NEWTABLE) return VMIN_HOLDS_NEW_TABLE;
    if (is_among(op, GETTABUP, GETFIELD)) return VMIN_HOLDS_ANYTHING;
    if (is_among(op, LOADI, LOADTRUE) || is_among(op, NOT, LEN) || op.code == CLOSURE)
        return VMIN_HOLDS_PLAIN;
    if (is_among(op, ADDI, SHLI) || is_among(op, UNM, BNOT)) return join(VMIN_HOLDS_PLAIN, r[op.b]);
    if (is_among(op, ADD, SHR)) return join(join(VMIN_HOLDS_PLAIN, r[op.b]), r[op.c]);
    return r[op.a];
}

/* A numeric `for` raises unless it gets plain numbers. */
static void execute(const function *f, instruction op, unsigned char *r)
{
    size_t first = op.a, count = 1;
    unsigned char holding = result_of(f, op, r);
    if (op.code == LOADNIL || is_among(op, FORLOOP, FORPREP)) {
        count = op.code == LOADNIL ? op.b + 1 : 4;
        holding = VMIN_HOLDS_PLAIN;
    } else if (op.code == SELF || op.code == CALL || op.code == TFORCALL) {
        first += op.code == TFORCALL ? 2 : 0;
        count = f->registers;
        holding = VMIN_HOLDS_ANYTHING;
    }
    for (size_t k = first; k < first + count && k < f->registers; k++) r[k] = holding;
}

static void flow(function *f, size_t place, const unsigned char *r)
{
    for (size_t k = 0; place < f->length && k < f->registers; k++) {
        unsigned char *held = f->states + place * f->registers + k;
        const unsigned char joined = join(*held, r[k]);
        f->has_changed |= joined != *held;
        *held = joined;
    }
}

/* Arithmetic skips the call of its metamethod, which changes no more than it does itself. */
static void flow_on(function *f, size_t next, instruction op, const unsigned char *r)
{
    if (op.code == JMP)
        flow(f, (size_t)((ptrdiff_t)next + op.jump), r);
    else if (!is_among(op, TAILCALL, RETURN1))
        flow(f, next, r);
    if (op.code == LFALSESKIP || is_among(op, EQ, TESTSET)) flow(f, next + 1, r);
    if (op.code == FORLOOP || op.code == TFORLOOP) flow(f, next - op.bx, r);
    if (op.code == FORPREP) flow(f, next + op.bx + 1, r);
    if (op.code == TFORPREP) flow(f, next + op.bx, r);
}

static bool follow(function *f)
{
    unsigned char r[VMIN_MOST_REGISTERS];
    memset(r, VMIN_HOLDS_ANYTHING, sizeof r);
    memcpy(r, f->call->arguments, f->parameters);
    flow(f, 0, r);
    while (f->has_changed) {
        f->has_changed = false;
        for (size_t place = 0; place < f->length; place++) {
            const instruction op = decode(f, place);
            memcpy(r, f->states + place * f->registers, f->registers);
            if (r[0] == VMIN_HOLDS_NOTHING) continue;
            if (!is_allowed(f, op, r)) return false;
            execute(f, op, r);
            flow_on(f, place + 1, op, r);
        }
    }
    return true;
}

vmin_error vmin_read_bytecode(vmin_context *context, const unsigned char *dump, size_t size,
                              const vmin_call_state *call, bool *is_transparent)
{
    stream from = {dump, dump + size, false};
    function f = {.call = call};
    *is_transparent = false;
    if (!take_header(&from) || !take_function(&from, &f)) return VMIN_OK;
    f.states = vmin_allocate(context, f.length * f.registers, sizeof *f.states);
    if (!f.states) return VMIN_ERROR_MEMORY;
    *is_transparent = follow(&f);
    vmin_free(f.states);
    return VMIN_OK;
}
