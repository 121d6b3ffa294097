#include "lua/sum/witness.h"

#include "lua/guard.h"
#include "lua/kind.h"
#include "lua/library.h"
#include "lua/sum/bytecode.h"
#include "lua/trace/value.h"

#include <string.h>

/* The registry holds the witness under this address, since a hook has no data of its own. */
static const char WITNESS_KEY = 0;

/* In bytes of a function, and in calls of those written in Lua. */
enum { LONGEST_DUMP = 1 << 16, MOST_CALLS = 10000, PERIOD = 1000 };

typedef struct {
    vmin_lua_sum *s;
    bool attends, is_transparent;
    vmin_error error;
    size_t calls, size;
    unsigned char dump[LONGEST_DUMP];
} witness;

static witness *find_witness(lua_State *L)
{
    lua_rawgetp(L, LUA_REGISTRYINDEX, &WITNESS_KEY);
    witness *w = lua_touserdata(L, -1);
    lua_pop(L, 1);
    return w;
}

static void set_witness(lua_State *L, void *data)
{
    lua_pushlightuserdata(L, data);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &WITNESS_KEY);
}

static int write_dump(lua_State *L, const void *bytes, size_t count, void *data)
{
    witness *w = data;
    (void)L;
    if (count > LONGEST_DUMP - w->size) return 1;
    if (count > 0) memcpy(w->dump + w->size, bytes, count);
    w->size += count;
    return 0;
}

/* Whether the function on top of the stack is one of vmin's that take traced values. */
static bool takes_traced(lua_State *L)
{
    const int top = lua_gettop(L);
    vmin_push_tracer(L);
    const bool takes = lua_getupvalue(L, top, 1) && lua_rawequal(L, -1, top + 1);
    lua_settop(L, top);
    return takes;
}

/* Pops the value. Arithmetic on a table with a metatable may give a traced value. */
static unsigned char classify(lua_State *L, const witness *w)
{
    const int top = lua_gettop(L);
    const bool is_object =
        lua_isuserdata(L, top) || (lua_istable(L, top) && lua_getmetatable(L, top));
    vmin_holding holding = is_object ? VMIN_HOLDS_ANYTHING : VMIN_HOLDS_PLAIN;
    if (vmin_is_stand_in(L, w->s, top)) holding = VMIN_HOLDS_STAND_IN;
    lua_settop(L, top - 1);
    return (unsigned char)holding;
}

/* No function that passes can set an upvalue, so they stay as they are for the whole call. */
static bool is_transparent_lua(lua_State *L, lua_Debug *frame, witness *w)
{
    vmin_call_state call = {{0}, {0}};
    bool is_transparent = false;
    w->size = 0;
    if (++w->calls > MOST_CALLS || strcmp(frame->namewhat, "metamethod") == 0 ||
        lua_dump(L, write_dump, w, true) != 0)
        return false;
    for (int k = 0; k < frame->nparams; k++)
        call.arguments[k] = lua_getlocal(L, frame, k + 1) ? classify(L, w) : VMIN_HOLDS_ANYTHING;
    for (int k = 0; k < frame->nups; k++)
        call.upvalues[k] = lua_getupvalue(L, -1, k + 1) ? classify(L, w) : VMIN_HOLDS_ANYTHING;
    w->error = vmin_read_bytecode(&w->s->host->context, w->dump, w->size, &call, &is_transparent);
    return is_transparent;
}

/* Whether it is `pairs`, `ipairs`, or what that gives. `next` would find a stand-in empty. */
static bool is_iterator(lua_State *L)
{
    const lua_CFunction called = lua_tocfunction(L, -1);
    vmin_push_basic(L, "pairs");
    vmin_push_basic(L, "ipairs");
    if (called == lua_tocfunction(L, -1) || called == lua_tocfunction(L, -2)) return true;
    if (!lua_iscfunction(L, -1)) return false;
    lua_newtable(L);
    return lua_pcall(L, 1, 1, 0) == LUA_OK && called == lua_tocfunction(L, -1);
}

/* A trace drops the first argument of max(-math.huge, a), which Lua gives if `a` is NaN. */
static bool is_transparent_c(lua_State *L, lua_Debug *frame)
{
    if (!takes_traced(L)) return is_iterator(L);
    return !vmin_is_math_type(L, -1) && !(lua_getlocal(L, frame, 1) && isinf(lua_tonumber(L, -1)));
}

static void on_event(lua_State *L, lua_Debug *frame)
{
    witness *w = find_witness(L);
    if (!w) {
        lua_sethook(L, NULL, 0, 0); /* a coroutine inherited the hook, and outlived the trace */
    } else if (frame->event == LUA_HOOKCOUNT) {
        vmin_guard_check(L);
    } else if (w->attends && w->is_transparent) {
        w->is_transparent = false; /* in case of an error */
        lua_getinfo(L, "fnu", frame);
        w->is_transparent =
            lua_iscfunction(L, -1) ? is_transparent_c(L, frame) : is_transparent_lua(L, frame, w);
    }
}

void vmin_witness_attend(lua_State *L, bool attends)
{
    witness *w = find_witness(L);
    if (!w) return;
    w->attends = attends;
    w->is_transparent &= lua_gethook(L) == on_event;
}

static vmin_error observe(lua_State *L, vmin_error (*trace)(void *data), void *data)
{
    const vmin_hook before = vmin_get_hook(L);
    lua_sethook(L, on_event, LUA_MASKCALL | LUA_MASKCOUNT, PERIOD);
    const vmin_error error = trace(data);
    /* A signal handler may have set another hook meanwhile. */
    if (lua_gethook(L) == on_event) vmin_set_hook(L, before);
    set_witness(L, NULL); /* the key exists, so this cannot raise */
    return error;
}

vmin_error vmin_witness_trace(vmin_lua_sum *s, vmin_error (*trace)(void *data), void *data,
                              bool *is_transparent)
{
    lua_State *L = s->host->L;
    *is_transparent = false;
    if (vmin_has_foreign_hook(L) || find_witness(L)) return trace(data);
    witness *w = vmin_allocate(&s->host->context, 1, sizeof *w);
    if (!w) return VMIN_ERROR_MEMORY;
    w->s = s;
    w->is_transparent = true;
    vmin_error error = vmin_host_call(s->host, set_witness, w);
    if (!error) error = observe(L, trace, data);
    if (!error) error = w->error;
    *is_transparent = w->is_transparent;
    vmin_free(w);
    return error;
}
