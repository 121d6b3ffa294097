/* vmin.eigen: from its table to a problem, and from the answer back to Lua. */
#include "lua/linear/eigen.h"

#include "core/method/method.h"
#include "lua/data/matrix.h"
#include "lua/fault.h"
#include "lua/fredholm/call.h"
#include "lua/fredholm/fredholm.h"
#include "lua/integral/interpolant.h"
#include "lua/memory.h"
#include "lua/options.h"
#include "lua/stack.h"
#include "problems/eigen/eigen.h"
#include "problems/element/integral.h"
#include "problems/quadratic/system.h"

#include <lauxlib.h>

/* For each entry of the block: the search's basis and its images, and the solver's vectors. */
enum { LEAST_BYTES = 10 * sizeof(double) };

static const char TYPE_NAME[] = "vmin.eigen";
static const char INNER_KIND[] = "eigen.kind"; /* a key of the anchor table */
static const char OF_A_SECTION[] =
    "these are the eigenvalues of one section, which the infinite system in `of` need not share. "
    "Give it a finite `size`, and compare several";
static const char *const FIELDS[] = {"of", "count", "options", NULL};

static bool is_infinite_system(lua_State *L, int table)
{
    if (!vmin_is_table_of_type(L, table, "vmin.linear")) return false;
    lua_getfield(L, table, "size");
    const bool is_infinite = lua_tonumber(L, -1) == INFINITY;
    lua_pop(L, 1);
    return is_infinite;
}

/* Checks the table, leaves `of` on the stack and returns `count`. */
static size_t read_fields(lua_State *L, int table)
{
    vmin_check_keys(L, table, "field", FIELDS, 0);
    const lua_Integer count =
        lua_getfield(L, table, "count") == LUA_TNIL ? 1 : vmin_to_whole(L, -1);
    if (count < 1) vmin_raise_expected(L, -1, "count", "a whole number, 1 or more");
    if (lua_getfield(L, table, "of") != LUA_TTABLE)
        vmin_raise_expected(L, -1, "of", "a problem, such as vmin.quadratic { operator = A }");
    if (vmin_is_table_of_type(L, -1, TYPE_NAME))
        vmin_raise(L, "`of` must be the problem whose eigenvalues are wanted, not a vmin.eigen");
    return (size_t)count;
}

static vmin_error open_kernel(lua_State *L, vmin_host *host, int of, vmin_pencil **pencil)
{
    if (!vmin_build_kernel_operator(L, host, of))
        vmin_raise(L, "the kernel in `of` must be symmetric, K(x, y) = K(y, x): otherwise its "
                      "eigenvalues may be complex, and they minimise no Rayleigh quotient");
    return vmin_pencil_of_kernel(host->problem, &vmin_system_of(host->problem)->matrix, pencil);
}

/* Builds the inner problem as host->problem, and then its pencil, which takes it over. */
static vmin_error open_pencil(lua_State *L, vmin_host *host, int of, vmin_pencil **pencil)
{
    const vmin_kind *kind = vmin_kind_of(L, of);
    lua_pushlightuserdata(L, (void *)kind);
    lua_setfield(L, host->anchor, INNER_KIND);
    if (kind == &vmin_fredholm_kind) return open_kernel(L, host, of, pencil);
    kind->build(L, host, of);
    if (vmin_is_table_of_type(L, of, "vmin.integral"))
        return vmin_pencil_of_integral(host->problem, pencil);
    const vmin_matrix *a = vmin_is_table_of_type(L, of, "vmin.quadratic")
                               ? &vmin_system_of(host->problem)->matrix
                               : NULL;
    return vmin_pencil_of_vector(host->problem, a && a->value ? a : NULL, pencil);
}

static vmin_eigen_start choose_start(const vmin_setup *setup)
{
    const vmin_options *options = &setup->options;
    if (setup->resumes) return VMIN_EIGEN_RANDOM;
    if (options->method == 0) return VMIN_EIGEN_SURVEYED;
    return vmin_method_at(options->method)->needs_monotone ? VMIN_EIGEN_NEAR : VMIN_EIGEN_RANDOM;
}

static void build(lua_State *L, vmin_host *host, int table)
{
    /* The host is the first member of its setup, whose options have been read. */
    const vmin_setup *setup = (const vmin_setup *)host;
    const size_t count = read_fields(L, lua_absindex(L, table));
    const char *doubt = is_infinite_system(L, -1) ? OF_A_SECTION : NULL;
    vmin_pencil *pencil = NULL;
    vmin_host_check(L, host, open_pencil(L, host, lua_gettop(L), &pencil));
    const size_t parts = host->is_complex ? 2 : 1, unknowns = host->problem->unknowns / parts;
    if (count > unknowns) {
        host->problem = NULL;
        pencil->operations->destroy(pencil);
        vmin_raise(L, "`count` is %zu, but `of` has only %zu unknown%s, and as many eigenvalues",
                   count, unknowns, unknowns == 1 ? "" : "s");
    }
    const vmin_eigen_request request = {parts * count, host->tolerance, choose_start(setup), doubt};
    vmin_host_check(L, host, vmin_eigen_create(pencil, request, &host->problem));
    vmin_check_room(L, (double)host->problem->space.size * LEAST_BYTES, "Ask for fewer",
                    "`count` is %zu, so the search needs at least", count);
}

static size_t entries_of(const vmin_host *host)
{
    return host->problem->space.size / (host->is_complex ? 2 : 1);
}

static void push_vector(lua_State *L, vmin_host *host, const double *x)
{
    vmin_push_array(L, entries_of(host), host->is_complex, x);
}

static void read_vector(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    vmin_copy_vector(L, index, name, entries_of(host), host->is_complex, x);
}

