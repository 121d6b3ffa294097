/* The solution of a Fredholm equation as a Lua function of x. */
#include "lua/fredholm/call.h"

#include "lua/fault.h"
#include "lua/integral/point.h"
#include "lua/stack.h"
#include "problems/fredholm/transform.h"

#include <float.h>
#include <lauxlib.h>
#include <math.h>
#include <string.h>

enum { SOLUTION = 1, KERNEL, RHS };
enum { WITNESSES = 4 };

/* A userdata. It and the user's functions are the upvalues. */
typedef struct {
    vmin_quadrature rule;
    double lambda;
    /* The interpolant calls the user's functions, whose variables may have changed since the solve.
     * These are what the kernel and the right-hand side gave then, at a few nodes. */
    double witnesses[WITNESSES][2];
    double values[];
} solution;

typedef struct {
    lua_State *L;
    int dimension;
    int kernel, rhs; /* indices */
} functions;

/* A result that is no number is NaN. */
static double call_on_points(const functions *user, int function, const double *x, const double *y)
{
    lua_State *L = user->L;
    lua_pushvalue(L, function);
    if (lua_isfunction(L, -1)) {
        vmin_push_point(L, user->dimension, x);
        if (y) vmin_push_point(L, user->dimension, y);
        lua_call(L, y ? 2 : 1, 1);
    }
    const double value = vmin_number_or_nan(L, -1);
    lua_pop(L, 1);
    return value;
}

static vmin_error call_kernel(void *data, const double *x, const double *y, double *value)
{
    const functions *user = data;
    *value = call_on_points(user, user->kernel, x, y);
    return VMIN_OK;
}

static void take_witness(const functions *user, const vmin_quadrature *rule, size_t which,
                         double witness[2])
{
    const size_t node = (2 * which + 1) * (rule->count - 1) / (2 * (size_t)WITNESSES);
    double x[VMIN_AXES], y[VMIN_AXES];
    vmin_quadrature_node(rule, node + which % 2, x);
    vmin_quadrature_node(rule, node + 1 - which % 2, y);
    witness[0] = call_on_points(user, user->kernel, x, y);
    witness[1] = call_on_points(user, user->rhs, x, NULL);
}

static bool is_unchanged(const functions *user, const solution *u)
{
    for (size_t which = 0; which < WITNESSES; which++) {
        double now[2];
        take_witness(user, &u->rule, which, now);
        if (now[0] != u->witnesses[which][0] || now[1] != u->witnesses[which][1]) return false;
    }
    return true;
}

/* A point that is outside by no more than rounding is moved in. */
static void read_point_within(lua_State *L, const vmin_grid *grid, double x[VMIN_AXES])
{
    vmin_read_solution_point(L, grid->dimension, x);
    for (int axis = 0; axis < grid->dimension; axis++) {
        const double low = grid->low[axis], high = grid->high[axis];
        const double given = x[axis];
        x[axis] = fmin(fmax(given, low), high);
        if (!(fabs(given - x[axis]) <= 1e-10 * (high - low) + 8 * DBL_EPSILON * fabs(x[axis])))
            vmin_raise(L,
                       "%.12g is outside the solution's domain, in which x%s runs from %.12g to "
                       "%.12g",
                       given, grid->dimension == 1 ? "" : lua_pushfstring(L, "[%d]", axis + 1), low,
                       high);
    }
}

/* Where Nystrom's formula gives nothing, as at a 0/0 on the boundary, the polynomial serves. */
static int evaluate(lua_State *L)
{
    const solution *u = lua_touserdata(L, lua_upvalueindex(SOLUTION));
    functions user = {L, u->rule.grid.dimension, lua_upvalueindex(KERNEL), lua_upvalueindex(RHS)};
    const vmin_kernel_source source = {.call = call_kernel, .data = &user};
    double x[VMIN_AXES] = {0}, value = NAN, integral;
    read_point_within(L, &u->rule.grid, x);
    if (isfinite(u->lambda) && is_unchanged(&user, u) &&
        vmin_kernel_transform(&source, &u->rule, u->values, x, &integral) == VMIN_OK)
        value = call_on_points(&user, user.rhs, x, NULL) + u->lambda * integral;
    lua_pushnumber(L, isnan(value) ? vmin_quadrature_value(&u->rule, u->values, x) : value);
    return 1;
}

void vmin_push_nystrom_interpolant(lua_State *L, vmin_host *host, const double *values,
                                   double lambda)
{
    const vmin_equation *equation = vmin_equation_of(host->problem);
    const vmin_field *rhs = &equation->definition.rhs;
    const size_t bytes = equation->rule.count * sizeof *values;
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    solution *u = lua_newuserdatauv(L, sizeof *u + bytes, 0);
    u->rule = equation->rule;
    u->lambda = lambda;
    memcpy(u->values, values, bytes);
    lua_rawgetp(L, host->anchor, equation->definition.kernel.data);
    if (rhs->call)
        lua_rawgetp(L, host->anchor, rhs->data);
    else
        lua_pushnumber(L, rhs->constant);
    const functions user = {L, u->rule.grid.dimension, lua_gettop(L) - 1, lua_gettop(L)};
    for (size_t which = 0; which < WITNESSES; which++)
        take_witness(&user, &u->rule, which, u->witnesses[which]);
    lua_pushcclosure(L, evaluate, RHS);
}
