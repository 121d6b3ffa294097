/* One trial: a fresh state runs a scenario under the plan, and then again with nothing refused. */
#include "config.h"

#include "lua/vmin_lua.h"
#include "tests/faults/faults.h"

#include <fcntl.h>
#include <lauxlib.h>
#include <lualib.h>

enum { SCENARIO = 1, RESOURCE, FIRST, LAST, REPORT, DESCRIPTORS_WATCHED = 32 };

static int open_descriptors(void)
{
    int count = 0;
    for (int k = 0; k < DESCRIPTORS_WATCHED; k++) count += fcntl(k, F_GETFD) != -1;
    return count;
}

static int tick(lua_State *L)
{
    return is_refused(CALLBACK) ? luaL_error(L, "the planned fault") : 0;
}

static int open_vmin(lua_State *L)
{
    luaL_requiref(L, "vmin", luaopen_vmin, 1);
    return 1;
}

/* Lua makes the metatable of its long buffers on first use, and a refusal there spoils it for good.
 */
static void use_long_buffer(lua_State *L)
{
    luaL_Buffer buffer;
    luaL_buffinitsize(L, &buffer, (size_t)2 * LUAL_BUFFERSIZE);
    luaL_pushresult(&buffer);
    lua_pop(L, 1);
}

/* Leaves the scenario's function on the stack, or the reason why there is none. */
static bool prepare(lua_State *subject, const char *code, size_t size)
{
    luaL_openlibs(subject);
    use_long_buffer(subject);
    lua_register(subject, "tick", tick);
    lua_register(subject, "open_vmin", open_vmin);
    lua_register(subject, "solve_by_api", solve_by_api);
    return luaL_loadbuffer(subject, code, size, "scenario") == LUA_OK &&
           lua_pcall(subject, 0, 1, 0) == LUA_OK;
}

/* Calls that function, and reports { ok, text, requests } under `name`. */
static void attempt(lua_State *L, lua_State *subject, fault_resource resource, const char *name)
{
    plan.resource = resource;
    plan.requests = 0;
    lua_pushvalue(subject, -1);
    const int status = lua_pcall(subject, 0, 1, 0);
    plan.resource = NO_RESOURCE;
    size_t length = 0;
    const char *text = luaL_tolstring(subject, -1, &length);
    lua_newtable(L);
    lua_pushboolean(L, status == LUA_OK);
    lua_setfield(L, -2, "ok");
    lua_pushlstring(L, text, length);
    lua_setfield(L, -2, "text");
    lua_pushinteger(L, plan.requests);
    lua_setfield(L, -2, "requests");
    lua_setfield(L, REPORT, name);
    lua_pop(subject, 2);
}

int run_trial(lua_State *L)
{
    static const char *const RESOURCES[] = {"c", "lua", "callback", NULL};
    size_t size = 0;
    const char *code = luaL_checklstring(L, SCENARIO, &size);
    const fault_resource resource = (fault_resource)luaL_checkoption(L, RESOURCE, NULL, RESOURCES);
    plan.first = (long)luaL_checkinteger(L, FIRST);
    plan.last = (long)luaL_checkinteger(L, LAST);
    lua_settop(L, LAST);
    lua_newtable(L);

    const long blocks = plan.live_blocks;
    const int descriptors = open_descriptors();
    lua_State *subject = lua_newstate(planned_lua_allocate, NULL);
    if (!subject) return luaL_error(L, "a state could not be made");
    const bool is_ready = prepare(subject, code, size);
    if (is_ready) {
        attempt(L, subject, resource, "faulty");
        attempt(L, subject, NO_RESOURCE, "afterwards");
    } else {
        lua_pushstring(L, lua_tostring(subject, -1));
    }
    lua_close(subject);
    if (!is_ready) return lua_error(L);
    lua_pushinteger(L, plan.live_blocks - blocks);
    lua_setfield(L, REPORT, "leaked_blocks");
    lua_pushinteger(L, open_descriptors() - descriptors);
    lua_setfield(L, REPORT, "leaked_files");
    return 1;
}
