#include "core/ending/equations.h"

#include "core/feasible.h"
#include "core/linalg/damped.h"

#include <math.h>

enum { MOST_STEPS = 50, MOST_HALVINGS = 20 };

/* An equation this much smaller than another may be hidden by it. */
static const double HIDDEN = 1e-11;

/* Shares of an equation's size: one that is far from holding, and one that is a root's. */
static const double FAR = 1e-3, SOLVED = 1e-12;

/* The system at x, with each equation divided by its size at the iterate. */
typedef struct {
    vmin_solver *s;
    vmin_space rows;
    double *sizes, *r, *x, *next, *step;
    double norm;
    vmin_matrix jacobian;
    vmin_damped damped;
} balanced;

static vmin_error call(const balanced *b, const double *x, const double **r,
                       const vmin_matrix **jacobian)
{
    vmin_solver *s = b->s;
    (*(jacobian ? &s->result.evaluations.gradient : &s->result.evaluations.functional))++;
    return s->problem->operations->residuals(s->problem, x, r, jacobian);
}

static double weigh(const balanced *b, const double *r)
{
    for (size_t i = 0; i < b->rows.size; i++) b->r[i] = b->sizes[i] > 0 ? r[i] / b->sizes[i] : r[i];
    return sqrt(vmin_dot(&b->rows, b->r, b->r));
}

/* Sets *hidden to the number, from 1, of the hidden equation that is furthest from holding. */
static vmin_error find_hidden(balanced *b, size_t *hidden, double *miss)
{
    const vmin_solver *s = b->s;
    const double *r = NULL;
    const vmin_matrix *jacobian = NULL;
    const vmin_error error = call(b, b->x, &r, &jacobian);
    if (error) return error;
    for (size_t j = 0; j < s->space->size; j++) b->step[j] = vmin_size_of_entry(s, b->x, j);
    vmin_matrix_absolute_product(b->rows.context, jacobian, b->step, b->sizes);
    for (size_t i = 0; i < b->rows.size; i++) b->sizes[i] += fabs(r[i]);
    const double largest = vmin_largest(&b->rows, b->sizes);
    b->norm = weigh(b, r);
    *miss = fmax(s->options.tolerance, 1e3 * SOLVED);
    for (size_t i = 0; isfinite(largest) && i < b->rows.size; i++)
        if (b->sizes[i] < HIDDEN * largest && fabs(b->r[i]) > *miss)
            *miss = fabs(b->r[i]), *hidden = i + 1;
    return VMIN_OK;
}

/* The weighted matrix borrows the pattern of the problem's own. */
static vmin_error find_step(balanced *b)
{
    const double *r = NULL;
    const vmin_matrix *jacobian = NULL;
    vmin_error error = call(b, b->x, &r, &jacobian);
    if (error) return error;
    vmin_free(b->jacobian.value);
    b->jacobian = *jacobian;
    double *values = b->jacobian.value = vmin_allocate(
        b->rows.context, vmin_matrix_row_start(jacobian, jacobian->rows), sizeof *values);
    if (!values) return VMIN_ERROR_MEMORY;
    for (size_t i = 0, p = 0; i < b->rows.size; i++)
        for (; p < vmin_matrix_row_start(jacobian, i + 1); p++)
            values[p] = jacobian->value[p] / (b->sizes[i] > 0 ? b->sizes[i] : 1);
    weigh(b, r);
    error = vmin_damped_take(b->rows.context, &b->jacobian, b->r, &b->damped);
    if (!error) error = vmin_damped_pin(&b->damped, NULL);
    if (!error) error = vmin_damped_factorise(&b->damped, NULL, 0);
    return error ? error : vmin_damped_solve(&b->damped, NULL, b->step);
}

/* The user's code may refuse a far point, which only shortens the step. */
static vmin_error descend(balanced *b, bool *moved)
{
    *moved = false;
    for (int k = 0; k < MOST_HALVINGS && !*moved; k++) {
        const double *r = NULL;
        vmin_add(b->s->space, b->x, ldexp(1, -k), b->step, b->next);
        vmin_project(b->s->problem, b->next);
        const vmin_error error = call(b, b->next, &r, NULL);
        if (error && error != VMIN_ERROR_CALLBACK) return error;
        const double norm = error ? NAN : weigh(b, r);
        *moved = norm < b->norm;
        if (*moved) b->norm = norm;
    }
    if (*moved) vmin_copy(b->s->space, b->next, b->x);
    return VMIN_OK;
}

static vmin_error solve(balanced *b, size_t hidden, double miss)
{
    vmin_solver *s = b->s;
    const double before = b->norm;
    vmin_error error = VMIN_OK;
    bool moved = true;
    for (int k = 0; k < MOST_STEPS && moved && !error; k++) {
        error = find_step(b);
        if (!error) error = descend(b, &moved);
    }
    if (error) return error;
    s->escaping = b->norm <= SOLVED;
    if (s->escaping) {
        vmin_add(s->space, b->x, -1, s->here.x, s->direction);
        s->gamma = 1;
        vmin_note(s->space->context,
                  "equation %zu is so much smaller than another that |r| hides it, so the system "
                  "was solved with each divided by its size",
                  hidden);
    } else if (miss > FAR && b->norm < (1 - FAR) * before) {
        vmin_finish(s, VMIN_STALLED,
                    "equation %zu does not hold, and is so much smaller than another that |r| "
                    "hides it. Scale the equations to like sizes",
                    hidden);
    }
    return VMIN_OK;
}

vmin_error vmin_balance_equations(vmin_solver *s)
{
    const size_t m = s->problem->residual_count, n = s->space->size;
    if (!s->problem->operations->residuals || !s->least || m < 2 || m > n) return VMIN_OK;
    balanced b = {.s = s, .rows = {s->space->context, m}};
    b.sizes = vmin_allocate(b.rows.context, n, 5 * sizeof *b.sizes);
    if (!b.sizes) return VMIN_ERROR_MEMORY;
    b.r = b.sizes + n;
    b.x = b.r + n;
    b.next = b.x + n;
    b.step = b.next + n;
    vmin_copy(s->space, s->here.x, b.x);
    size_t hidden = 0;
    double miss = 0;
    vmin_error error = find_hidden(&b, &hidden, &miss);
    if (!error && hidden) error = solve(&b, hidden, miss);
    vmin_damped_release(&b.damped);
    vmin_free(b.jacobian.value);
    vmin_free(b.sizes);
    return error;
}
