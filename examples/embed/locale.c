/* Runs a script in the user's locale, which may write a decimal comma. Files still get a point.
 *   cc locale.c $(pkg-config --cflags --libs vmin-lua) && LC_ALL=de_DE.UTF-8 ./a.out job.lua */
#include <lauxlib.h>
#include <locale.h>
#include <lualib.h>
#include <stdio.h>
#include <vmin_lua.h>

int main(int argc, char **argv)
{
    if (argc != 2 || !setlocale(LC_ALL, "")) return 2;
    lua_State *L = luaL_newstate();
    if (!L) return 1;
    luaL_openlibs(L);
    luaL_requiref(L, "vmin", luaopen_vmin, 0);
    const int failed = luaL_dofile(L, argv[1]);
    puts(luaL_tolstring(L, -1, NULL));
    lua_close(L);
    return failed;
}
