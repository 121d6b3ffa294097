/* All the members advance together, a strip at a time. Floats are also multiplied as floats, since
 * widening each would cost more than fetching it. */
#include "core/parallel.h"

#include "core/linalg/shelf.h"

#include <math.h>
#include <string.h>

/* Floats are summed over a stretch, and doubles from there on. */
enum { MOST_TASKS = 64, STRETCH = 4096, LANES = 16, STRIP = 2 * LANES };

/* The norm of a vector of floats is kept within a factor 2^SLACK of 2^HEIGHT. So no product
 * overflows, and entries far smaller than the largest keep their digits. */
enum { HEIGHT = 40, SLACK = 20, WIDEST = 1000 };

typedef double sums[2][VMIN_MOST_VECTORS];

typedef struct {
    const vmin_shelf *shelf;
    size_t count;
    const double *x, *weights;
    const vmin_member *y;
    double a, *out; /* with no `out` nothing is combined */
    bool wants_dots;
    double x_unit, weight_unit;
    float narrow_weights[VMIN_MOST_VECTORS];
    sums *by_task;
} job;

typedef struct {
    size_t size;
    const double *x, *y;
    const bool *held;
    float *out;
    double factor, squares[MOST_TASKS];
} narrowing;

static size_t share_of(size_t size)
{
    return (size / ((size_t)MOST_TASKS * STRETCH) + 1) * STRETCH;
}

