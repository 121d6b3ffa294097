#include "core/parallel.h"

#include "core/linalg/vector.h"

#include "core/bits.h"

#include <math.h>
#include <string.h>

enum { MOST_BLOCKS = 256, LEAST_BLOCK = 4096, LANES = 16 };

typedef struct job job;
typedef double block_function(const job *work, size_t first, size_t count);

struct job {
    block_function *run;
    double a;
    const double *x, *y, *z;
    double *out;
    size_t size, block;
    double *results; /* one for each block */
};

static void run_block(void *data, size_t index, int worker)
{
    const job *work = data;
    const size_t first = index * work->block, rest = work->size - first;
    (void)worker;
    work->results[index] = work->run(work, first, rest < work->block ? rest : work->block);
}

static double larger(double a, double b)
{
    return b > a || b != b ? b : a;
}

static double plus(double a, double b)
{
    return a + b;
}

/* Runs the job on each block, and joins the blocks' results in order. */
static double over_many(const vmin_space *space, job work, double (*join)(double, double))
{
    double results[MOST_BLOCKS], joined = 0;
    work.results = results;
    work.size = space->size;
    work.block = (space->size / ((size_t)MOST_BLOCKS * LEAST_BLOCK + 1) + 1) * LEAST_BLOCK;
    const size_t count = (work.size + work.block - 1) / work.block;
    vmin_parallel_whole(space->context, count, work.size, run_block, &work);
    for (size_t k = 0; k < count; k++) joined = join(joined, results[k]);
    return joined;
}

/* A tiny problem would spend longer passing the job on than doing it. */
VMIN_UNROLLED double over_blocks(const vmin_space *space, job work, double (*join)(double, double))
{
    if (space->size > LEAST_BLOCK) return over_many(space, work, join);
    return work.run(&work, 0, space->size);
}

static double zero_block(const job *work, size_t first, size_t count)
{
    memset(work->out + first, 0, count * sizeof(double));
    return 0;
}

static double copy_block(const job *work, size_t first, size_t count)
{
    memcpy(work->out + first, work->x + first, count * sizeof(double));
    return 0;
}

VMIN_VECTORISED static double scale_block(const job *work, size_t first, size_t count)
{
    const double a = work->a, *x = work->x + first;
    double *out = work->out + first;
    for (size_t i = 0; i < count; i++) out[i] = a * x[i];
    return 0;
}

VMIN_VECTORISED static double add_block(const job *work, size_t first, size_t count)
{
    const double a = work->a, *x = work->x + first, *y = work->y + first;
    double *out = work->out + first;
    for (size_t i = 0; i < count; i++) out[i] = x[i] + a * y[i];
    return 0;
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

double vmin_short_dot(size_t count, const double *x, const double *y)
{
    return dot(count, x, y);
}

static double dot_block(const job *work, size_t first, size_t count)
{
    return dot(count, work->x + first, work->y + first);
}

static double add_dot_block(const job *work, size_t first, size_t count)
{
    add_block(work, first, count);
    return dot(count, work->out + first, work->z + first);
}

/* Without their signs, doubles are ordered as their bits are, with NaN above infinity. */
static inline int64_t most_bits(int64_t most, double x)
{
    const int64_t bits = (int64_t)vmin_bits_of(fabs(x));
    return bits > most ? bits : most;
}

VMIN_VECTORISED static double largest_block(const job *work, size_t first, size_t count)
{
    const double *x = work->x + first;
    int64_t lanes[LANES] = {0}, most = 0;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (size_t k = 0; k < LANES; k++) lanes[k] = most_bits(lanes[k], x[i + k]);
    for (size_t k = 0; i > 0 && k < LANES; k++) most = lanes[k] > most ? lanes[k] : most;
    for (; i < count; i++) most = most_bits(most, x[i]);
    return vmin_of_bits((uint64_t)most);
}

VMIN_VECTORISED static double ratio_block(const job *work, size_t first, size_t count)
{
    const double a = work->a, *x = work->x + first, *y = work->y + first, *z = work->z + first;
    int64_t most = 0;
    for (size_t i = 0; i < count; i++) {
        const double size = fabs(y[i]), least = a * z[i];
        most = most_bits(most, x[i] / (least > size ? least : size));
    }
    return vmin_of_bits((uint64_t)most);
}

vmin_error vmin_reserve(const vmin_space *space, double **vector)
{
    if (!*vector) *vector = vmin_allocate(space->context, space->size, sizeof **vector);
    return *vector ? VMIN_OK : VMIN_ERROR_MEMORY;
}

void vmin_zero(const vmin_space *space, double *x)
{
    job work = {.run = zero_block};
    work.out = x;
    over_blocks(space, work, plus);
}

void vmin_copy(const vmin_space *space, const double *x, double *out)
{
    job work = {.run = copy_block, .x = x};
    work.out = out;
    if (out != x) over_blocks(space, work, plus);
}

void vmin_scale(const vmin_space *space, double a, const double *x, double *out)
{
    job work = {.run = scale_block, .a = a, .x = x};
    work.out = out;
    over_blocks(space, work, plus);
}

void vmin_add(const vmin_space *space, const double *x, double a, const double *y, double *out)
{
    job work = {.run = add_block, .a = a, .x = x, .y = y};
    work.out = out;
    over_blocks(space, work, plus);
}

/* Compilers vectorise loops over bytes, but not over booleans. */
VMIN_VECTORISED static void mask(size_t size, const unsigned char *marks, double *restrict v)
{
    for (size_t i = 0; i < size; i++) {
        const double own = v[i];
        v[i] = marks[i] ? 0 : own;
    }
}

void vmin_mask(const vmin_space *space, const bool *marks, double *v)
{
    if (marks) mask(space->size, (const unsigned char *)marks, v);
}

double vmin_dot(const vmin_space *space, const double *x, const double *y)
{
    return over_blocks(space, (job){.run = dot_block, .x = x, .y = y}, plus);
}

double vmin_add_dot(const vmin_space *space, const double *x, double a, const double *y,
                    double *out, const double *z)
{
    job work = {.run = add_dot_block, .a = a, .x = x, .y = y, .z = z};
    work.out = out;
    return over_blocks(space, work, plus);
}

double vmin_largest(const vmin_space *space, const double *x)
{
    return over_blocks(space, (job){.run = largest_block, .x = x}, larger);
}

double vmin_largest_ratio(const vmin_space *space, const double *x, const double *y,
                          double fraction, const double *least)
{
    const job work = {.run = ratio_block, .a = fraction, .x = x, .y = y, .z = least};
    return over_blocks(space, work, larger);
}

/* A Weyl sequence, scrambled by the SplitMix64 constants. */
double vmin_random(uint64_t *seed)
{
    uint64_t bits = *seed += 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return (double)((bits ^ bits >> 31) >> 11) * 0x1p-52 - 1;
}

void vmin_randomise(const vmin_space *space, uint64_t *seed, double *x)
{
    for (size_t i = 0; i < space->size; i++) x[i] = vmin_random(seed);
}
