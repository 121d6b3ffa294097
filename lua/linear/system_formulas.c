/* Linear systems whose entries are formulas, and the growing sections of an infinite one. */
#include "lua/linear/system.h"

#include "lua/data/matrix.h"
#include "lua/fault.h"
#include "lua/stack.h"
#include "problems/quadratic/system.h"

#include <lauxlib.h>
#include <math.h>

enum { FIRST_SECTION = 8, LAST_SECTION = 2048, LARGEST_SIZE = 10000, RHS_HORIZON = 8192 };

/* Stack positions: the user's three fields, and the arrays that are made from them. */
typedef struct {
    int matrix, rhs, start;
    int rows, right, origin;
} section;

/* Pushes an entry of a formula or of an array, which is zero past its end. */
static void push_entry(lua_State *L, int source, const char *name, lua_Integer i, lua_Integer k)
{
    if (!lua_isfunction(L, source)) {
        if (lua_isnil(L, source) || i > luaL_len(L, source))
            lua_pushinteger(L, 0);
        else
            lua_geti(L, source, i);
        return;
    }
    lua_pushcfunction(L, vmin_describe_error);
    const int handler = lua_gettop(L);
    lua_pushvalue(L, source);
    lua_pushinteger(L, i);
    if (k) lua_pushinteger(L, k);
    if (lua_pcall(L, k ? 2 : 1, 1, handler) != LUA_OK) lua_error(L);
    lua_replace(L, handler);
    if (lua_istable(L, -1) || isfinite(vmin_number_or_nan(L, -1))) return;
    char place[VMIN_PLACE_SIZE];
    vmin_function_place(L, source, place);
    const char *found = vmin_push_description(L, -1);
    vmin_raise(L, "%s`%s` must return a finite number, but for (%s) it returned %s", place, name,
               k ? lua_pushfstring(L, "%I, %I", i, k) : lua_pushfstring(L, "%I", i), found);
}

static void extend_array(lua_State *L, int source, const char *name, int array, lua_Integer count)
{
    for (lua_Integer i = (lua_Integer)lua_rawlen(L, array) + 1; i <= count; i++) {
        push_entry(L, source, name, i, 0);
        lua_rawseti(L, array, i);
    }
}

static void extend_matrix(lua_State *L, const section *s, lua_Integer rows, lua_Integer columns)
{
    for (lua_Integer i = 1; i <= rows; i++, lua_pop(L, 1)) {
        if (lua_rawgeti(L, s->rows, i) == LUA_TNIL) {
            lua_pop(L, 1);
            lua_createtable(L, (int)columns, 0);
            lua_pushvalue(L, -1);
            lua_rawseti(L, s->rows, i);
        }
        for (lua_Integer k = (lua_Integer)lua_rawlen(L, -1) + 1; k <= columns; k++) {
            push_entry(L, s->matrix, "matrix", i, k);
            lua_rawseti(L, -2, k);
        }
    }
}

/* Leaves the section's answer on the stack, as a userdata, and gives its length. */
static size_t push_answer(lua_State *L, vmin_host *host, const double **answer)
{
    vmin_problem *problem = host->problem;
    const vmin_operations *operations = problem->operations;
    const size_t n = problem->space.size;
    double *x = lua_newuserdatauv(L, 3 * n * sizeof *x, 0), *g = x + n, *d = g + n;
    vmin_value f;
    vmin_cg_outcome outcome;
    vmin_error error = operations->start(problem, x);
    if (!error) error = operations->evaluate(problem, x, &f, g);
    if (!error) error = operations->solve(problem, x, g, d, &outcome);
    vmin_host_check(L, host, error);
    vmin_add(&problem->space, x, -1, d, x);
    *answer = x;
    return n;
}

static double relative_change(const double *before, size_t known, const double *now, size_t count)
{
    double change = 0, size = 0;
    for (size_t i = 0; i < count; i++) {
        change += pow(now[i] - (i < known ? before[i] : 0), 2);
        size += now[i] * now[i];
    }
    return change > 0 ? sqrt(change / size) : 0;
}

/* The right-hand side as complex numbers: all of an array, or a formula's up to the horizon. */
typedef struct {
    double *parts;
    size_t count;
} far_rhs;

static size_t length_given(lua_State *L, int index, const char *name)
{
    bool is_complex = false;
    return lua_istable(L, index) ? vmin_inspect_vector(L, index, name, &is_complex) : 0;
}

static far_rhs push_far_rhs(lua_State *L, const section *s)
{
    const size_t count = lua_istable(L, s->rhs) ? length_given(L, s->rhs, "rhs") : RHS_HORIZON;
    const far_rhs rhs = {lua_newuserdatauv(L, 2 * count * sizeof(double), 0), count};
    lua_newtable(L);
    extend_array(L, s->rhs, "rhs", lua_gettop(L), (lua_Integer)count);
    vmin_copy_vector(L, lua_gettop(L), "rhs", count, true, rhs.parts);
    lua_pop(L, 1);
    return rhs;
}

