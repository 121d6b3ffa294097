/* vmin.math and vmin.dot. Plain arguments go to Lua's own functions, so the results are theirs. */
#include "lua/fault.h"
#include "lua/trace/value.h"

#include <lauxlib.h>
#include <lualib.h>

static const double PI = 3.141592653589793238462643383279502884;

typedef struct {
    const char *name;
    lua_CFunction traced; /* for traced arguments, and for plain ones if Lua has no such function */
    vmin_opcode code;
    bool is_ours; /* present even if Lua's library lacks it */
} math_function;

enum { ROW = VMIN_TRACER_UPVALUES + 1, STOCK };

static const math_function *own_row(lua_State *L)
{
    return lua_touserdata(L, lua_upvalueindex(ROW));
}

/* Lua's own functions have no upvalues, so they can run in this frame. */
static int call_stock(lua_State *L)
{
    const lua_CFunction stock = lua_tocfunction(L, lua_upvalueindex(STOCK));
    return stock ? stock(L) : own_row(L)->traced(L);
}

static int dispatch(lua_State *L)
{
    bool traced = false;
    for (int k = lua_gettop(L); k > 0; k--)
        if (lua_type(L, k) == LUA_TUSERDATA) traced |= vmin_settle(L, k);
    return traced ? own_row(L)->traced(L) : call_stock(L);
}

static int give(lua_State *L, vmin_opcode code, vmin_scalar a, vmin_scalar b)
{
    vmin_push_scalar(L, vmin_apply(L, code, a, b));
    return 1;
}

static int unary(lua_State *L)
{
    const vmin_scalar a = vmin_check_scalar(L, 1);
    return give(L, own_row(L)->code, a, a);
}

static int binary(lua_State *L)
{
    const vmin_scalar a = vmin_check_scalar(L, 1);
    return give(L, own_row(L)->code, a, vmin_check_scalar(L, 2));
}

static int extreme(lua_State *L)
{
    for (int k = 1; k <= lua_gettop(L); k++)
        if (lua_type(L, k) == LUA_TSTRING) vmin_raise(L, "attempt to compare a number with text");
    vmin_scalar best = vmin_check_scalar(L, 1);
    for (int k = 2; k <= lua_gettop(L); k++) {
        const vmin_scalar next = vmin_check_scalar(L, k);
        /* An infinite bound is no bound, and would make an interval invalid. */
        const double no_bound = own_row(L)->code == VMIN_MAX ? -INFINITY : INFINITY;
        if (!best.traced && best.value == no_bound)
            best = next;
        else if (next.traced || next.value != no_bound)
            best = vmin_apply(L, own_row(L)->code, best, next);
    }
    vmin_push_scalar(L, best);
    return 1;
}

static int logarithm(lua_State *L)
{
    const vmin_scalar a = vmin_check_scalar(L, 1);
    if (lua_isnoneornil(L, 2)) return give(L, VMIN_LOG, a, a);
    const vmin_scalar base = vmin_check_scalar(L, 2);
    if (!base.traced && base.value == 2) return give(L, VMIN_LOG2, a, a);
    if (!base.traced && base.value == 10) return give(L, VMIN_LOG10, a, a);
    const vmin_scalar above = vmin_apply(L, VMIN_LOG, a, a);
    return give(L, VMIN_DIVIDE, above, vmin_apply(L, VMIN_LOG, base, base));
}

static int arctangent(lua_State *L)
{
    const vmin_scalar y = vmin_check_scalar(L, 1);
    return give(L, VMIN_ATAN2, y,
                lua_isnoneornil(L, 2) ? vmin_plain_scalar(1) : vmin_check_scalar(L, 2));
}

static int degrees(lua_State *L)
{
    return give(L, VMIN_MULTIPLY, vmin_check_scalar(L, 1), vmin_plain_scalar(180 / PI));
}

static int radians(lua_State *L)
{
    return give(L, VMIN_MULTIPLY, vmin_check_scalar(L, 1), vmin_plain_scalar(PI / 180));
}

static vmin_scalar round_towards(lua_State *L, vmin_scalar a, bool up)
{
    if (up) a = vmin_apply(L, VMIN_NEGATE, a, a);
    const vmin_scalar below = vmin_floor(L, a);
    return up ? vmin_apply(L, VMIN_NEGATE, below, below) : below;
}

/* Lua's function, given a whole number, chooses between an integer and a float. */
static int give_whole(lua_State *L, vmin_scalar whole)
{
    lua_settop(L, 0);
    vmin_push_scalar(L, whole);
    return whole.traced ? 1 : call_stock(L);
}

static int round_down(lua_State *L)
{
    return give_whole(L, round_towards(L, vmin_check_scalar(L, 1), false));
}

static int round_up(lua_State *L)
{
    return give_whole(L, round_towards(L, vmin_check_scalar(L, 1), true));
}

static int whole_and_fraction(lua_State *L)
{
    const vmin_scalar a = vmin_check_scalar(L, 1);
    const vmin_scalar whole =
        round_towards(L, a, vmin_decide(L, VMIN_LESS, a, vmin_plain_scalar(0)) != 0);
    lua_pop(L, give_whole(L, whole) - 1);
    return 1 + give(L, VMIN_SUBTRACT, a, whole);
}

