#include "problems/fit/statistics.h"

#include "core/linalg/damped.h"

#include <float.h>
#include <math.h>

/* In multiplications: a few seconds. */
static const double MOST_WORK = 1e10;

/* The share of a column that must be its own: with exact slopes, and with differences. */
static const double DISTINCT = 1e-12, DISTINCT_BY_DIFFERENCES = 1e-8;

/* A change in r below this share of the largest term in it is rounding. */
static const double FAINT = 4 * DBL_EPSILON;

/* A part of a null vector below this is taken for rounding. */
static const double INVOLVED = 1e-5;

/* How much further than the tolerance a root may lie, as a multiple root does. */
static const double LEEWAY = 100;

/* No equation may need a change of x by more than this share, by its own slopes. */
static const double NEAR = 1e-3;

static vmin_error find_sizes(vmin_problem *problem, const double *x, double *sizes)
{
    const vmin_error error = problem->operations->start(problem, sizes);
    for (size_t j = 0; j < problem->space.size; j++)
        sizes[j] = fmax(fabs(x[j]), sizes[j] != 0 ? fmin(1, fabs(sizes[j])) : 1);
    return error;
}

static bool *find_on_bounds(const vmin_problem *problem, const double *x)
{
    bool *on = vmin_allocate(problem->space.context, problem->space.size, sizeof *on);
    for (size_t j = 0; on && problem->lower && j < problem->space.size; j++)
        on[j] = x[j] <= problem->lower[j] || x[j] >= problem->upper[j];
    return on;
}

/* The rate of a term whose height came out as rounding has a column of that size, which scaled to
 * length 1 would pass for any other. This gives it the norm of a parameter with no effect. */
static vmin_error drop_faint_columns(vmin_problem *problem, const double *x, double *norms,
                                     double *sizes)
{
    const size_t n = problem->space.size;
    double terms = 0;
    const vmin_error error = find_sizes(problem, x, sizes);
    for (size_t j = 0; j < n; j++) terms = fmax(terms, norms[j] * fabs(x[j]));
    for (size_t j = 0; j < n; j++)
        if (norms[j] * sizes[j] < FAINT * terms) norms[j] = 0;
    return error;
}

static vmin_error find_errors(vmin_problem *problem, const double *x, const bool *pinned,
                              double *norms, vmin_qr *qr, double *errors)
{
    const vmin_space rows = {problem->space.context, problem->residual_count};
    const double *r = NULL;
    const vmin_matrix *jacobian = NULL;
    vmin_error error = problem->operations->residuals(problem, x, &r, &jacobian);
    if (!error) vmin_column_norms(jacobian, norms, errors);
    if (!error) error = drop_faint_columns(problem, x, norms, errors);
    if (!error) error = vmin_qr_reduce(rows.context, jacobian, norms, NULL, qr);
    if (error) return error;
    const bool exact = problem->derivatives != VMIN_DIFFERENCES;
    vmin_qr_pivot(qr, pinned, exact ? DISTINCT : DISTINCT_BY_DIFFERENCES);
    vmin_qr_variances(qr, INVOLVED, errors);
    const double deviation = sqrt(vmin_dot(&rows, r, r) / (double)(rows.size - qr->rank));
    for (size_t j = 0; j < problem->space.size; j++) {
        if (pinned[j])
            errors[j] = problem->lower[j] == problem->upper[j] ? 0 : NAN;
        else if (isfinite(errors[j]))
            errors[j] = rows.size > qr->rank ? sqrt(errors[j]) * (deviation / norms[j]) : INFINITY;
    }
    return VMIN_OK;
}

vmin_error vmin_standard_errors(vmin_problem *problem, const double *x, double *errors,
                                vmin_fit_summary *summary)
{
    const double m = (double)problem->residual_count, n = (double)problem->space.size;
    *summary = (vmin_fit_summary){.is_too_large = (m + 2 * n) * n * n > MOST_WORK && n > 100};
    if (summary->is_too_large) return VMIN_OK;
    vmin_qr qr = {0};
    double *norms = NULL;
    bool *pinned = find_on_bounds(problem, x);
    vmin_error error = pinned ? vmin_reserve(&problem->space, &norms) : VMIN_ERROR_MEMORY;
    if (!error) error = find_errors(problem, x, pinned, norms, &qr, errors);
    summary->freedom = problem->residual_count - qr.rank;
    vmin_qr_release(&qr);
    vmin_free(norms);
    vmin_free(pinned);
    return error;
}

