#include "config.h"

#include "lua/vmin_lua.h"

#include "lua/data/matrix_file.h"
#include "lua/data/table_file.h"
#include "lua/fit/least_squares.h"
#include "lua/fredholm/fredholm.h"
#include "lua/integral/domain.h"
#include "lua/integral/integral.h"
#include "lua/integral/mesh.h"
#include "lua/integral/point.h"
#include "lua/library.h"
#include "lua/linear/eigen.h"
#include "lua/linear/system.h"
#include "lua/parameters.h"
#include "lua/solver.h"
#include "lua/sum/sum.h"
#include "lua/trace/value.h"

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
