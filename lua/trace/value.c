#include "lua/trace/value.h"

#include "lua/fault.h"

#include <lauxlib.h>
#include <stdio.h>
#include <string.h>

/* The registry holds the tracer under this address, and the tracer holds the metatable. */
static const char TRACER_KEY = 0;

static const char ESCAPED[] = "a traced value reached another call of vmin, which cannot pass "
                              "derivatives back";

struct vmin_tracer {
    vmin_recording *innermost;
    uint64_t serials;
};

typedef struct {
    const vmin_tracer *tracer; /* tells it from other userdata, faster than its metatable would */
    uint64_t serial;
    double value;
    vmin_node node;
    bool has_value;
} traced_value;

static vmin_tracer *own_tracer(lua_State *L)
{
    return lua_touserdata(L, lua_upvalueindex(1));
}

static const traced_value *to_traced(lua_State *L, const vmin_tracer *tracer, int index)
{
    const traced_value *value = lua_touserdata(L, index);
    return value && lua_rawlen(L, index) == sizeof *value && value->tracer == tracer ? value : NULL;
}

/* NULL if it is finished. */
static vmin_recording *recording_of(const traced_value *value)
{
    vmin_recording *recording = value->tracer->innermost;
    while (recording && recording->serial != value->serial) recording = recording->outer;
    return recording;
}

static void spoil(lua_State *L, vmin_recording *recording, const char *why)
{
    if (recording->refusal[0]) return;
    vmin_push_caller(L);
    snprintf(recording->refusal, sizeof recording->refusal, "%s%s", lua_tostring(L, -1), why);
    lua_pop(L, 1);
}

void vmin_refuse(lua_State *L, vmin_recording *recording, const char *why)
{
    spoil(L, recording, why);
    vmin_raise(L, "%s", recording->refusal);
}

/* A value that is not of the innermost recording. */
static double read_stale(lua_State *L, const traced_value *value)
{
    vmin_recording *recording = recording_of(value);
    if (recording) vmin_refuse(L, recording, ESCAPED);
    if (!value->has_value)
        vmin_raise(L, "this value was kept from a call in which vmin traced the function, and it "
                      "holds no number. Do not keep a callback's numbers between calls");
    if (value->tracer->innermost) value->tracer->innermost->leaked = true;
    return value->value;
}

static vmin_scalar read_traced(lua_State *L, const traced_value *value)
{
    const vmin_recording *innermost = value->tracer->innermost;
    if (innermost && innermost->serial == value->serial)
        return (vmin_scalar){true, value->node, value->value};
    return vmin_plain_scalar(read_stale(L, value));
}

static void push_traced(lua_State *L, const vmin_recording *recording, vmin_scalar scalar,
                        int metatable)
{
    traced_value *value = lua_newuserdatauv(L, sizeof *value, 0);
    *value = (traced_value){recording->tracer, recording->serial, scalar.value, scalar.node,
                            recording->recorder->has_values};
    lua_pushvalue(L, metatable);
    lua_setmetatable(L, -2);
}

bool vmin_settle(lua_State *L, int index)
{
    const traced_value *value = to_traced(L, own_tracer(L), index);
    if (!value) return false;
    const vmin_scalar scalar = read_traced(L, value);
    if (scalar.traced) return true;
    index = lua_absindex(L, index);
    lua_pushnumber(L, scalar.value);
    lua_replace(L, index);
    return false;
}

static inline bool to_scalar(lua_State *L, const vmin_tracer *tracer, int index,
                             vmin_scalar *scalar)
{
    const traced_value *value = to_traced(L, tracer, index);
    int is_number = true;
    *scalar =
        value ? read_traced(L, value) : vmin_plain_scalar(lua_tonumberx(L, index, &is_number));
    return is_number;
}

vmin_scalar vmin_check_scalar(lua_State *L, int argument)
{
    vmin_scalar scalar;
    if (!to_scalar(L, own_tracer(L), argument, &scalar)) luaL_typeerror(L, argument, "number");
    return scalar;
}

void vmin_push_scalar(lua_State *L, vmin_scalar scalar)
{
    if (scalar.traced)
        push_traced(L, own_tracer(L)->innermost, scalar, lua_upvalueindex(2));
    else
        lua_pushnumber(L, scalar.value);
}