/* The share of it that lies past `rows`. Two sections agree for no good reason if both leave that
 * out. */
static double share_beyond(far_rhs rhs, size_t rows)
{
    double beyond = 0, all = 0;
    for (size_t i = 0; i < 2 * rhs.count; i++) {
        const double square = rhs.parts[i] * rhs.parts[i];
        all += square;
        beyond += i >= 2 * rows ? square : 0;
    }
    return beyond > 0 ? sqrt(beyond / all) : 0;
}

/* A section keeps n unknowns and 2n equations. That minimises the true functional over those
 * unknowns, which converges for operators whose square sections do not. */
static void grow_sections(lua_State *L, vmin_host *host, const section *s)
{
    const double tolerance = fmax(host->tolerance, 1e-14);
    const far_rhs rhs = push_far_rhs(L, s);
    const double *before = NULL, *now = NULL;
    const lua_Integer given = (lua_Integer)length_given(L, s->start, "start");
    double change = INFINITY;
    size_t known = 0;
    lua_Integer n = FIRST_SECTION;
    while (n < given && 2 * n < LAST_SECTION) n *= 2;
    for (;; n *= 2) {
        extend_matrix(L, s, 2 * n, n);
        extend_array(L, s->rhs, "rhs", s->right, 2 * n);
        extend_array(L, s->start, "start", s->origin, n);
        vmin_build_system(L, host, true, s->rows, s->right, s->origin);
        luaL_checkstack(L, LUA_MINSTACK, NULL);
        const size_t count = push_answer(L, host, &now);
        if (before)
            change = fmax(relative_change(before, known, now, count), share_beyond(rhs, (size_t)n));
        if (change <= tolerance || n >= LAST_SECTION) break;
        before = now;
        known = count;
    }
    if (change <= tolerance)
        vmin_note(&host->context,
                  "the infinite system settled at a section of %d unknowns, where doubling it had "
                  "changed the answer by at most %.2g of its norm. The error bound is that of the "
                  "section",
                  (int)n, change);
    else
        snprintf(host->problem->doubt, sizeof host->problem->doubt,
                 "the infinite system did not settle: at a section of %d unknowns, the most that "
                 "is tried, the last doubling's change or the part of `rhs` beyond is still %.2g "
                 "of the whole, against a tolerance of %g. x solves that section. A looser "
                 "`tolerance` may do",
                 (int)n, change, tolerance);
}

static void fill_finite(lua_State *L, vmin_host *host, const section *s, double size)
{
    const bool formula = lua_isfunction(L, s->matrix), rhs_formula = lua_isfunction(L, s->rhs);
    size_t rows = 0, columns = 0;
    bool is_complex = false;
    if (formula && size > LARGEST_SIZE)
        vmin_raise(L,
                   "`size` can be at most %d with a formula, since all its entries are stored. "
                   "Read a larger matrix from a file",
                   LARGEST_SIZE);
    if (!formula) vmin_inspect_matrix(L, s->matrix, "matrix", &rows, &columns, &is_complex);
    if (!formula && (double)rows != size)
        vmin_raise(L, "`size` is %.0f, but `matrix` has %zu rows", size, rows);
    if (formula) extend_matrix(L, s, (lua_Integer)size, (lua_Integer)size);
    if (rhs_formula) extend_array(L, s->rhs, "rhs", s->right, (lua_Integer)size);
    vmin_build_system(L, host, true, formula ? s->rows : s->matrix, rhs_formula ? s->right : s->rhs,
                      s->start);
}

void vmin_build_from_formulas(lua_State *L, vmin_host *host, int table)
{
    const int top = lua_gettop(L);
    const section s = {top + 2, top + 3, top + 4, top + 5, top + 6, top + 7};
    luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
    lua_getfield(L, table, "size");
    const double size = vmin_number_or_nan(L, -1);
    if (!(size >= 1 && size == floor(size)))
        vmin_raise_expected(L, -1, "size", "a whole number, 1 or more, or math.huge");
    lua_getfield(L, table, "matrix");
    lua_getfield(L, table, "rhs");
    lua_getfield(L, table, "start");
    for (int k = 0; k < 3; k++) lua_newtable(L);
    if (isfinite(size)) {
        fill_finite(L, host, &s, size);
    } else {
        if (!lua_isfunction(L, s.matrix))
            vmin_raise_expected(L, s.matrix, "matrix", "a function(i, k), for an infinite system");
        if (!lua_isfunction(L, s.rhs) && !lua_istable(L, s.rhs))
            vmin_raise_expected(L, s.rhs, "rhs", "a function(i) or an array");
        if (!lua_isnil(L, s.start) && !lua_istable(L, s.start))
            vmin_raise_expected(L, s.start, "start", "an array");
        grow_sections(L, host, &s);
    }
    lua_settop(L, top);
}
