#include "lua/linear/system.h"

#include "lua/data/matrix.h"
#include "lua/fault.h"
#include "lua/stack.h"
#include "problems/quadratic/system.h"

#include <lauxlib.h>

static const char OPERATOR[] = "quadratic.operator"; /* a key of the anchor table */
static const char *const QUADRATIC_FIELDS[] = {"operator", "rhs", "start", "options", NULL};
static const char *const LINEAR_FIELDS[] = {"matrix", "rhs", "start", "size", "options", NULL};

/* The system as the user counts it. It is the owner_data of the vmin_system. */
typedef struct {
    vmin_host *host;
    size_t rows, columns;
    bool is_complex;
    const double *in; /* the product that an operator function is working on */
    double *out;
} shape;

static shape *shape_of(const vmin_host *host)
{
    return vmin_system_of(host->problem)->owner_data;
}

static void call_operator(lua_State *L, void *data)
{
    const shape *s = data;
    lua_getfield(L, VMIN_ANCHOR, OPERATOR);
    vmin_push_array(L, s->columns, s->is_complex, s->in);
    lua_call(L, 1, 1);
    vmin_copy_vector(L, lua_gettop(L), "operator(h)", s->rows, s->is_complex, s->out);
}

static vmin_error apply_operator(void *data, const double *in, double *out)
{
    shape *s = data;
    s->in = in;
    s->out = out;
    return vmin_host_call(s->host, call_operator, s);
}

static size_t inspect(lua_State *L, int index, const char *name, shape *s)
{
    bool is_complex = false;
    const size_t count = lua_isnil(L, index) ? 0 : vmin_inspect_vector(L, index, name, &is_complex);
    s->is_complex |= is_complex;
    return count;
}

static void measure(lua_State *L, bool least_squares, int matrix, int rhs, int start, shape *s)
{
    const char *name = least_squares ? "matrix" : "operator";
    const bool is_function = !least_squares && lua_isfunction(L, matrix);
    if (lua_isfunction(L, matrix) && least_squares)
        vmin_raise(L, "a `matrix` that is a function(i, k) needs `size`, which may be math.huge");
    if (!is_function) vmin_inspect_matrix(L, matrix, name, &s->rows, &s->columns, &s->is_complex);
    if (lua_isnil(L, rhs) && least_squares)
        vmin_raise_expected(L, rhs, "rhs", "an array of numbers");
    const size_t length = inspect(L, rhs, "rhs", s), start_length = inspect(L, start, "start", s);
    if (is_function) s->rows = s->columns = length ? length : start_length;
    if (s->rows == 0)
        vmin_raise(L, "an `operator` that is a function needs `rhs`, which gives the size");
    if (!least_squares && s->rows != s->columns)
        vmin_raise(L, "`operator` must be square, not %zu by %zu. vmin.linear takes any shape",
                   s->rows, s->columns);
    if (!lua_isnil(L, rhs) && length != s->rows)
        vmin_raise(L, "`rhs` must have %zu entries, one for each row of `%s`, not %zu", s->rows,
                   name, length);
}

static void require_symmetry(lua_State *L, const vmin_matrix *a, bool is_complex)
{
    size_t i = 0, k = 0;
    if (vmin_matrix_is_symmetric(a, &i, &k)) return;
    const char *advice = "To solve Ax = b with any matrix, use vmin.linear";
    if (is_complex)
        vmin_raise(L,
                   "`operator` must be Hermitian, the complex form of symmetric, but [%zu][%zu] is "
                   "not the conjugate of [%zu][%zu]. %s",
                   i / 2 + 1, k / 2 + 1, k / 2 + 1, i / 2 + 1, advice);
    vmin_raise(
        L, "`operator` must be symmetric, but [%zu][%zu] is %.10g and [%zu][%zu] is %.10g. %s",
        i + 1, k + 1, vmin_matrix_entry(a, i, k), k + 1, i + 1, vmin_matrix_entry(a, k, i), advice);
}

static void copy_vector(lua_State *L, vmin_host *host, int index, const char *name, size_t count,
                        double **x)
{
    const bool is_complex = shape_of(host)->is_complex;
    const vmin_space space = {&host->context, is_complex ? 2 * count : count};
    vmin_host_check(L, host, vmin_reserve(&space, x));
    if (!lua_isnil(L, index)) vmin_copy_vector(L, index, name, count, is_complex, *x);
}

