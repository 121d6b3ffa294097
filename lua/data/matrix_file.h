/* vmin.read_matrix, the value that it gives, and vmin.read_vector. */
#ifndef VMIN_LUA_DATA_MATRIX_FILE_H
#define VMIN_LUA_DATA_MATRIX_FILE_H

#include "problems/format/matrix_file.h"

#include <lua.h>

/* The metatable of a userdata that holds a vmin_file_matrix. */
#define VMIN_MATRIX_TYPE "vmin.matrix"

/* Adds read_matrix and read_vector to the module, which is on top of the stack. */
void vmin_open_matrix(lua_State *L);

#endif