static size_t count_tasks(size_t size)
{
    return (size + share_of(size) - 1) / share_of(size);
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static double power_of_two(double exponent)
{
    return ldexp(1, (int)fmax(-WIDEST, fmin(WIDEST, exponent)));
}

VMIN_VECTORISED static void run_wide(const job *work, size_t first, size_t length, sums found)
{
    const vmin_member *members = work->shelf->at;
    const double *x = work->x + first;
    if (work->out) {
        double *out = work->out + first;
        for (size_t i = 0; i < length; i++) out[i] = work->a * x[i];
        for (size_t k = 0; k < work->count; k++) {
            const double weight = work->weights[k], *v = (double *)members[k].entries + first;
            for (size_t i = 0; i < length; i++) out[i] += weight * v[i];
        }
        x = out;
    }
    for (size_t k = 0; work->wants_dots && k < work->count; k++) {
        const double *v = (double *)members[k].entries + first;
        found[0][k] += vmin_short_dot(length, v, x);
        if (work->y) found[1][k] += vmin_short_dot(length, v, (double *)work->y->entries + first);
    }
}

typedef float lanes[2][VMIN_MOST_VECTORS][LANES];

/* Unrolled first, or gcc merges it with the loop over the members and then fails to vectorise. */
VMIN_UNROLLED void add_multiple(size_t length, float weight, const float *v, float *restrict sum)
{
#pragma GCC unroll 32
    for (size_t i = 0; i < length; i++) sum[i] += weight * v[i];
}

VMIN_UNROLLED void add_products(const job *work, size_t first, size_t length, const float *x,
                                float (*restrict parts)[LANES])
{
    for (size_t k = 0; k < work->count; k++) {
        const float *v = (float *)work->shelf->at[k].entries + first;
        for (size_t i = 0; length < STRIP && i < length; i++) parts[k][0] += v[i] * x[i];
        for (size_t i = 0; length == STRIP && i < LANES; i++)
            parts[k][i] += v[i] * x[i] + v[i + LANES] * x[i + LANES];
    }
}

VMIN_UNROLLED void combine_strip(const job *work, size_t first, size_t length)
{
    const float *oldest = (float *)work->shelf->at[0].entries + first;
    float sum[STRIP];
    double scaled[STRIP];
    for (size_t i = 0; i < length; i++) sum[i] = work->narrow_weights[0] * oldest[i];
    for (size_t k = 1; k < work->count; k++)
        add_multiple(length, work->narrow_weights[k], (float *)work->shelf->at[k].entries + first,
                     sum);
    for (size_t i = 0; i < length; i++) scaled[i] = work->a * work->x[first + i];
    for (size_t i = 0; i < length; i++)
        work->out[first + i] = scaled[i] + work->weight_unit * sum[i];
}

VMIN_UNROLLED void run_strip(const job *work, size_t first, size_t length, lanes parts)
{
    if (work->out) combine_strip(work, first, length);
    if (!work->wants_dots) return;
    const double *x = (work->out ? work->out : work->x) + first, factor = 1 / work->x_unit;
    float narrow[STRIP];
    for (size_t i = 0; i < length; i++) narrow[i] = (float)(factor * x[i]);
    add_products(work, first, length, narrow, parts[0]);
    if (work->y) add_products(work, first, length, (float *)work->y->entries + first, parts[1]);
}

VMIN_VECTORISED static void run_narrow(const job *shared, size_t first, size_t length, sums found)
{
    const job work = *shared;
    const int sides = work.wants_dots + (work.y != NULL);
    lanes parts;
    for (int side = 0; side < sides; side++) memset(parts[side], 0, work.count * sizeof **parts);
    for (; length >= STRIP; length -= STRIP, first += STRIP) run_strip(&work, first, STRIP, parts);
    if (length > 0) run_strip(&work, first, length, parts);
    for (int side = 0; side < sides; side++)
        for (size_t k = 0; k < work.count; k++) {
            double sum = 0;
            for (size_t i = 0; i < LANES; i++) sum += parts[side][k][i];
            found[side][k] += sum;
        }
}

static void run_task(void *data, size_t index, int worker)
{
    const job *work = data;
    const size_t size = work->shelf->space->size, share = share_of(size);
    const size_t last = least(size, (index + 1) * share);
    (void)worker;
    memset(work->by_task[index], 0, sizeof(sums));
    for (size_t i = index * share; i < last; i += STRETCH) {
        if (work->shelf->is_narrow)
            run_narrow(work, i, least(STRETCH, last - i), work->by_task[index]);
        else
            run_wide(work, i, least(STRETCH, last - i), work->by_task[index]);
    }
}

/* `bound` is on the norm of the vector that the first dots are with. */
static void run(job work, double bound, double *with_x, double *with_y)
{
    const vmin_shelf *shelf = work.shelf;
    const size_t size = shelf->space->size, tasks = count_tasks(size);
    sums by_task[MOST_TASKS];
    work.by_task = by_task;
    work.wants_dots = with_x != NULL;
    work.x_unit = shelf->is_narrow ? power_of_two(logb(bound) - HEIGHT - SLACK) : 1;
    vmin_parallel_whole(shelf->space->context, tasks, size * (work.count + 1), run_task, &work);
    for (size_t k = 0; with_x && k < work.count; k++) {
        double first = 0, second = 0;
        for (size_t task = 0; task < tasks; task++) {
            first += by_task[task][0][k];
            second += by_task[task][1][k];
        }
        with_x[k] = first * shelf->at[k].unit * work.x_unit;
        if (with_y && work.y) with_y[k] = second * shelf->at[k].unit * work.y->unit;
    }
}

void vmin_shelf_dots(const vmin_shelf *shelf, size_t count, vmin_operand x, const vmin_member *y,
                     double *with_x, double *with_y)
{
    if (count > 0)
        run((job){.shelf = shelf, .count = count, .x = x.entries, .y = y}, x.bound, with_x, with_y);
}

vmin_operand vmin_shelf_combine(const vmin_shelf *shelf, size_t count, double a, vmin_operand x,
                                const double *weights, double *out, double *dots)
{
    job work = {.shelf = shelf, .count = count, .x = x.entries, .weights = weights, .a = a};
    double bound = fabs(a) * x.bound;
    work.out = out;
    if (shelf->is_narrow) {
        for (size_t k = 0; k < count; k++) bound += fabs(weights[k]) * shelf->at[k].norm;
        work.weight_unit = power_of_two(logb(bound) - HEIGHT - SLACK);
        for (size_t k = 0; k < count; k++)
            work.narrow_weights[k] = (float)(weights[k] * (shelf->at[k].unit / work.weight_unit));
    }
    run(work, bound, dots, NULL);
    return (vmin_operand){out, bound};
}

/* Compilers vectorise loops over bytes, but not over booleans. */
VMIN_UNROLLED void narrow_lanes(const narrowing *work, size_t first, size_t length, bool masks,
                                double *restrict squares)
{
    const double *x = work->x + first, *y = work->y + first;
    const unsigned char *held = (const unsigned char *)work->held;
    double change[LANES];
    for (size_t i = 0; i < length; i++) change[i] = (x[i] - y[i]) * work->factor;
    for (size_t i = 0; masks && i < length; i++) change[i] = held[first + i] ? 0 : change[i];
    for (size_t i = 0; i < length; i++) squares[i] += change[i] * change[i];
    for (size_t i = 0; i < length; i++) work->out[first + i] = (float)change[i];
}

VMIN_VECTORISED static double narrow_stretch(const narrowing *work, size_t first, size_t length)
{
    double squares[LANES] = {0}, sum = 0;
    for (; length >= LANES; length -= LANES, first += LANES) {
        if (work->held)
            narrow_lanes(work, first, LANES, true, squares);
        else
            narrow_lanes(work, first, LANES, false, squares);
    }
    narrow_lanes(work, first, length, work->held != NULL, squares);
    for (size_t i = 0; i < LANES; i++) sum += squares[i];
    return sum;
}

static void narrow_task(void *data, size_t index, int worker)
{
    narrowing *work = data;
    const size_t share = share_of(work->size), last = least(work->size, (index + 1) * share);
    double square = 0;
    (void)worker;
    for (size_t i = index * share; i < last; i += STRETCH)
        square += narrow_stretch(work, i, least(STRETCH, last - i));
    work->squares[index] = square;
}

/* A member is much like the one that it replaces, so that one's unit is tried first. Where the
 * square of the norm is out of range, the unit leaps. */
static void store_narrow(const vmin_space *space, vmin_member *member, narrowing *work)
{
    enum { TRIES = 4, LEAP = 500 };
    const size_t tasks = count_tasks(space->size);
    double exponent = member->norm > 0 ? logb(member->norm) - HEIGHT : -HEIGHT;
    member->norm = NAN;
    for (int tries = 0; tries < TRIES && isnan(member->norm); tries++) {
        double square = 0;
        member->unit = power_of_two(exponent);
        work->factor = 1 / member->unit;
        vmin_parallel_whole(space->context, tasks, 2 * space->size, narrow_task, work);
        for (size_t task = 0; task < tasks; task++) square += work->squares[task];
        const double excess = fmax(-LEAP, fmin(LEAP, logb(sqrt(square)) - HEIGHT));
        if (fabs(excess) < SLACK) member->norm = sqrt(square) * member->unit;
        exponent += excess;
    }
}

vmin_error vmin_shelf_store(vmin_shelf *shelf, size_t k, const double *x, const double *y,
                            const bool *held)
{
    const vmin_space *space = shelf->space;
    vmin_member *member = &shelf->at[k];
    if (!member->entries)
        member->entries = vmin_allocate(space->context, space->size,
                                        shelf->is_narrow ? sizeof(float) : sizeof(double));
    if (!member->entries) return VMIN_ERROR_MEMORY;
    if (shelf->is_narrow) {
        store_narrow(space, member, &(narrowing){space->size, x, y, held, .out = member->entries});
        return VMIN_OK;
    }
    member->unit = 1;
    vmin_add(space, x, -1, y, member->entries);
    vmin_mask(space, held, member->entries);
    return VMIN_OK;
}

void vmin_shelf_rotate(vmin_shelf *shelf, size_t count)
{
    const vmin_member first = shelf->at[0];
    memmove(shelf->at, shelf->at + 1, (count - 1) * sizeof *shelf->at);
    shelf->at[count - 1] = first;
}

void vmin_shelf_release(vmin_shelf *shelf)
{
    for (size_t k = 0; k < VMIN_MOST_VECTORS; k++) vmin_free(shelf->at[k].entries);
}