void vmin_build_system(lua_State *L, vmin_host *host, bool least_squares, int matrix, int rhs,
                       int start)
{
    shape found = {.host = host};
    measure(L, least_squares, matrix, rhs, start, &found);
    if (host->problem) host->problem->operations->destroy(host->problem);
    host->problem = NULL;
    vmin_host_check(L, host, vmin_system_create(&host->context, &host->problem));
    vmin_system *system = vmin_system_of(host->problem);
    shape *s = system->owner_data = vmin_host_allocate(L, host, 1, sizeof *s);
    *s = found;
    host->is_complex = found.is_complex;
    system->release_owner_data = vmin_free;
    system->least_squares = least_squares;
    copy_vector(L, host, rhs, "rhs", s->rows, &system->rhs);
    if (!lua_isnil(L, start)) copy_vector(L, host, start, "start", s->columns, &system->start);
    if (lua_isfunction(L, matrix)) {
        system->matrix.rows = system->matrix.columns = s->is_complex ? 2 * s->rows : s->rows;
        system->product = (vmin_operator){apply_operator, s};
        vmin_function_place(L, matrix, host->problem->place.hessian);
        lua_pushvalue(L, matrix);
        lua_setfield(L, host->anchor, OPERATOR);
    } else {
        vmin_copy_matrix(L, &host->context, matrix, least_squares ? "matrix" : "operator",
                         s->is_complex, &system->matrix);
        if (!least_squares) require_symmetry(L, &system->matrix, s->is_complex);
    }
    vmin_host_check(L, host, vmin_system_prepare(host->problem));
}

static void build_from_fields(lua_State *L, vmin_host *host, int table, bool least_squares)
{
    const int top = lua_gettop(L);
    lua_getfield(L, table, least_squares ? "matrix" : "operator");
    lua_getfield(L, table, "rhs");
    lua_getfield(L, table, "start");
    vmin_build_system(L, host, least_squares, top + 1, top + 2, top + 3);
    lua_settop(L, top);
}

static void build_quadratic(lua_State *L, vmin_host *host, int table)
{
    vmin_check_keys(L, table, "field", QUADRATIC_FIELDS, 0);
    build_from_fields(L, host, table, false);
}

static void build_linear(lua_State *L, vmin_host *host, int table)
{
    vmin_check_keys(L, table, "field", LINEAR_FIELDS, 0);
    const bool sized = lua_getfield(L, table, "size") != LUA_TNIL;
    lua_pop(L, 1);
    if (sized)
        vmin_build_from_formulas(L, host, table);
    else
        build_from_fields(L, host, table, true);
}

static void push_vector(lua_State *L, vmin_host *host, const double *x)
{
    vmin_push_array(L, shape_of(host)->columns, shape_of(host)->is_complex, x);
}

static void read_vector(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    vmin_copy_vector(L, index, name, shape_of(host)->columns, shape_of(host)->is_complex, x);
}

static void add_residual(lua_State *L, vmin_host *host, const double *x, int result)
{
    double norm = 0;
    vmin_host_check(L, host, vmin_system_residual_norm(host->problem, x, &norm));
    vmin_set_number(L, result, "residual_norm", norm);
}

static const vmin_kind quadratic_kind = {.build = build_quadratic,
                                         .push_vector = push_vector,
                                         .read_vector = read_vector,
                                         .read_point = read_vector};
static const vmin_kind linear_kind = {.build = build_linear,
                                      .push_vector = push_vector,
                                      .read_vector = read_vector,
                                      .read_point = read_vector,
                                      .add_numbers = add_residual};

static int quadratic(lua_State *L)
{
    return vmin_mark_problem(L, "vmin.quadratic", QUADRATIC_FIELDS, &quadratic_kind);
}

static int linear(lua_State *L)
{
    return vmin_mark_problem(L, "vmin.linear", LINEAR_FIELDS, &linear_kind);
}

void vmin_open_systems(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"quadratic", quadratic}, {"linear", linear}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
