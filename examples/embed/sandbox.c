/* Runs a script with the host's allocator and a budget in bytes, and with no `io` and no `os`.
 *   cc sandbox.c $(pkg-config --cflags --libs vmin-lua) && ./a.out job.lua 10000000 */
#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>
#include <vmin_lua.h>

typedef struct {
    size_t used, limit;
} budget;

static void *allocate(void *data, void *block, size_t old_size, size_t size)
{
    budget *memory = data;
    const size_t others = memory->used - (block ? old_size : 0);
    void *moved = NULL;
    if (size == 0)
        free(block);
    else if (size <= memory->limit - others)
        moved = realloc(block, size);
    if (moved || size == 0) memory->used = others + size;
    return moved;
}

static int require(lua_State *L)
{
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_getfield(L, -1, luaL_checkstring(L, 1));
    return 1;
}

/* Protected, since opening a library may pass the budget too. */
static int run(lua_State *L)
{
    static const luaL_Reg libraries[] = {{"_G", luaopen_base},     {"string", luaopen_string},
                                         {"table", luaopen_table}, {"math", luaopen_math},
                                         {"vmin", luaopen_vmin},   {NULL, NULL}};
    for (const luaL_Reg *library = libraries; library->name; library++)
        luaL_requiref(L, library->name, library->func, 1);
    lua_register(L, "require", require);
    if (luaL_loadfilex(L, lua_touserdata(L, 1), "t") != LUA_OK) return lua_error(L);
    lua_call(L, 0, 1);
    luaL_tolstring(L, -1, NULL);
    return 1;
}

int main(int argc, char **argv)
{
    if (argc != 3) return 2;
    budget memory = {0, strtoul(argv[2], NULL, 10)};
    lua_State *L = lua_newstate(allocate, &memory);
    if (!L) return 1;
    lua_pushcfunction(L, run);
    lua_pushlightuserdata(L, argv[1]);
    const int failed = lua_pcall(L, 1, 1, 0) != LUA_OK;
    puts(lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "an error with no message");
    lua_close(L);
    printf("%zu bytes are left in use\n", memory.used);
    return failed;
}
