#include "lua/host.h"

#include "core/alarm.h"
#include "lua/fault.h"

#include <lauxlib.h>

typedef struct {
    vmin_protected *body;
    void *data;
} call;

static int run_body(lua_State *L)
{
    const call *wanted = lua_touserdata(L, 2);
    lua_settop(L, VMIN_ANCHOR);
    wanted->body(L, wanted->data);
    return 0;
}

vmin_error vmin_host_call(vmin_host *host, vmin_protected *body, void *data)
{
    lua_State *L = host->L;
    if (vmin_is_halted(&host->context)) return vmin_poll(&host->context);
    if (!lua_checkstack(L, 4))
        return vmin_fail(&host->context, VMIN_ERROR_MEMORY, "the Lua stack is full");
    const int top = lua_gettop(L), anchor = host->anchor;
    call wanted = {body, data};
    lua_pushcfunction(L, vmin_describe_error);
    lua_pushcfunction(L, run_body);
    lua_pushvalue(L, anchor);
    lua_pushlightuserdata(L, &wanted);
    host->anchor = VMIN_ANCHOR;
    const int status = lua_pcall(L, 2, 0, top + 1);
    host->anchor = anchor;
    vmin_error error = VMIN_OK;
    if (status != LUA_OK)
        error = vmin_fail(&host->context,
                          status == LUA_ERRMEM ? VMIN_ERROR_MEMORY : VMIN_ERROR_CALLBACK, "%s",
                          lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "unknown error");
    lua_settop(L, top);
    return vmin_is_halted(&host->context) ? VMIN_ERROR_HALTED : error;
}

void vmin_host_check(lua_State *L, const vmin_host *host, vmin_error error)
{
    if (error) vmin_raise(L, "%s", host->context.message);
}

void *vmin_host_allocate(lua_State *L, vmin_host *host, size_t count, size_t size)
{
    void *memory = vmin_allocate(&host->context, count, size);
    if (!memory) vmin_raise(L, "%s", host->context.message);
    return memory;
}
