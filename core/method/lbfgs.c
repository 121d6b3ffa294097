/* Limited-memory BFGS: the inverse of F' is a multiple of the metric's, updated by the last few
 * steps s and the changes y that they made in g.
 *
 * The two loops of the recursion are run on the numbers (s, y) alone, so that each stored vector is
 * read only twice a step. With bounds, y has zeros where its step was held. */
#include "core/method/method.h"

#include "core/bounds.h"
#include "core/linalg/basis.h"
#include "core/metric.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* More pairs save steps, and past LARGE unknowns cost more than they save. */
enum { MOST_PAIRS = VMIN_MOST_VECTORS, FEW_PAIRS = 6, LARGE = 10000 };

typedef struct {
    size_t count, room;
    double *s[MOST_PAIRS], *y[MOST_PAIRS];  /* oldest first */
    double overlap[MOST_PAIRS][MOST_PAIRS]; /* (s[i], y[j]) for i <= j */
    double scale;                           /* of the metric's inverse */
    double *work;
    bool pending; /* the pair at `count` is of the last step, and is yet to be taken in */
} memory;

static void release(void *data)
{
    memory *m = data;
    for (size_t k = 0; k < MOST_PAIRS; k++) {
        vmin_free(m->s[k]);
        vmin_free(m->y[k]);
    }
    vmin_free(m->work);
    vmin_free(m);
}

static vmin_error open_memory(vmin_solver *s)
{
    if (s->memory) return VMIN_OK;
    memory *m = s->memory = vmin_allocate(s->space->context, 1, sizeof *m);
    if (!m) return VMIN_ERROR_MEMORY;
    m->room = s->space->size > LARGE ? FEW_PAIRS : MOST_PAIRS;
    return VMIN_OK;
}

static void drop_oldest(memory *m)
{
    double *s = m->s[0], *y = m->y[0];
    m->count--;
    for (size_t i = 0; i < m->count; i++) {
        m->s[i] = m->s[i + 1];
        m->y[i] = m->y[i + 1];
        memcpy(m->overlap[i], m->overlap[i + 1] + 1, m->count * sizeof **m->overlap);
    }
    m->s[m->count] = s;
    m->y[m->count] = y;
}

/* Called while the iterate is still the old one, and s->trial the new. */
static vmin_error record_step(vmin_solver *s, memory *m)
{
    if (m->count == m->room) drop_oldest(m);
    vmin_error error = vmin_reserve(s->space, &m->s[m->count]);
    if (!error) error = vmin_reserve(s->space, &m->y[m->count]);
    if (error) return error;
    vmin_add(s->space, s->trial.x, -1, s->here.x, m->s[m->count]);
    vmin_add(s->space, s->trial.g, -1, s->here.g, m->y[m->count]);
    vmin_mask(s->space, s->held, m->y[m->count]);
    m->pending = true;
    return VMIN_OK;
}

/* A pair that shows no positive curvature would spoil the matrix, and is left out. */
static vmin_error take_in_pair(vmin_solver *s, memory *m, const double *overlaps)
{
    const size_t k = m->count;
    double norm = 0;
    const vmin_error error = vmin_metric_dual_norm(s, m->y[k], &m->work, &norm);
    const double scale = overlaps[k] / norm / norm;
    if (error || !(scale > 0 && isfinite(scale) && overlaps[k] > DBL_MIN)) return error;
    for (size_t i = 0; i <= k; i++) m->overlap[i][k] = overlaps[i];
    m->scale = scale;
    m->count++;
    return VMIN_OK;
}

/* direction = -H g. On entry `first` holds (s[k], g). */
static vmin_error recurse(vmin_solver *s, memory *m, double *first)
{
    const size_t n = m->count;
    double second[MOST_PAIRS], *d = s->direction;
    for (size_t i = n; i-- > 0;) {
        for (size_t j = i + 1; j < n; j++) first[i] -= first[j] * m->overlap[i][j];
        first[i] /= m->overlap[i][i];
    }
    vmin_combine(s->space, -1, s->here.g, n, first, m->y, d);
    const vmin_error error = vmin_metric_solve_free(s, &m->work, d);
    if (error) return error;
    vmin_dots(s->space, n, m->y, d, NULL, second, NULL);
    for (size_t j = 0; j < n; j++) {
        double sum = m->scale * second[j];
        for (size_t i = 0; i < j; i++) sum += second[i] * m->overlap[i][j];
        second[j] = -first[j] - sum / m->overlap[j][j];
    }
    vmin_combine(s->space, m->scale, d, n, second, m->s, d);
    vmin_drop_blocked(s, d);
    return VMIN_OK;
}

static vmin_error restart(vmin_solver *s, memory *m)
{
    m->count = 0;
    vmin_scale(s->space, -1, s->here.g, s->direction);
    const vmin_error error = vmin_metric_solve_free(s, &m->work, s->direction);
    return error ? error : vmin_guess_length(s);
}

static vmin_error direct(vmin_solver *s)
{
    double along[MOST_PAIRS], overlaps[MOST_PAIRS];
    vmin_error error = open_memory(s);
    if (error) return error;
    memory *m = s->memory;
    /* After a leap off a saddle, the old curvature means nothing. */
    if (!(s->gamma > 0)) m->count = m->pending = 0;
    vmin_dots(s->space, m->count + m->pending, m->s, s->here.g, m->pending ? m->y[m->count] : NULL,
              along, overlaps);
    if (m->pending) error = take_in_pair(s, m, overlaps);
    m->pending = false;
    if (!error && m->count > 0) error = recurse(s, m, along);
    s->gamma = 1;
    if (error || (m->count > 0 && vmin_dot(s->space, s->here.g, s->direction) < 0)) return error;
    return restart(s, m);
}

static vmin_error advance(vmin_solver *s, bool *moved)
{
    memory *m = s->memory;
    vmin_error error = vmin_advance_by_search(s, moved);
    if (!error && !*moved && vmin_is_running(s) && m->count > 0) {
        error = restart(s, m);
        if (!error) error = vmin_advance_by_search(s, moved);
    }
    return error || !*moved ? error : record_step(s, m);
}

const vmin_method vmin_lbfgs = {.name = "lbfgs",
                                .search = VMIN_SEARCH_WOLFE,
                                .flatness = 0.9,
                                .most_iterations = 100000,
                                .patience = 100,
                                .follows_gradient = true,
                                .is_superlinear = true,
                                .direct = direct,
                                .advance = advance,
                                .release = release};
