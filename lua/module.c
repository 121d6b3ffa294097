#include "config.h"

#include "lua/vmin_lua.h"

#include "lua/domain.h"
#include "lua/eigen.h"
#include "lua/fredholm.h"
#include "lua/integral.h"
#include "lua/least_squares.h"
#include "lua/library.h"
#include "lua/matrix_file.h"
#include "lua/mesh.h"
#include "lua/parameters.h"
#include "lua/point.h"
#include "lua/solver.h"
#include "lua/sum.h"
#include "lua/system.h"
#include "lua/table_file.h"
#include "lua/trace_value.h"

#include <lauxlib.h>

int luaopen_vmin(lua_State *L)
{
    luaL_checkversion(L);
    lua_newtable(L);
    vmin_open_solver(L);
    vmin_open_math(L);
    vmin_open_domains(L);
    vmin_open_points(L);
    vmin_open_integral(L);
    vmin_open_fredholm(L);
    vmin_open_matrix(L);
    vmin_open_table(L);
    vmin_open_mesh(L);
    vmin_open_systems(L);
    vmin_open_sum(L);
    vmin_open_eigen(L);
    vmin_open_library(L);
    vmin_open_least_squares(L);
    vmin_open_parameters(L);
    lua_pushliteral(L, PACKAGE_VERSION);
    lua_setfield(L, -2, "version");
    return 1;
}
