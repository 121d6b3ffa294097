#include "core/method/crossing.h"

#include "core/feasible.h"
#include "core/linalg/damped.h"
#include "core/method/method.h"

#include <math.h>

enum { MOST_UNKNOWNS = 100, SETTLING_STEPS = 4 };

/* An unknown is running away once it has grown by this factor, while a step lowers f by less than
 * that share. */
static const double GROWTH = 16, LEVEL = 1e-3;

static double growth_of(const vmin_solver *s, size_t j)
{
    return fabs(s->here.x[j]) / s->turn.smallest[j];
}

/* Keeps the least size of each unknown since the last look, and gives the greatest growth. */
static double watch_growth(vmin_solver *s, bool afresh)
{
    double most = 0;
    for (size_t j = 0; j < s->space->size; j++) {
        double *smallest = s->turn.smallest + j;
        const double size = fmax(fabs(s->here.x[j]), s->least[j]);
        *smallest = afresh || *smallest == 0 ? size : fmin(*smallest, size);
        most = fmax(most, growth_of(s, j));
    }
    return most;
}

/* Tries x + d, and then Gauss-Newton steps from there in the unknowns that are not pinned. */
static vmin_error settle(vmin_solver *s, const bool *pinned, double *d)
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
    return error;
}

/* Sets d to reverse the unknowns that lead the growth. False if the bounds forbid it. */
static bool reverse(vmin_solver *s, double growth, bool *reversed, double *d)
{
    for (size_t j = 0; j < s->space->size; j++) {
        reversed[j] = growth_of(s, j) >= sqrt(growth);
        d[j] = reversed[j] ? -2 * s->here.x[j] : 0;
    }
    vmin_add(s->space, s->here.x, 1, d, s->trial.x);
    return vmin_is_feasible(s->problem, s->trial.x);
}

/* Settling gains something by itself, so the far side is compared with the near one settled too.
 * Otherwise a width, whose sign means nothing, would change it. */
static vmin_error compare_sides(vmin_solver *s, const bool *reversed, double *d)
{
    double near[MOST_UNKNOWNS] = {0};
    vmin_error error = settle(s, reversed, d);
    const double far = s->trial.f.value;
    if (error || !(far < s->here.f.value)) return error;
    error = settle(s, reversed, near);
    const double margin = fmax(1e3 * vmin_value_noise(s), 1e-9 * far);
    s->escaping = !error && far < s->trial.f.value - margin && far < s->here.f.value - margin;
    return error;
}

vmin_error vmin_consider_crossing(vmin_solver *s)
{
    if (s->options.method != 0 || !s->problem->operations->residuals || !s->least ||
        s->space->size < 2 || s->space->size > MOST_UNKNOWNS)
        return VMIN_OK;
    vmin_error error = vmin_reserve(s->space, &s->turn.smallest);
    const double growth = error ? 0 : watch_growth(s, false);
    const vmin_record *now = s->result.history + s->result.iterations;
    if (growth < GROWTH || s->escaping || now[-1].value - now->value > LEVEL * now->value)
        return error;
    bool reversed[MOST_UNKNOWNS];
    double d[MOST_UNKNOWNS];
    const bool possible = reverse(s, growth, reversed, d);
    watch_growth(s, true);
    if (!possible) return VMIN_OK;
    /* The user's code may refuse the other sign. If its fault is another, it will come again. */
    error = compare_sides(s, reversed, d);
    if (error == VMIN_ERROR_MEMORY) return error;
    /* The Jacobian that it had been lent is gone. */
    if (!s->escaping) return s->method == &vmin_gauss_newton ? s->method->direct(s) : VMIN_OK;
    vmin_copy(s->space, d, s->direction);
    s->gamma = 1;
    vmin_note(s->space->context, "a parameter was running away to infinity, and `auto` found lower "
                                 "values with its sign reversed. A bound would keep the sign");
    return VMIN_OK;
}
