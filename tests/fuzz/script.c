/* Runs a target that is written in Lua, whose path is in FUZZ_SCRIPT. The script gets the command's
 * table (lua/command/run.lua), and returns a function of the input's path and its bytes. */
#include "lua/command/parts.h"
#include "lua/vmin_lua.h"
#include "tests/fuzz/fuzz.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdlib.h>

/* libFuzzer reads this section as coverage, and clears it for each input. */
enum { COUNTERS = 1 << 15 };
__attribute__((section("__libfuzzer_extra_counters"))) static uint8_t counters[COUNTERS];

/* Counts the steps from one line of Lua to another. */
static void count_line(lua_State *L, lua_Debug *place)
{
    static unsigned before;
    lua_getinfo(L, "S", place);
    unsigned here = (unsigned)place->currentline;
    for (const char *c = place->short_src; *c; c++) here = 31 * here + (unsigned char)*c;
    here = here * 2654435761U >> 16;
    counters[(here ^ before >> 1) % COUNTERS]++;
    before = here;
}

static void require_success(lua_State *L, int status)
{
    if (status != LUA_OK) fuzz_require(false, lua_tostring(L, -1));
}

static lua_State *open_target(void)
{
    static char *const no_words[] = {NULL};
    const char *script = getenv("FUZZ_SCRIPT");
    lua_State *L = luaL_newstate();
    fuzz_require(script && L, "FUZZ_SCRIPT is set");
    luaL_openlibs(L);
    luaL_requiref(L, "vmin", luaopen_vmin, 1);
    require_success(L, luaL_loadfile(L, script));
    vmin_push_command(L, no_words);
    require_success(L, lua_pcall(L, 1, 1, 0));
    lua_sethook(L, count_line, LUA_MASKLINE, 0);
    return L;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static lua_State *L;
    if (!L) L = open_target();
    lua_pushvalue(L, -1);
    lua_pushstring(L, fuzz_file(data, size));
    lua_pushlstring(L, (const char *)data, size);
    require_success(L, lua_pcall(L, 2, 0, 0));
    return 0;
}
