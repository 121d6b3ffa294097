#include "core/parallel.h"

#include "core/alarm.h"
#include "core/room.h"

#ifdef _OPENMP
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <sys/resource.h>
#endif

enum { LEAST_SHARED_WORK = 100000, WORK_A_LOOK = 10000 };

#ifdef _OPENMP
/* On a busy machine a team waits for its members to be scheduled, far longer than it works. Once
 * the waiting exceeds the work by PATIENCE seconds, the caller goes alone for REST times as long.
 */
static const double PATIENCE = 2e-3, REST = 30, LONGEST_REST = 1;

static const double UNLIMITED_STACK = 32 << 20;

/* OpenMP ends the process if it cannot make a thread, as when `ulimit -v` leaves no room for its
 * stack. That is as large as the main one, unless the environment says otherwise. */
static bool has_room_for(int threads)
{
    const double room = vmin_address_room();
    if (room == INFINITY) return true;
    struct rlimit stack;
    if (getenv("OMP_STACKSIZE") || getrlimit(RLIMIT_STACK, &stack) != 0) return false;
    const double each = stack.rlim_cur == RLIM_INFINITY ? UNLIMITED_STACK : (double)stack.rlim_cur;
    return threads * each <= room / 8;
}

static bool run_in_team(vmin_team *team, int threads, size_t count, vmin_task *task, void *data)
{
    const double begun = omp_get_wtime();
    double worked = begun;
    if (!team->has_met && !has_room_for(threads)) team->resting_until = INFINITY;
    team->has_met = true;
    if (begun < team->resting_until) return false;
#pragma omp parallel num_threads(threads)
    {
        const int worker = omp_get_thread_num();
#pragma omp for schedule(static) nowait
        for (size_t index = 0; index < count; index++) task(data, index, worker);
        if (worker == 0) worked = omp_get_wtime();
    }
    const double ended = omp_get_wtime();
    team->lost = fmax(-PATIENCE, team->lost + (ended - worked) - (worked - begun));
    if (team->lost > PATIENCE) {
        team->resting_until = ended + fmin(LONGEST_REST, REST * team->lost);
        team->lost = 0;
    }
    return true;
}
#endif

void vmin_parallel_whole(const vmin_context *context, size_t count, size_t work, vmin_task *task,
                         void *data)
{
    if (context->threads > 1 && count > 1 && work >= LEAST_SHARED_WORK) {
#ifdef _OPENMP
        /* The team's record changes no result, so to callers the context stays constant. */
        if (run_in_team((vmin_team *)&context->team, context->threads, count, task, data)) return;
#endif
    }
    for (size_t index = 0; index < count; index++) task(data, index, 0);
}

typedef struct {
    const vmin_context *context;
    vmin_task *task;
    void *data;
    size_t stride; /* of the tasks that look at the clock */
    int is_halted;
} watched_job;

/* The first worker is the calling thread, so the alarm is its alone. */
static void run_unless_halted(void *data, size_t index, int worker)
{
    watched_job *job = data;
    int is_halted;
#ifdef _OPENMP
#pragma omp atomic read
#endif
    is_halted = job->is_halted;
    if (is_halted) return;
    if (worker == 0 && index % job->stride == 0 && vmin_must_halt(job->context)) {
#ifdef _OPENMP
#pragma omp atomic write
#endif
        job->is_halted = 1;
    } else {
        job->task(job->data, index, worker);
    }
}

void vmin_parallel(const vmin_context *context, size_t count, size_t work, vmin_task *task,
                   void *data)
{
    if (work < LEAST_SHARED_WORK) {
        vmin_parallel_whole(context, count, work, task, data);
    } else {
        watched_job job = {context, task, data, 1 + count / (work / WORK_A_LOOK), 0};
        vmin_parallel_whole(context, count, work, run_unless_halted, &job);
    }
}

int vmin_available_threads(void)
{
#ifdef _OPENMP
    return omp_get_max_threads();
#else
    return 1;
#endif
}
