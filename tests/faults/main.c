/* tests/faults/inject FILE [name=value ...] runs a Lua test, with the global function `trial`. */
#include "lua/vmin_lua.h"
#include "tests/faults/faults.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs("usage: tests/faults/inject FILE [name=value ...]\n", stderr);
        return 2;
    }
    lua_State *L = luaL_newstate();
    if (!L) return 2;
    setvbuf(stdout, NULL, _IOLBF, BUFSIZ); /* what was said before a crash is the clue to it */
    luaL_openlibs(L);
    luaL_requiref(L, "vmin", luaopen_vmin, 1);
    lua_register(L, "trial", run_trial);
    lua_newtable(L);
    for (int k = 0; k < argc; k++) {
        lua_pushstring(L, argv[k]);
        lua_rawseti(L, -2, k - 1);
    }
    lua_setglobal(L, "arg");
    const int failed = luaL_dofile(L, argv[1]);
    if (failed) fprintf(stderr, "%s\n", lua_tostring(L, -1));
    lua_close(L);
    return failed;
}
