/* Linked with --wrap=__cpu_indicator_init, this makes the processor seem to lack AVX-512, and AVX2
 * too unless KEEPS_AVX2 is defined. gcc's resolvers of target_clones call that function, and then
 * read __cpu_model, whose layout is part of libgcc's interface. */
#include <stdlib.h>

enum { AVX2 = 1 << 10, AVX512F = 1 << 15 };

#ifdef KEEPS_AVX2
enum { HIDDEN = AVX512F, WIDEST = 256 };
#else
enum { HIDDEN = AVX512F | AVX2, WIDEST = 128 };
#endif

extern struct {
    unsigned vendor, type, subtype, features;
} model __asm__("__cpu_model");

int detect(void) __asm__("__real___cpu_indicator_init");
int detect_less(void) __asm__("__wrap___cpu_indicator_init");

int detect_less(void)
{
    const int outcome = detect();
    model.features &= ~(unsigned)HIDDEN;
    return outcome;
}

/* Asks as a resolver does, so that a mask which has stopped working cannot go unnoticed. */
__attribute__((constructor)) static void require_mask(void)
{
    __builtin_cpu_init();
    const int widest = __builtin_cpu_supports("avx512f") ? 512
                       : __builtin_cpu_supports("avx2")  ? 256
                                                         : 128;
    if (widest != WIDEST) abort();
}