typedef struct {
    vmin_problem *problem;
    vmin_space rows;
    const double *x, *r;
    const vmin_matrix *jacobian;
    double *image, *sizes, *step;
    double reach; /* how far each unknown may be from the root, as a share of its size */
} root_test;

/* In the norm, the rounding of a large equation can hide a small one that is far from holding. */
static bool is_each_near_zero(const root_test *t)
{
    vmin_matrix_absolute_product(t->rows.context, t->jacobian, t->sizes, t->image);
    for (size_t i = 0; i < t->rows.size; i++)
        if (fabs(t->r[i]) > fmax(NEAR, t->reach) * t->image[i]) return false;
    return true;
}

/* Against the terms that f is made of, or against the rounding of x. */
static vmin_error is_rounding(const root_test *t, bool *rounding)
{
    vmin_value f = {0, 0};
    const double square = vmin_dot(&t->rows, t->r, t->r);
    vmin_matrix_absolute_product(t->rows.context, t->jacobian, t->x, t->image);
    *rounding = sqrt(square) <= 4 * DBL_EPSILON * sqrt(vmin_dot(&t->rows, t->image, t->image));
    if (*rounding) return VMIN_OK;
    const vmin_error error = t->problem->operations->evaluate(t->problem, t->x, &f, t->step);
    *rounding = square <= 4 * DBL_EPSILON * f.magnitude;
    return error;
}

/* At a minimum that is no root, r is at right angles to all that a short step can do to it. */
static vmin_error can_be_removed(const root_test *t, bool *removable)
{
    const double square = vmin_dot(&t->rows, t->r, t->r);
    const size_t n = t->problem->space.size;
    vmin_damped damped = {0};
    bool *pinned = find_on_bounds(t->problem, t->x);
    vmin_matrix_transposed_product(t->rows.context, t->jacobian, t->r, t->step);
    for (size_t j = 0; pinned && j < n; j++) {
        pinned[j] =
            pinned[j] && t->x[j] == (t->step[j] > 0 ? t->problem->lower : t->problem->upper)[j];
        t->sizes[j] = sqrt(square / (double)n) / (t->reach * t->sizes[j]);
    }
    vmin_error error =
        pinned ? vmin_damped_take(t->rows.context, t->jacobian, t->r, &damped) : VMIN_ERROR_MEMORY;
    if (!error) error = vmin_damped_pin(&damped, pinned);
    if (!error) error = vmin_damped_factorise(&damped, t->sizes, 1);
    if (!error) error = vmin_damped_solve(&damped, NULL, t->step);
    vmin_matrix_product(t->rows.context, t->jacobian, t->step, t->image);
    vmin_add(&t->rows, t->r, 1, t->image, t->image);
    *removable = vmin_dot(&t->rows, t->image, t->image) <= square / 2;
    vmin_damped_release(&damped);
    vmin_free(pinned);
    return error;
}

vmin_error vmin_is_root(vmin_problem *problem, const double *x, double tolerance, bool *is_root)
{
    const size_t m = problem->residual_count, n = problem->space.size;
    root_test t = {.problem = problem, .rows = {problem->space.context, m}, .x = x};
    t.image = vmin_allocate(t.rows.context, m + 2 * n, sizeof *t.image);
    if (!t.image) return VMIN_ERROR_MEMORY;
    t.sizes = t.image + m;
    t.step = t.sizes + n;
    t.reach = LEEWAY * fmax(tolerance, DBL_EPSILON);
    vmin_error error = problem->operations->residuals(problem, x, &t.r, &t.jacobian);
    if (!error) error = find_sizes(problem, x, t.sizes);
    *is_root = !error && is_each_near_zero(&t);
    if (*is_root) {
        error = is_rounding(&t, is_root);
        if (!error && !*is_root) error = can_be_removed(&t, is_root);
    }
    vmin_free(t.image);
    return error;
}