static int subtype(lua_State *L)
{
    lua_pushliteral(L, "float");
    return 1;
}

static int untraceable(lua_State *L)
{
    vmin_raise(L, "math.%s needs a plain number", own_row(L)->name);
}

static const math_function FUNCTIONS[] = {
    {"abs", unary, VMIN_ABS, false},
    {"sqrt", unary, VMIN_SQRT, false},
    {"exp", unary, VMIN_EXP, false},
    {"log", logarithm, VMIN_LOG, false},
    {"sin", unary, VMIN_SIN, false},
    {"cos", unary, VMIN_COS, false},
    {"tan", unary, VMIN_TAN, false},
    {"asin", unary, VMIN_ASIN, false},
    {"acos", unary, VMIN_ACOS, false},
    {"atan", arctangent, VMIN_ATAN2, false},
    {"min", extreme, VMIN_MIN, false},
    {"max", extreme, VMIN_MAX, false},
    {"fmod", binary, VMIN_FMOD, false},
    {"deg", degrees, VMIN_MULTIPLY, false},
    {"rad", radians, VMIN_MULTIPLY, false},
    {"floor", round_down, VMIN_FLOOR, false},
    {"ceil", round_up, VMIN_FLOOR, false},
    {"modf", whole_and_fraction, VMIN_FLOOR, false},
    {"type", subtype, VMIN_CONSTANT, false},
    {"tointeger", untraceable, VMIN_CONSTANT, false},
    {"ult", untraceable, VMIN_CONSTANT, false},
    {"sinh", unary, VMIN_SINH, true},
    {"cosh", unary, VMIN_COSH, true},
    {"tanh", unary, VMIN_TANH, true},
    {"log1p", unary, VMIN_LOG1P, true},
    {"expm1", unary, VMIN_EXPM1, true},
    {"hypot", binary, VMIN_HYPOT, true},
    {"erf", unary, VMIN_ERF, true},
    /* Only in a Lua that was built for compatibility with 5.3. */
    {"atan2", arctangent, VMIN_ATAN2, false},
    {"log10", unary, VMIN_LOG10, false},
    {"pow", binary, VMIN_POWER, false},
};

bool vmin_is_math_type(lua_State *L, int index)
{
    if (lua_tocfunction(L, index) != dispatch) return false;
    lua_getupvalue(L, index, ROW);
    const math_function *row = lua_touserdata(L, -1);
    lua_pop(L, 1);
    return row->traced == subtype;
}

static int dot(lua_State *L)
{
    for (int array = 1; array <= 2; array++)
        if (!lua_istable(L, array))
            vmin_raise(L, "vmin.dot needs two arrays, but argument %d is %s", array,
                       vmin_push_description(L, array));
    const lua_Integer length = luaL_len(L, 1), other = luaL_len(L, 2);
    if (length != other)
        vmin_raise(L, "vmin.dot needs arrays of one length, not %lld and %lld", (long long)length,
                   (long long)other);
    lua_settop(L, 2);
    if (length <= 0) lua_pushinteger(L, 0);
    for (lua_Integer k = 1; k <= length; k++) {
        for (int array = 1; array <= 2; array++)
            if (lua_geti(L, array, k) != LUA_TNUMBER && !vmin_settle(L, -1) &&
                lua_type(L, -1) != LUA_TNUMBER)
                vmin_raise(L, "vmin.dot needs numbers, but entry %lld of argument %d is %s",
                           (long long)k, array, vmin_push_description(L, -1));
        lua_arith(L, LUA_OPMUL);
        if (k > 1) lua_arith(L, LUA_OPADD);
    }
    return 1;
}

/* Replaces a function in the table on top of the stack. */
static void wrap(lua_State *L, const math_function *row)
{
    const int library = lua_gettop(L);
    vmin_push_tracer(L);
    lua_pushlightuserdata(L, (void *)row);
    if (lua_getfield(L, library, row->name) != LUA_TNIL || row->is_ours) {
        lua_pushcclosure(L, dispatch, STOCK);
        lua_setfield(L, library, row->name);
    }
    lua_settop(L, library);
}

/* One generator serves both libraries, so that seeding either seeds both. */
static void share_generator(lua_State *L)
{
    static const char *const NAMES[] = {"random", "randomseed"};
    const int library = lua_gettop(L);
    if (lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE) == LUA_TTABLE &&
        lua_getfield(L, -1, LUA_MATHLIBNAME) == LUA_TTABLE)
        for (int k = 0; k < 2 && lua_getfield(L, library + 2, NAMES[k]) == LUA_TFUNCTION; k++)
            lua_setfield(L, library, NAMES[k]);
    lua_settop(L, library);
}

void vmin_open_math(lua_State *L)
{
    lua_pushcfunction(L, luaopen_math);
    lua_call(L, 0, 1);
    for (size_t k = 0; k < sizeof FUNCTIONS / sizeof *FUNCTIONS; k++) wrap(L, &FUNCTIONS[k]);
    share_generator(L);
    lua_setfield(L, -2, "math");
    vmin_push_tracer(L);
    lua_pushcclosure(L, dot, VMIN_TRACER_UPVALUES);
    lua_setfield(L, -2, "dot");
}
