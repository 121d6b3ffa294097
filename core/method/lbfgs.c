/* Limited-memory BFGS: the inverse of F' is a multiple of the metric's, updated by the last few
 * steps s and the changes y that they made in g.
 *
 * The two loops of the recursion are run on the numbers (s, y) alone, so that a step reads each s
 * twice and each y once or twice. With bounds, y has zeros where its step was held. */
#include "core/method/method.h"

#include "core/bounds.h"
#include "core/linalg/shelf.h"
#include "core/metric.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* More pairs save steps, and past LARGE unknowns cost more than they save. */
enum { MOST_PAIRS = VMIN_MOST_VECTORS, FEW_PAIRS = 6, LARGE = 10000 };

/* Few pairs gain more from a closer search than it costs. */
static const double FLATNESS_WITH_FEW = 0.7;

typedef struct {
    size_t count, room;
    vmin_shelf s, y;                        /* oldest first */
    double overlap[MOST_PAIRS][MOST_PAIRS]; /* (s[i], y[j]) for i <= j */
    double scale;                           /* of the metric's inverse */
    double *work;
    bool pending; /* the pair at `count` is of the last step, and is yet to be taken in */
} memory;

static void release(void *data)
{
    memory *m = data;
    vmin_shelf_release(&m->s);
    vmin_shelf_release(&m->y);
    vmin_free(m->work);
    vmin_free(m);
}

static vmin_error open_memory(vmin_solver *s)
{
    if (s->memory) return VMIN_OK;
    memory *m = s->memory = vmin_allocate(s->space->context, 1, sizeof *m);
    if (!m) return VMIN_ERROR_MEMORY;
    const bool is_large = s->space->size > LARGE;
    m->room = is_large ? FEW_PAIRS : MOST_PAIRS;
    /* Any other metric may weigh entries whose sizes are too far apart for floats. */
    m->s = m->y = (vmin_shelf){.space = s->space,
                               .is_narrow = is_large && s->result.metric == VMIN_METRIC_EUCLIDEAN};
    return VMIN_OK;
}

static void drop_oldest(memory *m)
{
    vmin_shelf_rotate(&m->s, m->count);
    vmin_shelf_rotate(&m->y, m->count);
    m->count--;
    for (size_t i = 0; i < m->count; i++)
        memcpy(m->overlap[i], m->overlap[i + 1] + 1, m->count * sizeof **m->overlap);
}

/* Called while the iterate is still the old one, and s->trial the new. */
static vmin_error record_step(vmin_solver *s, memory *m)
{
    if (m->count == m->room) drop_oldest(m);
    vmin_error error = vmin_shelf_store(&m->s, m->count, s->trial.x, s->here.x, NULL);
    if (!error) error = vmin_shelf_store(&m->y, m->count, s->trial.g, s->here.g, s->held);
    m->pending = !error && !isnan(m->s.at[m->count].norm);
    return error;
}

/* A pair that shows no positive curvature would spoil the matrix, and is left out. */
static vmin_error take_in_pair(vmin_solver *s, memory *m, const double *overlaps)
{
    const size_t k = m->count;
    double norm = m->y.at[k].norm;
    const vmin_error error =
        m->y.is_narrow ? VMIN_OK : vmin_metric_dual_norm(s, m->y.at[k].entries, &m->work, &norm);
    const double scale = overlaps[k] / norm / norm;
    if (error || !(scale > 0 && isfinite(scale) && overlaps[k] > DBL_MIN)) return error;
    for (size_t i = 0; i <= k; i++) m->overlap[i][k] = overlaps[i];
    m->scale = scale;
    m->count++;
    return VMIN_OK;
}

static vmin_operand gradient_of(const vmin_solver *s)
{
    return (vmin_operand){s->here.g, s->result.gradient_norm};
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
    const bool has_solve = s->held || s->result.metric != VMIN_METRIC_EUCLIDEAN;
    const vmin_operand rest =
        vmin_shelf_combine(&m->y, n, -1, gradient_of(s), first, d, has_solve ? NULL : second);
    if (has_solve) {
        const vmin_error error = vmin_metric_solve_free(s, &m->work, d);
        if (error) return error;
        vmin_shelf_dots(&m->y, n, rest, NULL, second, NULL);
    }
    for (size_t j = 0; j < n; j++) {
        double sum = m->scale * second[j];
        for (size_t i = 0; i < j; i++) sum += second[i] * m->overlap[i][j];
        second[j] = -first[j] - sum / m->overlap[j][j];
    }
    vmin_shelf_combine(&m->s, n, m->scale, rest, second, d, NULL);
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
    vmin_shelf_dots(&m->s, m->count + m->pending, gradient_of(s),
                    m->pending ? &m->y.at[m->count] : NULL, along, overlaps);
    if (m->pending) error = take_in_pair(s, m, overlaps);
    m->pending = false;
    if (!error && m->count > 0) error = recurse(s, m, along);
    s->gamma = 1;
    return error || m->count > 0 ? error : restart(s, m);
}

/* The search does not move along a direction that fails to descend. */
static vmin_error advance(vmin_solver *s, bool *moved)
{
    memory *m = s->memory;
    const double flatness = m->room == FEW_PAIRS ? FLATNESS_WITH_FEW : s->method->flatness;
    vmin_error error = vmin_advance_to_flatness(s, flatness, moved);
    if (!error && !*moved && vmin_is_running(s) && m->count > 0) {
        error = restart(s, m);
        if (!error) error = vmin_advance_to_flatness(s, flatness, moved);
    }
    return error || !*moved ? error : record_step(s, m);
}

const vmin_method vmin_lbfgs = {.name = "lbfgs",
                                .search = VMIN_SEARCH_WOLFE,
                                .flatness = 0.9,
                                .most_iterations = 100000,
                                .patience = 100,
                                .follows_gradient = true,
                                .needs_only_norm = true,
                                .is_superlinear = true,
                                .direct = direct,
                                .advance = advance,
                                .release = release};