vmin_scalar vmin_apply(lua_State *L, vmin_opcode code, vmin_scalar a, vmin_scalar b)
{
    if (!a.traced && !b.traced) return vmin_plain_scalar(vmin_compute(code, a.value, b.value));
    if (code == VMIN_POWER && !b.traced && b.value == 2) code = VMIN_SQUARE, b = a;
    vmin_recording *recording = own_tracer(L)->innermost;
    return recording->recorder->apply(L, recording, code, a, b);
}

double vmin_decide(lua_State *L, vmin_opcode code, vmin_scalar a, vmin_scalar b)
{
    if (!a.traced && !b.traced) return vmin_compute(code, a.value, b.value);
    vmin_recording *recording = own_tracer(L)->innermost;
    return recording->recorder->decide(L, recording, code, a, b);
}

vmin_scalar vmin_floor(lua_State *L, vmin_scalar a)
{
    if (a.traced && own_tracer(L)->innermost->keeps_floor) return vmin_apply(L, VMIN_FLOOR, a, a);
    return vmin_plain_scalar(vmin_decide(L, VMIN_FLOOR, a, a));
}

typedef struct {
    const char *event;
    lua_CFunction function;
    vmin_opcode code;
} metamethod;

static const metamethod *own_metamethod(lua_State *L)
{
    return lua_touserdata(L, lua_upvalueindex(VMIN_TRACER_UPVALUES + 1));
}

static bool read_operands(lua_State *L, vmin_scalar *a, vmin_scalar *b)
{
    const vmin_tracer *tracer = own_tracer(L);
    return to_scalar(L, tracer, 1, a) && to_scalar(L, tracer, 2, b);
}

/* With a number in its place, the other operand's metamethod would have been called. */
static int defer(lua_State *L, const char *action)
{
    const int other = to_traced(L, own_tracer(L), 1) ? 2 : 1;
    vmin_settle(L, 3 - other);
    if (other == 1 || lua_isstring(L, 2) || !luaL_getmetafield(L, 2, own_metamethod(L)->event))
        vmin_raise(L, "attempt to %s a %s value", action, luaL_typename(L, other));
    lua_insert(L, 1);
    lua_call(L, 2, 1);
    return 1;
}

static int arithmetic(lua_State *L)
{
    vmin_scalar a, b;
    if (!read_operands(L, &a, &b)) return defer(L, "perform arithmetic on");
    vmin_push_scalar(L, vmin_apply(L, own_metamethod(L)->code, a, b));
    return 1;
}

static int floor_division(lua_State *L)
{
    vmin_scalar a, b;
    if (!read_operands(L, &a, &b)) return defer(L, "perform arithmetic on");
    vmin_push_scalar(L, vmin_floor(L, vmin_apply(L, VMIN_DIVIDE, a, b)));
    return 1;
}

static int comparison(lua_State *L)
{
    const vmin_opcode code = own_metamethod(L)->code;
    vmin_scalar a, b;
    /* Lua converts text for arithmetic only. */
    const bool numbers =
        lua_type(L, 1) != LUA_TSTRING && lua_type(L, 2) != LUA_TSTRING && read_operands(L, &a, &b);
    if (!numbers && code != VMIN_EQUAL) return defer(L, "compare a number with");
    lua_pushboolean(L, numbers && vmin_decide(L, code, a, b) != 0);
    return 1;
}

/* A tape gives the number, so that `print` works, and is then checked for what came back. */
static void reveal(lua_State *L, int index)
{
    if (!vmin_settle(L, index)) return;
    vmin_recording *recording = own_tracer(L)->innermost;
    if (!recording->recorder->has_values) vmin_refuse(L, recording, "a number is turned into text");
    recording->leaked = true;
    lua_pushnumber(L, vmin_check_scalar(L, index).value);
    lua_replace(L, index);
}

static int to_text(lua_State *L)
{
    reveal(L, 1);
    luaL_tolstring(L, 1, NULL);
    return 1;
}

static int concatenate(lua_State *L)
{
    reveal(L, 1);
    reveal(L, 2);
    lua_concat(L, 2);
    return 1;
}

