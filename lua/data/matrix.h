/* Matrices and vectors as scripts give them. A complex one becomes a real one of twice the size:
 * a vector's parts alternate, re first, and an entry a + bi becomes the block (a, -b; b, a). */
#ifndef VMIN_LUA_DATA_MATRIX_H
#define VMIN_LUA_DATA_MATRIX_H

#include "core/linalg/matrix.h"

#include <lua.h>

/* All of these raise for a value that is not what they take, and call it `name`. */

/* Whether the value is a matrix that vmin.read_matrix gave. */
bool vmin_is_read_matrix(lua_State *L, int index);

/* Checks rows in a table, or a matrix that was read, and gives its size as the user counts it. */
void vmin_inspect_matrix(lua_State *L, int index, const char *name, size_t *rows, size_t *columns,
                         bool *is_complex);

/* Copies it into *a, which the caller owns from the start. `as_complex` is set for a complex
 * matrix, and may be for a real one. Rows that are mostly zeros are stored sparse. */
void vmin_copy_matrix(lua_State *L, vmin_context *context, int index, const char *name,
                      bool as_complex, vmin_matrix *a);

/* Checks an array of numbers and { re = ..., im = ... }, and gives its length. */
size_t vmin_inspect_vector(lua_State *L, int index, const char *name, bool *is_complex);

/* Copies an array of exactly `count` finite entries. Unless `as_complex`, they must be real. */
void vmin_copy_vector(lua_State *L, int index, const char *name, size_t count, bool as_complex,
                      double *x);

/* The reverse: pushes a new array of `count` entries. */
void vmin_push_array(lua_State *L, size_t count, bool as_complex, const double *x);

/* Pushes { re = ..., im = ... }. */
void vmin_push_complex(lua_State *L, double re, double im);

#endif
