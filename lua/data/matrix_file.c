#include "lua/data/matrix_file.h"

#include "lua/data/matrix.h"
#include "lua/data/path.h"
#include "lua/fault.h"
#include "lua/memory.h"
#include "lua/stack.h"

#include <lauxlib.h>
#include <string.h>

/* A[i] is a table that holds only `matrix` and `row`, so that it passes wherever an array does. */
#define ROW_TYPE "vmin.matrix row"

static const char *const FIELDS[] = {"rows", "columns", "is_complex", "entry", "row", NULL};

static vmin_file_matrix *check_matrix(lua_State *L, int index)
{
    vmin_file_matrix *matrix = luaL_testudata(L, index, VMIN_MATRIX_TYPE);
    if (!matrix) vmin_raise(L, "expected a matrix: call its methods with a colon, as in A:row(1)");
    return matrix;
}

static void push_entry(lua_State *L, const vmin_file_matrix *matrix, size_t row, size_t column)
{
    size_t position;
    const bool is_stored = vmin_matrix_find(&matrix->real, row, column, &position);
    const double re = is_stored ? matrix->real.value[position] : 0;
    if (matrix->imaginary)
        vmin_push_complex(L, re, is_stored ? matrix->imaginary[position] : 0);
    else
        lua_pushnumber(L, re);
}