static const metamethod METAMETHODS[] = {
    {"__add", arithmetic, VMIN_ADD},         {"__sub", arithmetic, VMIN_SUBTRACT},
    {"__mul", arithmetic, VMIN_MULTIPLY},    {"__div", arithmetic, VMIN_DIVIDE},
    {"__pow", arithmetic, VMIN_POWER},       {"__mod", arithmetic, VMIN_MODULO},
    {"__unm", arithmetic, VMIN_NEGATE},      {"__idiv", floor_division, VMIN_FLOOR},
    {"__lt", comparison, VMIN_LESS},         {"__le", comparison, VMIN_LESS_EQUAL},
    {"__eq", comparison, VMIN_EQUAL},        {"__tostring", to_text, VMIN_CONSTANT},
    {"__concat", concatenate, VMIN_CONSTANT}};

static void create_tracer(lua_State *L)
{
    vmin_tracer *tracer = lua_newuserdatauv(L, sizeof *tracer, 1);
    *tracer = (vmin_tracer){NULL, 0};
    lua_newtable(L);
    for (size_t k = 0; k < sizeof METAMETHODS / sizeof *METAMETHODS; k++) {
        lua_pushvalue(L, -2);
        lua_pushvalue(L, -2);
        lua_pushlightuserdata(L, (void *)&METAMETHODS[k]);
        lua_pushcclosure(L, METAMETHODS[k].function, VMIN_TRACER_UPVALUES + 1);
        lua_setfield(L, -2, METAMETHODS[k].event);
    }
    lua_pushliteral(L, "traced value");
    lua_setfield(L, -2, "__name");
    lua_setiuservalue(L, -2, 1);
    lua_pushvalue(L, -1);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &TRACER_KEY);
}

void vmin_push_tracer(lua_State *L)
{
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, &TRACER_KEY) == LUA_TNIL) {
        lua_pop(L, 1);
        create_tracer(L);
    }
    lua_getiuservalue(L, -1, 1);
}

bool vmin_to_number(lua_State *L, int index, double *number)
{
    const int type = lua_type(L, index);
    if (type == LUA_TNUMBER) *number = lua_tonumber(L, index);
    if (type != LUA_TUSERDATA) return type == LUA_TNUMBER;
    index = lua_absindex(L, index);
    vmin_push_tracer(L);
    const traced_value *value = to_traced(L, lua_touserdata(L, -2), index);
    lua_pop(L, 2);
    if (value) *number = read_stale(L, value);
    return value != NULL;
}

void vmin_push_argument(lua_State *L, const vmin_recording *recording, vmin_scalar argument)
{
    push_traced(L, recording, argument, VMIN_TRACED_METATABLE);
}

vmin_scalar vmin_read_result(lua_State *L, vmin_recording *recording, const char *place)
{
    vmin_scalar result;
    if (lua_type(L, -1) == LUA_TSTRING || !to_scalar(L, recording->tracer, -1, &result))
        vmin_raise(L, "%son traced values it gives %s", place, vmin_push_description(L, -1));
    return result;
}

typedef struct {
    vmin_recording *recording;
    vmin_protected *body;
} recorded_call;

static void begin_recording(lua_State *L, void *data)
{
    const recorded_call *call = data;
    vmin_push_tracer(L);
    vmin_tracer *tracer = lua_touserdata(L, -2);
    lua_remove(L, -2);
    call->recording->tracer = tracer;
    call->recording->outer = tracer->innermost;
    call->recording->serial = ++tracer->serials;
    tracer->innermost = call->recording;
    call->body(L, call->recording);
}

vmin_error vmin_record(vmin_host *host, vmin_recording *recording, vmin_protected *body)
{
    recorded_call call = {recording, body};
    recording->tracer = NULL;
    const vmin_error error = vmin_host_call(host, begin_recording, &call);
    if (recording->tracer) recording->tracer->innermost = recording->outer;
    if (error == VMIN_ERROR_MEMORY || recording->error == VMIN_ERROR_MEMORY)
        return VMIN_ERROR_MEMORY;
    /* Solves that nest without end would try again at each level, for a time that doubles. */
    if (error && strstr(host->context.message, "C stack overflow")) return error;
    if (error && !recording->refusal[0])
        snprintf(recording->refusal, sizeof recording->refusal, "%.*s", VMIN_NOTE_SIZE - 1,
                 host->context.message);
    return VMIN_OK;
}
