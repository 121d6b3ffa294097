/* Threads and instruction sets. Neither may change a bit of any result. */
#ifndef VMIN_PARALLEL_H
#define VMIN_PARALLEL_H

#include "config.h"

#include "core/context.h"

/* Marks a static function of inner loops, to be built for several instruction sets. */
#ifdef HAVE_TARGET_CLONES
#define VMIN_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VMIN_VECTORISED
#endif

/* Marks a part of such a function, whose constant arguments then shape its loops. */
#ifdef __GNUC__
#define VMIN_UNROLLED static inline __attribute__((always_inline))
#else
#define VMIN_UNROLLED static inline
#endif

/* `worker` is below context->threads, and no two tasks run on one worker at once. */
typedef void vmin_task(void *data, size_t index, int worker);

/* Runs tasks 0 to count - 1 in any order. They must not depend on each other, and how work is cut
 * into tasks must not depend on the number of threads. `work` is roughly how many numbers they
 * touch in all: a small job stays on the calling thread. If the run halts, some are left out. */
void vmin_parallel(const vmin_context *context, size_t count, size_t work, vmin_task *task,
                   void *data);

/* The same, for a quick job that must be finished even then. */
void vmin_parallel_whole(const vmin_context *context, size_t count, size_t work, vmin_task *task,
                         void *data);

/* The cores that the process may use; 1 in a build without OpenMP. */
int vmin_available_threads(void);

#endif