/* A new array of the entries along a row, or down a column. */
static void push_line(lua_State *L, const vmin_file_matrix *matrix, bool is_row, size_t line)
{
    const size_t count = is_row ? matrix->real.columns : matrix->real.rows;
    lua_createtable(L, count < INT_MAX ? (int)count : 0, 0);
    for (size_t k = 0; k < count; k++) {
        push_entry(L, matrix, is_row ? line : k, is_row ? k : line);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
}

/* Whether the value is one of 1 to count. The position counts from 0. */
static bool to_position(lua_State *L, int index, size_t count, size_t *position)
{
    const lua_Integer number = vmin_to_whole(L, index);
    *position = (size_t)number - 1;
    return number >= 1 && (lua_Unsigned)number <= count;
}

static size_t check_position(lua_State *L, int index, const char *name, size_t count)
{
    size_t position;
    if (!to_position(L, index, count, &position))
        vmin_raise(L, "the %s must be a whole number from 1 to %zu, not %s", name, count,
                   vmin_push_description(L, index));
    return position;
}

static int entry_method(lua_State *L)
{
    const vmin_file_matrix *matrix = check_matrix(L, 1);
    const size_t row = check_position(L, 2, "row", matrix->real.rows);
    push_entry(L, matrix, row, check_position(L, 3, "column", matrix->real.columns));
    return 1;
}

static int row_method(lua_State *L)
{
    const vmin_file_matrix *matrix = check_matrix(L, 1);
    push_line(L, matrix, true, check_position(L, 2, "row", matrix->real.rows));
    return 1;
}

static void push_field(lua_State *L, const vmin_file_matrix *matrix, const char *name)
{
    if (strcmp(name, "rows") == 0)
        lua_pushinteger(L, (lua_Integer)matrix->real.rows);
    else if (strcmp(name, "columns") == 0)
        lua_pushinteger(L, (lua_Integer)matrix->real.columns);
    else if (strcmp(name, "is_complex") == 0)
        lua_pushboolean(L, matrix->imaginary != NULL);
    else if (strcmp(name, "entry") == 0)
        lua_pushcfunction(L, entry_method);
    else if (strcmp(name, "row") == 0)
        lua_pushcfunction(L, row_method);
    else
        vmin_raise_unknown(L, "field of a matrix", name, FIELDS);
}

static int index_matrix(lua_State *L)
{
    const vmin_file_matrix *matrix = check_matrix(L, 1);
    size_t row;
    if (lua_type(L, 2) == LUA_TSTRING) {
        push_field(L, matrix, lua_tostring(L, 2));
        return 1;
    }
    if (!to_position(L, 2, matrix->real.rows, &row)) return 0;
    lua_createtable(L, 0, 2);
    lua_pushvalue(L, 1);
    lua_setfield(L, -2, "matrix");
    lua_pushvalue(L, 2);
    lua_setfield(L, -2, "row");
    luaL_setmetatable(L, ROW_TYPE);
    return 1;
}

static int count_rows(lua_State *L)
{
    lua_pushinteger(L, (lua_Integer)check_matrix(L, 1)->real.rows);
    return 1;
}

static int describe_matrix(lua_State *L)
{
    const vmin_file_matrix *matrix = check_matrix(L, 1);
    const vmin_matrix *a = &matrix->real;
    lua_getiuservalue(L, 1, 1);
    const char *path = lua_tostring(L, -1);
    const char *storage = a->row_start
                              ? lua_pushfstring(L, "%I stored", (lua_Integer)a->row_start[a->rows])
                              : "dense";
    lua_pushfstring(L, "%I by %I %s matrix (%s) from %s", (lua_Integer)a->rows,
                    (lua_Integer)a->columns, matrix->imaginary ? "complex" : "real", storage, path);
    return 1;
}

static int release_matrix(lua_State *L)
{
    vmin_file_matrix_release(check_matrix(L, 1));
    return 0;
}

static int refuse_change(lua_State *L)
{
    vmin_raise(L, "a matrix that was read cannot be changed: A:row(i) gives a copy that can");
}

/* Of the row that is the first argument. */
static const vmin_file_matrix *matrix_of_row(lua_State *L, size_t *row)
{
    lua_getfield(L, 1, "matrix");
    lua_getfield(L, 1, "row");
    const vmin_file_matrix *matrix = check_matrix(L, -2);
    *row = check_position(L, -1, "row", matrix->real.rows);
    return matrix;
}

static int index_row(lua_State *L)
{
    size_t row, column;
    if (lua_type(L, 2) != LUA_TNUMBER) return 0;
    const vmin_file_matrix *matrix = matrix_of_row(L, &row);
    if (!to_position(L, 2, matrix->real.columns, &column)) return 0;
    push_entry(L, matrix, row, column);
    return 1;
}

static int count_columns(lua_State *L)
{
    size_t row;
    lua_pushinteger(L, (lua_Integer)matrix_of_row(L, &row)->real.columns);
    return 1;
}

static int next_entry(lua_State *L)
{
    const lua_Integer next = luaL_intop(+, luaL_optinteger(L, 2, 0), 1);
    lua_pushinteger(L, next);
    return lua_geti(L, 1, next) == LUA_TNIL ? 1 : 2;
}

static int iterate(lua_State *L)
{
    lua_pushcfunction(L, next_entry);
    lua_pushvalue(L, 1);
    return 2;
}

static vmin_file_matrix *push_file(lua_State *L, bool as_vector)
{
    const char *path = vmin_push_data_path(L, 1);
    vmin_file_matrix *matrix = lua_newuserdatauv(L, sizeof *matrix, 1);
    *matrix = (vmin_file_matrix){0};
    luaL_setmetatable(L, VMIN_MATRIX_TYPE);
    lua_pushvalue(L, -2);
    lua_setiuservalue(L, -2, 1);
    vmin_context context;
    vmin_context_init(&context);
    if (vmin_read_matrix_file(&context, path, as_vector, matrix))
        vmin_raise(L, "%s", context.message);
    vmin_keep_file_notes(L, &context);
    return matrix;
}

static int read_matrix(lua_State *L)
{
    const vmin_matrix *a = &push_file(L, false)->real;
    vmin_charge_collector(L, (double)vmin_matrix_row_start(a, a->rows) * sizeof(double));
    return 1;
}

static int read_vector(lua_State *L)
{
    vmin_file_matrix *matrix = push_file(L, true);
    push_line(L, matrix, matrix->real.rows == 1, 0);
    vmin_file_matrix_release(matrix);
    return 1;
}

void vmin_open_matrix(lua_State *L)
{
    static const luaL_Reg matrix[] = {{"__index", index_matrix},
                                      {"__newindex", refuse_change},
                                      {"__len", count_rows},
                                      {"__tostring", describe_matrix},
                                      {"__gc", release_matrix},
                                      {"__pairs", iterate},
                                      {NULL, NULL}};
    static const luaL_Reg row[] = {{"__index", index_row},
                                   {"__newindex", refuse_change},
                                   {"__len", count_columns},
                                   {"__pairs", iterate},
                                   {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"read_matrix", read_matrix}, {"read_vector", read_vector}, {NULL, NULL}};
    vmin_define_type(L, VMIN_MATRIX_TYPE, matrix);
    vmin_define_type(L, ROW_TYPE, row);
    luaL_setfuncs(L, functions, 0);
}
