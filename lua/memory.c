#include "lua/memory.h"

#include "core/room.h"
#include "lua/fault.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

void vmin_charge_collector(lua_State *L, double bytes)
{
    if (bytes >= 1024 && lua_gc(L, LUA_GCISRUNNING) == 1)
        lua_gc(L, LUA_GCSTEP, (int)fmin(bytes / 1024, INT_MAX));
}

void vmin_check_room(lua_State *L, double bytes, const char *advice, const char *subject, ...)
{
    if (bytes <= vmin_room_for(bytes)) return;
    if (lua_gc(L, LUA_GCISRUNNING) == 1) lua_gc(L, LUA_GCCOLLECT);
    char text[VMIN_NOTE_SIZE];
    va_list arguments;
    va_start(arguments, subject);
    vsnprintf(text, sizeof text, subject, arguments);
    va_end(arguments);
    vmin_context context;
    vmin_context_init(&context);
    if (vmin_require_room(&context, bytes, advice, "%s", text))
        vmin_raise(L, "%s", context.message);
}
