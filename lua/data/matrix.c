#include "lua/data/matrix.h"

#include "lua/data/matrix_file.h"
#include "lua/fault.h"
#include "lua/stack.h"

#include <lauxlib.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>

enum { LONGEST_NAME = 128, STACK_NEEDED = 8 };

/* Rows in a table are stored sparse if they are this long, and this few entries are not zero. */
enum { LEAST_SPARSE_COLUMNS = 16, SPARSE_SHARE = 5 };

typedef struct {
    double re, im;
    bool is_complex;
} scalar;

/* Which entry is being read, for messages. A vector's entries have row 0. */
typedef struct {
    const char *name;
    size_t row, column;
} place;

typedef struct {
    size_t rows, columns, nonzeros;
    bool is_complex;
} survey;

static VMIN_NORETURN void raise_entry(lua_State *L, place at, const char *part,
                                      const char *expected)
{
    char name[LONGEST_NAME];
    if (at.row > 0)
        snprintf(name, sizeof name, "%s[%zu][%zu]%s", at.name, at.row, at.column, part);
    else
        snprintf(name, sizeof name, "%s[%zu]%s", at.name, at.column, part);
    vmin_raise_expected(L, lua_gettop(L), name, expected);
}

static double pop_finite(lua_State *L, place at, const char *part)
{
    const double value = vmin_number_or_nan(L, -1);
    if (!isfinite(value)) raise_entry(L, at, part, "a finite number");
    lua_pop(L, 1);
    return value;
}

/* Either part may be left out, but nothing else may stand in the table. */
static scalar pop_complex(lua_State *L, place at)
{
    scalar z = {.is_complex = true};
    int parts = 0, fields = 0;
    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) fields++;
    for (int k = 0; k < 2; k++) {
        if (lua_getfield(L, -1, k ? "im" : "re") == LUA_TNIL) {
            lua_pop(L, 1);
            continue;
        }
        *(k ? &z.im : &z.re) = pop_finite(L, at, k ? ".im" : ".re");
        parts++;
    }
    if (parts == 0 || fields > parts) raise_entry(L, at, "", "a number or { re = ..., im = ... }");
    lua_pop(L, 1);
    return z;
}

static scalar read_entry(lua_State *L, int array, place at, bool may_be_complex)
{
    if (lua_geti(L, array, (lua_Integer)at.column) != LUA_TTABLE)
        return (scalar){.re = pop_finite(L, at, "")};
    if (!may_be_complex) raise_entry(L, at, "", "a real number");
    return pop_complex(L, at);
}

static size_t length_of(lua_State *L, int index)
{
    const lua_Integer length = luaL_len(L, index);
    return length > 0 ? (size_t)length : 0;
}

/* An array that is counted from 0 would lose its first entry in silence. */
static void refuse_entry_zero(lua_State *L, int index, const char *name, size_t row)
{
    if (lua_rawgeti(L, index, 0) != LUA_TNIL)
        vmin_raise(L, "`%s%s` has an entry [0], but arrays begin at [1]", name,
                   row ? lua_pushfstring(L, "[%I]", (lua_Integer)row) : "");
    lua_pop(L, 1);
}

/* Pushes row `row`, counted from 1, and gives its length. */
static size_t push_row(lua_State *L, int index, const char *name, size_t row)
{
    if (lua_geti(L, index, (lua_Integer)row) != LUA_TTABLE)
        raise_entry(L, (place){name, 0, row}, "", "a row: an array of numbers");
    return length_of(L, -1);
}

static survey survey_rows(lua_State *L, int index, const char *name)
{
    if (!lua_istable(L, index))
        vmin_raise_expected(L, index, name, "a table of rows, or a matrix from vmin.read_matrix");
    refuse_entry_zero(L, index, name, 0);
    survey found = {.rows = length_of(L, index)};
    if (found.rows == 0) vmin_raise(L, "`%s` has no rows", name);
    for (size_t i = 1; i <= found.rows; i++) {
        const size_t length = push_row(L, index, name, i);
        refuse_entry_zero(L, -1, name, i);
        if (i == 1) found.columns = length;
        if (length == 0) vmin_raise(L, "`%s[%zu]` is an empty row", name, i);
        if (length != found.columns)
            vmin_raise(L, "`%s` has rows of unequal length: %zu in row 1, but %zu in row %zu", name,
                       found.columns, length, i);
        for (size_t k = 1; k <= length; k++) {
            const scalar z = read_entry(L, -1, (place){name, i, k}, true);
            found.nonzeros += (size_t)(z.re != 0) + (size_t)(z.im != 0);
            found.is_complex |= z.is_complex;
        }
        lua_pop(L, 1);
    }
    return found;
}

static survey survey_matrix(lua_State *L, int index, const char *name)
{
    luaL_checkstack(L, STACK_NEEDED, NULL);
    const vmin_file_matrix *file = luaL_testudata(L, index, VMIN_MATRIX_TYPE);
    if (!file) return survey_rows(L, index, name);
    const size_t stored = vmin_matrix_row_start(&file->real, file->real.rows);
    return (survey){file->real.rows, file->real.columns, file->imaginary ? 2 * stored : stored,
                    file->imaginary != NULL};
}

bool vmin_is_read_matrix(lua_State *L, int index)
{
    return luaL_testudata(L, index, VMIN_MATRIX_TYPE) != NULL;
}