static void read_point(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    read_vector(L, host, index, name, x);
    host->problem->operations->fix(host->problem, false, x);
}

static void add_eigenvalues(lua_State *L, vmin_host *host, const double *x, int result)
{
    const bool is_kernel = vmin_eigen_pencil(host->problem)->by_size;
    vmin_eigenpairs pairs;
    vmin_host_check(L, host, vmin_eigen_pairs(host->problem, x, host->is_complex, &pairs));
    lua_newtable(L);
    for (size_t j = 0; j < pairs.count; j++) {
        lua_pushnumber(L, is_kernel ? 1 / pairs.values[j] : pairs.values[j]);
        lua_rawseti(L, -2, (lua_Integer)j + 1);
    }
    lua_setfield(L, result, "eigenvalues");
}

/* Sets *inner to the host as the kind of `of` knows it, and gives that kind. */
static const vmin_kind *enter_inner(lua_State *L, const vmin_host *host, vmin_host *inner)
{
    lua_getfield(L, host->anchor, INNER_KIND);
    const vmin_kind *kind = lua_touserdata(L, -1);
    lua_pop(L, 1);
    *inner = *host;
    inner->problem = vmin_eigen_pencil(host->problem)->source;
    return kind;
}

/* Pushes a userdata with a kernel's eigenfunction at the nodes. */
static const double *push_unweighted(lua_State *L, vmin_host *inner, const double *weighted)
{
    const size_t size = inner->problem->space.size;
    const double *root_weights = vmin_system_of(inner->problem)->root_weights;
    double *phi = lua_newuserdatauv(L, size * sizeof *phi, 0);
    for (size_t i = 0; i < size; i++) phi[i] = weighted[i] / root_weights[i];
    return phi;
}

static void push_eigenfunction(lua_State *L, vmin_host *inner, const double *weighted, double value)
{
    vmin_push_nystrom_interpolant(L, inner, push_unweighted(L, inner, weighted), 1 / value);
    lua_remove(L, -2);
}

static void add_eigenvectors(lua_State *L, vmin_host *host, const double *x, int result)
{
    const vmin_pencil *pencil = vmin_eigen_pencil(host->problem);
    vmin_eigenpairs pairs;
    vmin_host_check(L, host, vmin_eigen_pairs(host->problem, x, host->is_complex, &pairs));
    vmin_host inner;
    const vmin_kind *kind = enter_inner(L, host, &inner);
    lua_newtable(L);
    for (size_t j = 0; j < pairs.count; j++) {
        const double *vector = pairs.vectors + j * pencil->source->space.size;
        if (pencil->by_size)
            push_eigenfunction(L, &inner, vector, pairs.values[j]);
        else if (pencil->operations->mass)
            vmin_push_interpolant(L, host, pencil->source, vector, 0);
        else
            kind->push_vector(L, &inner, vector);
        lua_rawseti(L, -2, (lua_Integer)j + 1);
    }
    lua_setfield(L, result, "eigenvectors");
}

static void describe(lua_State *L, vmin_host *host, const double *x, int result, int view)
{
    vmin_host inner;
    const vmin_kind *kind = enter_inner(L, host, &inner);
    const bool is_kernel = vmin_eigen_pencil(host->problem)->by_size;
    if (kind->describe) kind->describe(L, &inner, x, 0, view);
    /* Without the operator, the vectors of x are the best that there is. */
    vmin_eigenpairs pairs = {entries_of(host) / inner.problem->space.size, NULL, x};
    if (result)
        vmin_host_check(L, host, vmin_eigen_pairs(host->problem, x, host->is_complex, &pairs));
    lua_newtable(L);
    const int modes = lua_gettop(L);
    for (size_t j = 0; j < pairs.count; j++) {
        const double *vector = pairs.vectors + j * inner.problem->space.size;
        kind->push_vector(L, &inner, is_kernel ? push_unweighted(L, &inner, vector) : vector);
        lua_rawseti(L, modes, (lua_Integer)j + 1);
        lua_settop(L, modes);
    }
    lua_setfield(L, view, "shaped_modes");
}

/* The real form of a complex problem has both v and iv for each mode. */
static void read_start(lua_State *L, vmin_host *host, int start, double *x)
{
    vmin_host inner;
    const vmin_kind *kind = enter_inner(L, host, &inner);
    const size_t size = inner.problem->space.size, count = entries_of(host) / size;
    const int top = lua_gettop(L);
    for (size_t j = 0; j < count; j++, x += size) {
        lua_geti(L, start, (lua_Integer)j + 1);
        kind->read_point(L, &inner, top + 1, "start", x);
        lua_settop(L, top);
        for (size_t i = 0; kind == &vmin_fredholm_kind && i < size; i++)
            x[i] *= vmin_system_of(inner.problem)->root_weights[i];
        for (size_t i = 0; host->is_complex && i < size; i += 2) {
            x[count * size + i] = -x[i + 1];
            x[count * size + i + 1] = x[i];
        }
    }
}

static const vmin_kind EIGEN = {.build = build,
                                .push_vector = push_vector,
                                .read_vector = read_vector,
                                .read_point = read_point,
                                .add_to_result = add_eigenvectors,
                                .add_numbers = add_eigenvalues,
                                .describe = describe,
                                .read_start = read_start};

static int eigen(lua_State *L)
{
    vmin_mark_problem(L, TYPE_NAME, FIELDS, &EIGEN);
    read_fields(L, 1);
    lua_settop(L, 1);
    return 1;
}

void vmin_open_eigen(lua_State *L)
{
    lua_pushcfunction(L, eigen);
    lua_setfield(L, -2, "eigen");
}
