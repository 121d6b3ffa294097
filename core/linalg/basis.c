#include "core/parallel.h"

#include "core/linalg/basis.h"

/* A strip of x stays in the nearest cache while the other vectors pass it. */
enum { MOST_TASKS = 64, STRIP = 1024, LANES = 16 };

typedef struct {
    size_t size, share, count;
    double *const *vectors;
    const double *x, *y, *weights;
    double a, *out;
    double (*sums)[2][VMIN_MOST_VECTORS]; /* by task */
} job;

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t run(const vmin_space *space, job *work, vmin_task *task)
{
    work->size = space->size;
    work->share = (space->size / ((size_t)MOST_TASKS * 4 * STRIP) + 1) * 4 * STRIP;
    const size_t tasks = (space->size + work->share - 1) / work->share;
    vmin_parallel(space->context, tasks, space->size * (work->count + 1), task, work);
    return tasks;
}

VMIN_VECTORISED static double dot(size_t count, const double *x, const double *y)
{
    double lanes[LANES] = {0}, sum = 0;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (size_t k = 0; k < LANES; k++) lanes[k] += x[i + k] * y[i + k];
    for (size_t k = 0; i > 0 && k < LANES; k++) sum += lanes[k];
    for (; i < count; i++) sum += x[i] * y[i];
    return sum;
}

static void dot_task(void *data, size_t index, int worker)
{
    const job *work = data;
    const size_t last = least(work->size, (index + 1) * work->share);
    double(*sums)[VMIN_MOST_VECTORS] = work->sums[index];
    (void)worker;
    for (size_t k = 0; k < work->count; k++) sums[0][k] = sums[1][k] = 0;
    for (size_t i = index * work->share; i < last; i += STRIP)
        for (size_t k = 0; k < work->count; k++) {
            const size_t length = least(STRIP, last - i);
            sums[0][k] += dot(length, work->vectors[k] + i, work->x + i);
            if (work->y) sums[1][k] += dot(length, work->vectors[k] + i, work->y + i);
        }
}

void vmin_dots(const vmin_space *space, size_t count, double *const *vectors, const double *x,
               const double *y, double *with_x, double *with_y)
{
    double sums[MOST_TASKS][2][VMIN_MOST_VECTORS];
    job work = {.count = count, .vectors = vectors, .x = x, .y = y, .sums = sums};
    const size_t tasks = run(space, &work, dot_task);
    for (size_t k = 0; k < count; k++) {
        double first = 0, second = 0;
        for (size_t task = 0; task < tasks; task++) {
            first += sums[task][0][k];
            second += sums[task][1][k];
        }
        with_x[k] = first;
        if (y) with_y[k] = second;
    }
}

VMIN_VECTORISED static void combine_strip(const job *work, size_t first, size_t length)
{
    const double a = work->a, *x = work->x + first;
    double *out = work->out + first;
    for (size_t i = 0; i < length; i++) out[i] = a * x[i];
    for (size_t k = 0; k < work->count; k++) {
        const double weight = work->weights[k], *vector = work->vectors[k] + first;
        for (size_t i = 0; i < length; i++) out[i] += weight * vector[i];
    }
}

static void combine_task(void *data, size_t index, int worker)
{
    const job *work = data;
    const size_t last = least(work->size, (index + 1) * work->share);
    (void)worker;
    for (size_t i = index * work->share; i < last; i += STRIP)
        combine_strip(work, i, least(STRIP, last - i));
}

void vmin_combine(const vmin_space *space, double a, const double *x, size_t count,
                  const double *weights, double *const *vectors, double *out)
{
    job work = {.count = count, .vectors = vectors, .x = x, .weights = weights, .a = a};
    work.out = out;
    run(space, &work, combine_task);
}