void vmin_inspect_matrix(lua_State *L, int index, const char *name, size_t *rows, size_t *columns,
                         bool *is_complex)
{
    const survey found = survey_matrix(L, lua_absindex(L, index), name);
    *rows = found.rows;
    *columns = found.columns;
    *is_complex = found.is_complex;
}

/* Fills a real matrix row by row. */
typedef struct {
    vmin_matrix *a;
    size_t row, count, room;
    size_t parts; /* 2 if each entry becomes a block, and otherwise 1 */
} writer;

static void put_real(writer *out, size_t column, double value)
{
    vmin_matrix *a = out->a;
    if (!a->row_start) {
        a->value[out->row * a->columns + column] = value;
    } else if (value != 0 && out->count++ < out->room) {
        a->column[out->count - 1] = column;
        a->value[out->count - 1] = value;
    }
}

static void put(writer *out, size_t column, double re, double im)
{
    const bool is_lower = out->parts == 2 && out->row % 2 == 1;
    put_real(out, out->parts * column, is_lower ? im : re);
    if (out->parts == 2) put_real(out, 2 * column + 1, is_lower ? re : -im);
}

static void copy_file_row(const vmin_file_matrix *file, size_t i, writer *out)
{
    const vmin_matrix *real = &file->real;
    const size_t first = vmin_matrix_row_start(real, i), end = vmin_matrix_row_start(real, i + 1);
    for (size_t p = first; p < end; p++)
        put(out, real->row_start ? real->column[p] : p - first, real->value[p],
            file->imaginary ? file->imaginary[p] : 0);
}

static void copy_table_row(lua_State *L, int index, const char *name, size_t i, writer *out)
{
    (void)push_row(L, index, name, i + 1);
    for (size_t k = 0; k < out->a->columns / out->parts; k++) {
        const scalar z = read_entry(L, -1, (place){name, i + 1, k + 1}, out->parts == 2);
        put(out, k, z.re, z.im);
    }
    lua_pop(L, 1);
}

static bool is_sparse(survey found, size_t parts)
{
    return found.columns >= LEAST_SPARSE_COLUMNS &&
           SPARSE_SHARE * (double)found.nonzeros <=
               (double)parts * (double)found.rows * (double)found.columns;
}

void vmin_copy_matrix(lua_State *L, vmin_context *context, int index, const char *name,
                      bool as_complex, vmin_matrix *a)
{
    index = lua_absindex(L, index);
    const survey found = survey_matrix(L, index, name);
    if (found.is_complex && !as_complex) vmin_raise(L, "`%s` must be real, not complex", name);
    const vmin_file_matrix *file = luaL_testudata(L, index, VMIN_MATRIX_TYPE);
    const size_t parts = as_complex ? 2 : 1, rows = parts * found.rows;
    writer out = {.a = a, .room = parts * found.nonzeros, .parts = parts};
    const vmin_error error =
        (file && file->real.row_start) || is_sparse(found, parts)
            ? vmin_matrix_sparse(context, rows, parts * found.columns, out.room, a)
            : vmin_matrix_dense(context, rows, parts * found.columns, a);
    if (error) vmin_raise(L, "`%s`: %s", name, context->message);
    for (; out.row < rows; out.row++) {
        if (file)
            copy_file_row(file, out.row / parts, &out);
        else
            copy_table_row(L, index, name, out.row / parts, &out);
        if (out.count > out.room) vmin_raise(L, "`%s` changed while it was being read", name);
        if (a->row_start) a->row_start[out.row + 1] = out.count;
    }
}

static size_t vector_length(lua_State *L, int index, const char *name)
{
    luaL_checkstack(L, STACK_NEEDED, NULL);
    if (vmin_is_read_matrix(L, index))
        vmin_raise(L, "`%s` must be an array, not a matrix: read it with vmin.read_vector", name);
    if (!lua_istable(L, index)) vmin_raise_expected(L, index, name, "an array of numbers");
    return length_of(L, index);
}

size_t vmin_inspect_vector(lua_State *L, int index, const char *name, bool *is_complex)
{
    const size_t count = vector_length(L, index, name);
    refuse_entry_zero(L, index, name, 0);
    *is_complex = false;
    for (size_t k = 1; k <= count; k++)
        *is_complex |= read_entry(L, index, (place){name, 0, k}, true).is_complex;
    return count;
}

void vmin_copy_vector(lua_State *L, int index, const char *name, size_t count, bool as_complex,
                      double *x)
{
    const size_t length = vector_length(L, index, name);
    if (length != count)
        vmin_raise(L, "`%s` must have %zu %s, not %zu", name, count,
                   count == 1 ? "entry" : "entries", length);
    for (size_t k = 1; k <= count; k++) {
        const scalar z = read_entry(L, index, (place){name, 0, k}, as_complex);
        *x++ = z.re;
        if (as_complex) *x++ = z.im;
    }
}

void vmin_push_complex(lua_State *L, double re, double im)
{
    lua_createtable(L, 0, 2);
    lua_pushnumber(L, re);
    lua_setfield(L, -2, "re");
    lua_pushnumber(L, im);
    lua_setfield(L, -2, "im");
}

void vmin_push_array(lua_State *L, size_t count, bool as_complex, const double *x)
{
    luaL_checkstack(L, STACK_NEEDED, NULL);
    lua_createtable(L, count < INT_MAX ? (int)count : 0, 0);
    for (size_t k = 0; k < count; k++) {
        if (as_complex)
            vmin_push_complex(L, x[2 * k], x[2 * k + 1]);
        else
            lua_pushnumber(L, x[k]);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
}
