/* Traced numbers: userdata that stand for the arguments of a call, and record what is done to them.
 *
 * A recording lasts for one protected call, so recordings nest. Only the innermost may be added to.
 * A value from a tape that is finished acts as the number that it had. */
#ifndef VMIN_LUA_TRACE_VALUE_H
#define VMIN_LUA_TRACE_VALUE_H

#include "lua/host.h"
#include "problems/kernel/operation.h"

/* What one Lua state knows of its recordings. */
typedef struct vmin_tracer vmin_tracer;
typedef struct vmin_recording vmin_recording;

/* A node of the innermost recording, or a plain number. */
typedef struct {
    bool traced;
    vmin_node node;
    double value; /* NaN for a node of a graph */
} vmin_scalar;

/* Each gets at least one traced operand, and may raise. */
typedef struct {
    /* A unary operation gets its operand twice. */
    vmin_scalar (*apply)(lua_State *L, vmin_recording *recording, vmin_opcode code, vmin_scalar a,
                         vmin_scalar b);
    /* Gives the script a plain number for a comparison or for VMIN_FLOOR. */
    double (*decide)(lua_State *L, vmin_recording *recording, vmin_opcode code, vmin_scalar a,
                     vmin_scalar b);
    bool has_values;
} vmin_recorder;

/* A tape or a graph puts this first in its own struct, and sets `recorder`. */
struct vmin_recording {
    const vmin_recorder *recorder;
    vmin_tracer *tracer;
    vmin_recording *outer;
    uint64_t serial;
    bool keeps_floor;             /* a floor stays traced, and is not decided */
    bool leaked;                  /* a value was turned into text, or came from an earlier call */
    vmin_error error;             /* VMIN_ERROR_MEMORY if that is why it was refused */
    char refusal[VMIN_NOTE_SIZE]; /* why it failed, even if the script caught the error */
};

/* Where a recording's body finds the metatable of traced values. */
enum { VMIN_TRACED_METATABLE = VMIN_ANCHOR + 1 };

/* Runs `body`, with the recording as its data, as vmin_host_call does. An error that it raises
 * becomes the refusal, and only a lack of memory or of C stack is returned. */
vmin_error vmin_record(vmin_host *host, vmin_recording *recording, vmin_protected *body);

/* Sets the refusal, with the script's place, and raises it. */
void vmin_refuse(lua_State *L, vmin_recording *recording, const char *why) VMIN_NORETURN;

/* For a recording's body: pushes an argument, and reads the result on top of the stack. */
void vmin_push_argument(lua_State *L, const vmin_recording *recording, vmin_scalar argument);
vmin_scalar vmin_read_result(lua_State *L, vmin_recording *recording, const char *place);

/* Reads what a plain call gave: a number, or a value from a finished tape. Nothing else passes. A
 * value of a recording that is still under way spoils that recording. */
bool vmin_to_number(lua_State *L, int index, double *number);

/* The rest is for C functions whose first upvalues are the two that this pushes. */
enum { VMIN_TRACER_UPVALUES = 2 };
void vmin_push_tracer(lua_State *L);

/* Whether the value is traced. One from a finished tape is replaced by its number, and is not. */
bool vmin_settle(lua_State *L, int index);

/* An argument, which may be traced, a number, or a string that holds one. */
vmin_scalar vmin_check_scalar(lua_State *L, int argument);
void vmin_push_scalar(lua_State *L, vmin_scalar scalar);

/* These take plain operands too. vmin_decide is for comparisons and VMIN_FLOOR. */
vmin_scalar vmin_apply(lua_State *L, vmin_opcode code, vmin_scalar a, vmin_scalar b);
double vmin_decide(lua_State *L, vmin_opcode code, vmin_scalar a, vmin_scalar b);

/* The floor: a plain number, unless the recording keeps it traced. */
vmin_scalar vmin_floor(lua_State *L, vmin_scalar a);

static inline vmin_scalar vmin_plain_scalar(double value)
{
    return (vmin_scalar){.value = value};
}

/* math.c: adds `math` and `dot` to the module, which is on top of the stack. */
void vmin_open_math(lua_State *L);

/* Whether a function of vmin's is math.type, which takes a traced integer for a float. */
bool vmin_is_math_type(lua_State *L, int index);

#endif
