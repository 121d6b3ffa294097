/* Both allocators, with a count of their blocks. These definitions displace the library's. */
#include "core/context.h"
#include "tests/faults/faults.h"

#include <stdint.h>
#include <stdlib.h>

void *real_allocate(vmin_context *context, size_t count, size_t size);
void *real_reallocate(vmin_context *context, void *block, size_t count, size_t size);
void real_free(void *block);

fault_plan plan = {.resource = NO_RESOURCE};

bool is_refused(fault_resource resource)
{
    if (resource != plan.resource) return false;
    plan.requests++;
    return plan.requests >= plan.first && plan.requests <= plan.last;
}

/* A request is refused by making it impossible, so that the message is the library's own. */
void *vmin_allocate(vmin_context *context, size_t count, size_t size)
{
    void *block = real_allocate(context, is_refused(C_MEMORY) ? SIZE_MAX : count, size);
    plan.live_blocks += block != NULL;
    return block;
}

void *vmin_reallocate(vmin_context *context, void *block, size_t count, size_t size)
{
    const bool is_new = !block;
    void *moved = real_reallocate(context, block, is_refused(C_MEMORY) ? SIZE_MAX : count, size);
    plan.live_blocks += is_new && moved;
    return moved;
}

void vmin_free(void *block)
{
    plan.live_blocks -= block != NULL;
    real_free(block);
}

void *planned_lua_allocate(void *unused, void *block, size_t old_size, size_t size)
{
    (void)unused;
    const bool is_new = !block;
    if (size == 0) {
        plan.live_blocks -= !is_new;
        free(block);
        return NULL;
    }
    if ((is_new || size > old_size) && is_refused(LUA_MEMORY)) return NULL;
    void *moved = realloc(block, size);
    plan.live_blocks += is_new && moved;
    return moved;
}
