/* The three-term recurrence needs no basis, so the vector of a long run takes a second pass. Lost
 * orthogonality only repeats eigenvalues, which does no harm to the ends of the spectrum. */
#include "core/linalg/lanczos.h"

#include "core/alarm.h"
#include "core/linalg/tridiagonal.h"

#include <float.h>
#include <math.h>

/* Steps with B are dear, so their basis is kept, up to so many vectors and entries. */
enum { MOST_KEPT = 128, MOST_ENTRIES = 1 << 23 };

typedef struct {
    const vmin_space *space;
    const vmin_lanczos_task *task;
    double *before, *now, *next; /* each is B^-1 times a basis vector */
    double *v;                   /* the basis vector of `now` */
    vmin_tridiagonal t;
    size_t room; /* how many vectors may be kept */
    double *kept[MOST_KEPT];
} recurrence;

/* Makes `next` the current vector, and gives the norm that it had. */
static vmin_error advance(recurrence *r, double *norm)
{
    const vmin_operator *b = r->task->b;
    double *free_vector = r->before;
    r->before = r->now;
    r->now = r->next;
    r->next = free_vector;
    /* Scaled first, so that the square neither overflows nor vanishes. */
    const double size = *norm = vmin_largest(r->space, r->now);
    if (!(size > DBL_MIN && isfinite(size))) return VMIN_OK;
    vmin_scale(r->space, 1 / size, r->now, r->now);
    const vmin_error error = b ? b->apply(b->data, r->now, r->v) : VMIN_OK;
    if (error) return error;
    const double length = sqrt(vmin_dot(r->space, r->now, b ? r->v : r->now));
    vmin_scale(r->space, 1 / length, b ? r->v : r->now, r->v);
    vmin_scale(r->space, 1 / length, r->now, r->now);
    *norm = size * length;
    return VMIN_OK;
}

static vmin_error restart(recurrence *r)
{
    double norm;
    vmin_copy(r->space, r->task->start, r->next);
    return advance(r, &norm);
}

static vmin_error extend(recurrence *r, size_t j)
{
    vmin_error error = r->task->a.apply(r->task->a.data, r->v, r->next);
    if (!error) error = vmin_poll(r->space->context);
    if (error) return error;
    r->t.diagonal[j] =
        j > 0 ? vmin_add_dot(r->space, r->next, -r->t.beside[j - 1], r->before, r->next, r->v)
              : vmin_dot(r->space, r->next, r->v);
    vmin_add(r->space, r->next, -r->t.diagonal[j], r->now, r->next);
    return advance(r, &r->t.beside[j]);
}

static void judge(const recurrence *r, vmin_spectrum *found)
{
    const double weight = 1e-6 / (double)r->space->size;
    found->lowest = vmin_tridiagonal_extreme(&r->t, -1);
    found->highest = vmin_tridiagonal_extreme(&r->t, 1);
    found->m = vmin_tridiagonal_widen(&r->t, -1, found->lowest, weight);
    found->M = vmin_tridiagonal_widen(&r->t, 1, found->highest, weight);
    const double rounding = r->task->resolution * fmax(-found->lowest, found->highest);
    /* A negative value settles the question, and needs less accuracy. */
    const double low = r->task->low_accuracy * (found->lowest < 0 ? -4 : 1) * found->lowest;
    const double high = r->task->high_accuracy * fmax(-found->lowest, found->highest);
    found->settled = !(found->lowest - found->m > low + rounding) &&
                     !(found->M - found->highest > high + rounding);
}

static vmin_error keep(recurrence *r, size_t j)
{
    if (j >= r->room) return VMIN_OK;
    const vmin_error error = vmin_reserve(r->space, &r->kept[j]);
    if (!error) vmin_copy(r->space, r->v, r->kept[j]);
    return error;
}

static vmin_error find_values(recurrence *r, vmin_spectrum *found)
{
    const vmin_lanczos_task *task = r->task;
    vmin_error error = restart(r);
    double size = 0;
    for (size_t j = 0, due = 2; !error; j++) {
        error = keep(r, j);
        if (!error) error = extend(r, j);
        if (error) break;
        if (!isfinite(r->t.diagonal[j] + r->t.beside[j])) {
            *found = (vmin_spectrum){NAN, NAN, NAN, NAN, false};
            break;
        }
        r->t.size = j + 1;
        size = fmax(size, fabs(r->t.diagonal[j]));
        const bool last = r->t.beside[j] <= 8 * DBL_EPSILON * size + DBL_MIN ||
                          r->t.size == task->most_iterations;
        if (r->t.size < due && !last) continue;
        judge(r, found);
        if (found->settled || last) break;
        due += 1 + due / 8;
    }
    return error;
}

static vmin_error find_vector(recurrence *r, double lowest, double *vector)
{
    const size_t count = r->t.size;
    double *weights = vmin_allocate(r->space->context, count, 2 * sizeof *weights);
    if (!weights) return VMIN_ERROR_MEMORY;
    vmin_tridiagonal_vector(&r->t, lowest, weights, weights + count);
    vmin_zero(r->space, vector);
    const bool all_kept = count <= r->room;
    vmin_error error = all_kept ? VMIN_OK : restart(r);
    for (size_t j = 0; j < count && !error; j++) {
        vmin_add(r->space, vector, weights[j], all_kept ? r->kept[j] : r->v, vector);
        if (!all_kept && j + 1 < count) error = extend(r, j);
    }
    vmin_free(weights);
    return error;
}

vmin_error vmin_lanczos(const vmin_space *space, const vmin_lanczos_task *task,
                        vmin_spectrum *found, double *vector)
{
    const size_t n = space->size;
    double *memory =
        vmin_allocate(space->context, 2 * n + task->most_iterations, 2 * sizeof *memory);
    if (!memory) return VMIN_ERROR_MEMORY;
    double *entries = memory + 4 * n;
    recurrence r = {space,
                    task,
                    memory,
                    memory + n,
                    memory + 2 * n,
                    memory + 3 * n,
                    {0, entries, entries + task->most_iterations},
                    0,
                    {NULL}};
    const size_t wanted = task->most_iterations < MOST_KEPT ? task->most_iterations : MOST_KEPT;
    if (vector && task->b && wanted * n <= MOST_ENTRIES) r.room = wanted;
    vmin_error error = find_values(&r, found);
    if (!error && vector && !isnan(found->lowest)) error = find_vector(&r, found->lowest, vector);
    for (size_t j = 0; j < r.room; j++) vmin_free(r.kept[j]);
    vmin_free(memory);
    return error;
}
