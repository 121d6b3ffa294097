/* Reads a Lua function's instructions, for anything that it could do with a traced value unseen. */
#ifndef VMIN_LUA_SUM_BYTECODE_H
#define VMIN_LUA_SUM_BYTECODE_H

#include "core/context.h"

/* What a register or an upvalue may hold. Only the last may be traced. */
typedef enum {
    VMIN_HOLDS_NOTHING,   /* yet: no path has reached the instruction */
    VMIN_HOLDS_STAND_IN,  /* x or the row, which see every key */
    VMIN_HOLDS_NEW_TABLE, /* that this call has made */
    VMIN_HOLDS_PLAIN,
    VMIN_HOLDS_ANYTHING
} vmin_holding;

enum { VMIN_MOST_REGISTERS = 256 };

/* How a call begins: a vmin_holding for each. */
typedef struct {
    unsigned char arguments[VMIN_MOST_REGISTERS], upvalues[VMIN_MOST_REGISTERS];
} vmin_call_state;

/* Whether, on every path, the function neither tests a traced value with `==`, nor uses one as the
 * key of an ordinary table, nor changes anything that outlasts it. What it calls is not looked
 * into, but no metamethod may be written in Lua. `dump` is from lua_dump, stripped. False too if
 * that is of a form that is not known. */
vmin_error vmin_read_bytecode(vmin_context *context, const unsigned char *dump, size_t size,
                              const vmin_call_state *call, bool *is_transparent);

#endif
