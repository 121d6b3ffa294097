/* The allocator that context.h declares. Page faults on fresh memory cost more than the arithmetic
 * done on it, so a large block is mapped on a boundary of huge pages where the system has them. */
#include "config.h"

#include "core/alarm.h"
#include "core/context.h"
#include "core/room.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#ifdef HAVE_MADVISE
#include <sys/mman.h>
#endif

/* AddressSanitizer watches only what malloc gives. gcc and clang announce it differently. */
#if defined MADV_HUGEPAGE && defined MAP_ANONYMOUS && !defined __SANITIZE_ADDRESS__
#define MAPS_HUGE_PAGES
#endif
#ifdef __has_feature
#if __has_feature(address_sanitizer)
#undef MAPS_HUGE_PAGES
#endif
#endif

enum { HUGE_PAGE = 2 << 20 };

/* In bytes: how much is handed out between two questions to the system. */
static const double STRIDE = 16e6;

/* Lies just before each block. */
typedef struct {
    void *base;
    size_t mapped; /* the bytes at `base`, or 0 if they came from malloc */
    size_t bytes, unused;
} header;

static header *map_block(size_t bytes)
{
#ifdef MAPS_HUGE_PAGES
    const size_t mapped = bytes + 2 * (size_t)HUGE_PAGE + 8192;
    if (bytes < HUGE_PAGE / 2) return NULL;
    char *base = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (base == MAP_FAILED) return NULL;
    char *aligned = base + (HUGE_PAGE - (uintptr_t)base % HUGE_PAGE) % HUGE_PAGE;
    /* Vectors that began at one offset would compete for the same lines of the cache. */
    const size_t offset = 64 * (1 + (uintptr_t)aligned / HUGE_PAGE % 61);
    /* A last page that would be mostly empty is left small. */
    const size_t pages = (offset + bytes + 3 * (size_t)HUGE_PAGE / 4) / HUGE_PAGE;
    (void)madvise(aligned, pages * HUGE_PAGE, MADV_HUGEPAGE);
    header *h = (header *)(aligned + offset) - 1;
    *h = (header){base, mapped, bytes, 0};
    return h;
#else
    (void)bytes;
    return NULL;
#endif
}

static bool fits(size_t count, size_t size)
{
    return size > 0 && count < PTRDIFF_MAX / 2 / size;
}

static void *refuse(vmin_context *context, size_t count, size_t size)
{
    vmin_fail(context, VMIN_ERROR_MEMORY, "out of memory: %.4g MB more were needed",
              (double)count * (double)size / 1e6);
    return NULL;
}

/* What was granted and is not yet touched takes no room so far, but it will. */
static bool has_room(vmin_context *context, double bytes)
{
    context->unasked += bytes;
    if (context->unasked < STRIDE) return true;
    const double earlier = context->granted + context->unasked - bytes;
    const double room = vmin_room_for(earlier + bytes);
    context->unasked = 0;
    context->granted = earlier;
    if (bytes + earlier > room) {
        /* An address takes its room at once. */
        const double owed =
            room < vmin_address_room() - STRIDE ? fmin(earlier, vmin_untouched_memory()) : 0;
        if (bytes + owed > room) {
            vmin_fail(context, VMIN_ERROR_MEMORY,
                      "out of memory: %.4g MB more were needed, and only %.4g MB are free",
                      bytes / 1e6, fmax(0, room - owed) / 1e6);
            return false;
        }
    }
    context->granted += bytes;
    return true;
}

/* A large block is the start of long work, so this is also a place for a run to halt. */
static bool may_allocate(vmin_context *context, size_t count, size_t size, size_t held)
{
    if (!fits(count, size)) return refuse(context, count, size) != NULL;
    if (count * size >= HUGE_PAGE && vmin_must_halt(context)) return !vmin_poll(context);
    return count * size <= held || has_room(context, (double)(count * size - held));
}

void *vmin_allocate(vmin_context *context, size_t count, size_t size)
{
    if (!may_allocate(context, count, size, 0)) return NULL;
    header *h = map_block(count * size);
    if (h) return h + 1;
    /* A leak checker would not see an empty block from the pointer just past it. */
    h = calloc(1, sizeof *h + count * size + (count == 0));
    if (!h) return refuse(context, count, size);
    *h = (header){h, 0, count * size, 0};
    return h + 1;
}

void *vmin_reallocate(vmin_context *context, void *block, size_t count, size_t size)
{
    header *old = block ? (header *)block - 1 : NULL;
    if (!old || !old->mapped) {
        if (!may_allocate(context, count, size, old ? old->bytes : 0)) return NULL;
        header *h = realloc(old, sizeof *h + count * size);
        if (!h) return refuse(context, count, size);
        *h = (header){h, 0, count * size, 0};
        return h + 1;
    }
    void *moved = vmin_allocate(context, count, size);
    if (!moved) return NULL;
    memcpy(moved, block, old->bytes < count * size ? old->bytes : count * size);
    vmin_free(block);
    return moved;
}

void vmin_free(void *block)
{
    if (!block) return;
    const header h = ((const header *)block)[-1];
#ifdef MAPS_HUGE_PAGES
    if (h.mapped) munmap(h.base, h.mapped);
#endif
    if (!h.mapped) free(h.base);
}
