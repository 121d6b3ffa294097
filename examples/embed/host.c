/* A program that embeds Lua, gives it vmin, and takes back a number.
 *   cc host.c $(pkg-config --cflags --libs vmin-lua) */
#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <vmin_lua.h>

static const char SCRIPT[] =
    "local result = vmin.minimize {\n"
    "  start = { 1 },\n"
    "  functional = function(x) return math.exp(x[1]) - price * x[1] end,\n"
    "}\n"
    "assert(result.converged, result.message)\n"
    "return result.x[1]";

int main(void)
{
    lua_State *L = luaL_newstate();
    if (!L) return 1;
    luaL_openlibs(L);
    luaL_requiref(L, "vmin", luaopen_vmin, 1);
    lua_getfield(L, -1, "math"); /* the one that can be traced */
    lua_setglobal(L, "math");
    lua_pushnumber(L, 10);
    lua_setglobal(L, "price");

    const int failed = luaL_dostring(L, SCRIPT);
    if (failed)
        fprintf(stderr, "%s\n", lua_tostring(L, -1));
    else
        printf("the minimum is at %.6f\n", lua_tonumber(L, -1));
    lua_close(L);
    return failed;
}
