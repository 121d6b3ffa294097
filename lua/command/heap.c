#include "lua/command/parts.h"

#include "core/room.h"

/* In bytes: the growth between two questions to the system, which must leave room for as much. */
static const double STRIDE = 16e6;

typedef struct {
    lua_Alloc allocate;
    void *data;
    double unasked;
    bool has_refused;
} heap;

/* After a refusal Lua collects, and asks again. After the second it needs a little for the error.
 */
static bool may_grow(heap *h, double bytes)
{
    h->unasked += bytes;
    if (h->unasked < STRIDE) return true;
    const bool fits = bytes + STRIDE <= vmin_room_for(bytes + STRIDE);
    if (fits || h->has_refused) h->unasked = 0;
    h->has_refused = !fits && !h->has_refused;
    return fits;
}

static void *allocate(void *data, void *block, size_t old_size, size_t size)
{
    heap *h = data;
    const size_t held = block ? old_size : 0;
    if (size > held && !may_grow(h, (double)(size - held))) return NULL;
    return h->allocate(h->data, block, old_size, size);
}

void vmin_limit_heap(lua_State *L)
{
    static heap only;
    only.allocate = lua_getallocf(L, &only.data);
    lua_setallocf(L, allocate, &only);
}
