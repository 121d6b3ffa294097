#include "core/ending/valley.h"

#include "core/ending/equations.h"
#include "core/feasible.h"
#include "core/linalg/damped.h"
#include "core/method/method.h"

#include <math.h>

enum { MOST_UNKNOWNS = 100, SETTLING_STEPS = 4, NAME_SIZE = 80 };

/* The other side is tried after this much growth, and the end is doubted after that much. */
static const double GROWTH = 16, LARGE_GROWTH = 1e3;

/* The share of f that a step, or a doubling, gains where f has levelled off. */
static const double LEVEL = 1e-3;

/* Of one unknown. */
struct vmin_growth {
    double smallest, recent; /* its least size: in the run, and since the other side was tried */
    double mark;             /* its size when that last doubled or halved */
    double value, earlier;   /* f then, and at the mark before if this one was a doubling */
};

/* Gives the greatest recent growth. */
static double note_growth(vmin_solver *s)
{
    double most = 0;
    for (size_t j = 0; j < s->space->size; j++) {
        struct vmin_growth *g = s->growth + j;
        const double size = vmin_size_here(s, j);
        if (g->mark == 0) *g = (struct vmin_growth){size, size, size, s->here.f.value, INFINITY};
        g->smallest = fmin(g->smallest, size);
        g->recent = fmin(g->recent, size);
        most = fmax(most, size / g->recent);
        if (size < 2 * g->mark && 2 * size > g->mark) continue;
        g->earlier = size > g->mark ? g->value : INFINITY;
        g->value = s->here.f.value;
        g->mark = size;
    }
    return most;
}

/* Tries x + d, and then Gauss-Newton steps from there in the unknowns that are not pinned. Gives
 * the last value. */
static vmin_error settle(vmin_solver *s, const bool *pinned, double *d, double *value)
{
    vmin_damped damped = {0};
    double step[MOST_UNKNOWNS];
    vmin_error error = vmin_try(s, d, 1);
    for (int k = 0; k < SETTLING_STEPS && !error && isfinite(s->trial.f.value); k++) {
        const double *r = NULL;
        const vmin_matrix *jacobian = NULL;
        s->result.evaluations.gradient++;
        error = s->problem->operations->residuals(s->problem, s->trial.x, &r, &jacobian);
        if (!error) error = vmin_damped_take(s->space->context, jacobian, r, &damped);
        if (!error) error = vmin_damped_pin(&damped, pinned);
        if (!error) error = vmin_damped_factorise(&damped, NULL, 0);
        if (!error) error = vmin_damped_solve(&damped, NULL, step);
        if (error) break;
        vmin_add(s->space, d, 1, step, d);
        error = vmin_try(s, d, 1);
    }
    vmin_damped_release(&damped);
    *value = error ? NAN : s->trial.f.value;
    return vmin_forgive(s, error);
}

static bool is_held(const vmin_solver *s, size_t j)
{
    return s->held && s->held[j];
}

static bool is_allowed(vmin_solver *s, const double *d)
{
    vmin_add(s->space, s->here.x, 1, d, s->trial.x);
    return vmin_is_feasible(s->problem, s->trial.x);
}

/* Reverses the unknowns that lead the growth. Settling gains something by itself, so the near side
 * is settled too. Otherwise a width, whose sign means nothing, would change it. */
static vmin_error try_other_side(vmin_solver *s, double growth)
{
    bool pinned[MOST_UNKNOWNS];
    double d[MOST_UNKNOWNS], stay[MOST_UNKNOWNS] = {0}, far = NAN, near = NAN;
    for (size_t j = 0; j < s->space->size; j++) {
        const bool leads = vmin_size_here(s, j) >= sqrt(growth) * s->growth[j].recent;
        pinned[j] = leads || is_held(s, j);
        d[j] = leads ? -2 * s->here.x[j] : 0;
        s->growth[j].recent = vmin_size_here(s, j);
    }
    if (!is_allowed(s, d)) return VMIN_OK;
    vmin_error error = settle(s, pinned, d, &far);
    if (!error && far < s->here.f.value) error = settle(s, pinned, stay, &near);
    if (error) return error;
    const double margin = fmax(1e3 * vmin_value_noise(s), 1e-9 * far);
    s->escaping = far + margin < near && far + margin < s->here.f.value;
    /* The Jacobian that the method was lent is gone. */
    if (!s->escaping) return s->method == &vmin_gauss_newton ? s->method->direct(s) : VMIN_OK;
    vmin_copy(s->space, d, s->direction);
    s->gamma = 1;
    vmin_note(s->space->context, "a parameter was running away to infinity, and `auto` found lower "
                                 "values with its sign reversed. A bound would keep the sign");
    return VMIN_OK;
}

vmin_error vmin_watch_valley(vmin_solver *s)
{
    const size_t n = s->space->size;
    if (!s->problem->operations->residuals || !s->least || n < 2 || n > MOST_UNKNOWNS)
        return VMIN_OK;
    if (!s->growth) s->growth = vmin_allocate(s->space->context, n, sizeof *s->growth);
    if (!s->growth) return VMIN_ERROR_MEMORY;
    const double growth = note_growth(s);
    const vmin_record *now = s->result.history + s->result.iterations;
    if (s->options.method != 0 || s->escaping || growth < GROWTH) return VMIN_OK;
    return now[-1].value - now->value < LEVEL * now->value ? try_other_side(s, growth) : VMIN_OK;
}

/* Doubles an unknown, and those that grew with it, and lets all but the first settle. */
static vmin_error go_further(vmin_solver *s, size_t entry, double *value)
{
    const double growth = vmin_size_here(s, entry) / s->growth[entry].smallest;
    bool pinned[MOST_UNKNOWNS];
    double d[MOST_UNKNOWNS];
    for (size_t j = 0; j < s->space->size; j++) {
        const bool grew = vmin_size_here(s, j) >= sqrt(growth) * s->growth[j].smallest;
        pinned[j] = j == entry || is_held(s, j);
        d[j] = grew && !is_held(s, j) ? s->here.x[j] : 0;
    }
    *value = NAN;
    return !is_held(s, entry) && is_allowed(s, d) ? settle(s, pinned, d, value) : VMIN_OK;
}

vmin_error vmin_test_valley(vmin_solver *s)
{
    const double f = s->here.f.value, noise = 1e3 * vmin_value_noise(s);
    if (s->growth) note_growth(s);
    for (size_t j = 0; s->growth && j < s->space->size; j++) {
        const struct vmin_growth *g = s->growth + j;
        if (vmin_size_here(s, j) < LARGE_GROWTH * g->smallest || g->earlier - f > LEVEL * f + noise)
            continue;
        double further = NAN;
        const vmin_error error = go_further(s, j, &further);
        if (error) return error;
        if (!(further <= f + noise)) continue;
        char name[NAME_SIZE];
        vmin_name_entry(s->problem, j, name, sizeof name);
        vmin_finish(s, VMIN_STALLED,
                    "f levels off as x%s runs away: it has reached %.3g, and twice that fits no "
                    "worse. The data suit a limiting form of the model. Use that form, or bounds",
                    name, s->here.x[j]);
        return VMIN_OK;
    }
    return vmin_balance_equations(s);
}
