#include "core/theory/spectrum.h"

#include "core/hessian.h"
#include "core/linalg/dense.h"
#include "core/metric.h"
#include "core/theory/inversion.h"
#include "core/theory/pencil.h"
#include "core/theory/softest.h"

#include <float.h>
#include <math.h>

/* From this size on, one multigrid cycle stands in for the solve with T. */
enum { CYCLED = 2000 };

/* Up to this size the whole spectrum costs less than its ends. */
enum { TINY = 12 };

/* The steps of Lanczos that are tried before a preconditioner is; and on a large field, where
 * they only give it a start. */
enum { BRIEFLY = 60, BARELY = 5 };

/* From this size on, m is wanted only roughly. */
enum { LARGE = 20000 };

vmin_error vmin_survey(vmin_solver *s)
{
    const vmin_operations *operations = s->problem->operations;
    if (s->surveyed) return VMIN_OK;
    s->pointwise.m = s->pointwise.M = NAN;
    if (!operations->curvature || s->result.metric == VMIN_METRIC_GIVEN) return VMIN_OK;
    const vmin_error error = operations->curvature(s->problem, s->here.x, 0, false, &s->pointwise);
    s->surveyed = !error;
    return error;
}

static vmin_lanczos_task plan(vmin_solver *s, const double *start)
{
    const double n = (double)s->space->size, work = s->problem->is_field ? 1e7 : 1e8;
    const double accuracy = s->hessian.formed ? 1e-3 : n < LARGE ? 0.05 : 0.2;
    const bool exact = s->hessian.formed || !(s->hessian.differenced || s->problem->is_field);
    return (vmin_lanczos_task){.a = vmin_hessian_operator(s),
                               .start = start,
                               .low_accuracy = accuracy,
                               .high_accuracy = accuracy / 2,
                               .resolution = exact ? 1e-13 : 1e-9,
                               .most_iterations = (size_t)fmin(4 * n + 20, fmax(300, work / n))};
}

static vmin_error apply_negated_inverse(void *data, const double *in, double *out)
{
    const vmin_solver *s = data;
    vmin_scale(s->space, -1, in, out);
    vmin_dense_solve(s->space->size, s->hessian.factor, out);
    return VMIN_OK;
}

/* Products resolve m only down to the rounding of M. A factorisation does better on a badly
 * scaled matrix: it gives m through the inverse, or a direction with no positive curvature. */
static vmin_error refine_lowest(vmin_solver *s, vmin_lanczos_task task, vmin_spectrum *found,
                                double *vector)
{
    const size_t n = s->space->size;
    const vmin_space square = {s->space->context, n * n};
    vmin_copy(&square, s->hessian.matrix, s->hessian.factor);
    const size_t row = vmin_dense_cholesky(n, s->hessian.factor);
    if (row < n) {
        const double *diagonal = s->hessian.matrix + row * (n + 1);
        if (*diagonal != 0) vmin_dense_flat_direction(n, s->hessian.factor, row, vector);
        found->m = fmin(found->m, 0);
        return VMIN_OK;
    }
    vmin_spectrum inverse;
    task.a.apply = apply_negated_inverse;
    task.high_accuracy = INFINITY;
    const vmin_error error = vmin_lanczos(s->space, &task, &inverse, vector);
    if (error) return error;
    found->m = inverse.m < 0 ? -1 / inverse.m : 0;
    found->settled = inverse.settled;
    return VMIN_OK;
}

/* With `mixed`, the vector is a random one among those whose curvature is as good as lowest. */
static vmin_error diagonalise(vmin_solver *s, const double *start, bool mixed, vmin_spectrum *found,
                              double *vector)
{
    const size_t n = s->space->size;
    const vmin_space square = {s->space->context, n * n};
    const vmin_error error = vmin_hessian_form(s);
    *found = (vmin_spectrum){NAN, NAN, NAN, NAN, false};
    if (error || !isfinite(vmin_largest(&square, s->hessian.matrix))) return error;
    double *a = s->hessian.factor, vectors[TINY * TINY];
    vmin_copy(&square, s->hessian.matrix, a);
    vmin_dense_diagonalise(n, a, vectors);
    const bool *omitted = s->hessian.omitted;
    size_t low = 0;
    while (omitted && omitted[low]) low++;
    size_t high = low;
    for (size_t k = low + 1; k < n; k++) {
        if (omitted && omitted[k]) continue;
        if (a[k * (n + 1)] < a[low * (n + 1)]) low = k;
        if (a[k * (n + 1)] > a[high * (n + 1)]) high = k;
    }
    const double m = a[low * (n + 1)], M = a[high * (n + 1)];
    *found = (vmin_spectrum){m, M, m, M, true};
    vmin_scale(s->space, mixed ? 0 : 1, vectors + low * n, vector);
    for (size_t k = 0; mixed && k < n; k++)
        if (a[k * (n + 1)] <= m + 1e-6 * fabs(M))
            vmin_add(s->space, vector, start[k], vectors + k * n, vector);
    return VMIN_OK;
}

/* The metric's inverse, or its stand-in, on the entries that F' keeps. */
typedef struct {
    const vmin_solver *s;
    vmin_operator whole;
} restricted;

static vmin_error apply_restricted(void *data, const double *in, double *out)
{
    const restricted *b = data;
    const vmin_error error = b->whole.apply(b->whole.data, in, out);
    vmin_mask(b->s->space, b->s->hessian.omitted, out);
    return error;
}

/* Lanczos has the last word on a Hessian that is not shown to be definite, but it may miss a soft
 * direction that the preconditioner has found. */
static vmin_error finish_by_lanczos(vmin_solver *s, const vmin_lanczos_task *task,
                                    vmin_spectrum *found, double *vector)
{
    const double softest = found->lowest;
    double *other = NULL;
    vmin_error error = vmin_reserve(s->space, &other);
    if (!error) error = vmin_lanczos(s->space, task, found, other);
    if (!error && found->lowest <= softest) vmin_copy(s->space, other, vector);
    vmin_free(other);
    return error;
}

static vmin_error find_ends_of_field(vmin_solver *s, const vmin_lanczos_task *task,
                                     vmin_spectrum *found, double *vector)
{
    const bool has_preconditioner = s->hessian.at == s->here.x && !s->held;
    const bool wants_high_end = !isinf(task->high_accuracy) || !isnan(s->options.curvature[0]);
    vmin_lanczos_task brief = *task;
    brief.most_iterations =
        s->space->size >= LARGE && has_preconditioner && !wants_high_end ? BARELY : BRIEFLY;
    vmin_error error = vmin_lanczos(s->space, &brief, found, vector);
    if (error || found->settled || isnan(found->lowest)) return error;
    error = vmin_settle_softest(s, task, found, vector);
    return error || found->settled ? error : finish_by_lanczos(s, task, found, vector);
}

/* Products alone take about sqrt(M/m) steps to find m. */
static vmin_error find_ends(vmin_solver *s, const vmin_lanczos_task *task, vmin_spectrum *found,
                            double *vector)
{
    if (vmin_has_pencil(s)) return find_ends_of_field(s, task, found, vector);
    if (!vmin_can_invert(s)) return vmin_lanczos(s->space, task, found, vector);
    vmin_lanczos_task brief = *task;
    brief.most_iterations = BRIEFLY;
    vmin_error error = vmin_lanczos(s->space, &brief, found, vector);
    if (error || found->settled || isnan(found->lowest)) return error;
    error = vmin_settle_by_inversion(s, *task, found, vector);
    return error || found->settled ? error : vmin_lanczos(s->space, task, found, vector);
}

static vmin_error run_lanczos(vmin_solver *s, const double *start, vmin_spectrum *found,
                              double *vector)
{
    vmin_error error = s->hessian.dense ? vmin_hessian_form(s) : VMIN_OK;
    if (error) return error;
    const bool euclidean = s->result.metric == VMIN_METRIC_EUCLIDEAN;
    /* The cycle lies below T^-1, which is safe for m. The pointwise bound then supplies M. */
    const bool cycled = !euclidean && s->space->size >= CYCLED && isfinite(s->pointwise.M);
    restricted inverse = {s, cycled ? vmin_metric_cycle(s) : vmin_metric_inverse(s)};
    const vmin_operator b = {apply_restricted, &inverse};
    vmin_lanczos_task task = plan(s, start);
    task.b = euclidean ? NULL : &b;
    if (cycled) task.high_accuracy = INFINITY;
    error = find_ends(s, &task, found, vector);
    if (error || isnan(found->lowest)) return error;
    if (cycled) found->M = fmax(found->highest, s->pointwise.M);
    if (!found->settled && vmin_hessian_make_dense(s)) return run_lanczos(s, start, found, vector);
    if (!s->hessian.formed || !euclidean) return VMIN_OK;
    if (found->settled && fabs(found->lowest) > 1e-9 * fabs(found->M)) return VMIN_OK;
    return refine_lowest(s, task, found, vector);
}

/* Along a smooth direction the terms of (F'v, v) cancel, and may be far larger than M. With random
 * signs they do not, which shows their size. */
static vmin_error add_cancellation(vmin_solver *s, const double *vector, double highest,
                                   double *work, double *doubt)
{
    uint64_t seed = 12;
    double *signed_vector = NULL, terms = 0;
    vmin_error error = vmin_reserve(s->space, &signed_vector);
    for (size_t i = 0; !error && i < s->space->size; i++)
        signed_vector[i] = copysign(vector[i], vmin_random(&seed));
    if (!error) error = vmin_hessian_along(s, signed_vector, work, &terms, NULL);
    if (s->problem->careful_products) terms = sqrt(fabs(terms)) * sqrt(fabs(highest));
    *doubt += 8 * DBL_EPSILON * fabs(terms);
    vmin_free(signed_vector);
    return error;
}

static vmin_error allow_for_errors(vmin_solver *s, vmin_spectrum *found, const double *vector,
                                   double *work)
{
    double doubt = 0;
    vmin_error error = vmin_hessian_along(s, vector, work, &found->lowest, &doubt);
    if (!error && !s->hessian.formed && !s->hessian.differenced &&
        s->result.metric != VMIN_METRIC_EUCLIDEAN)
        error = add_cancellation(s, vector, found->highest, work, &doubt);
    if (!s->hessian.formed) doubt += 16 * DBL_EPSILON * fabs(found->highest);
    found->m = fmin(found->m, found->lowest) - doubt;
    found->M += doubt + (s->hessian.differenced ? 1e-7 : 1e-14) * fabs(found->M);
    if (!(fabs(found->lowest) > doubt)) found->lowest = 0;
    return error;
}

vmin_error vmin_measure_spectrum(vmin_solver *s, const double *x, uint64_t seed,
                                 vmin_spectrum *found, double *vector)
{
    const bool mixed = seed != 0;
    double *start = NULL;
    vmin_error error = vmin_reserve(s->space, &start);
    if (!error) vmin_random_direction(s, &seed, start);
    if (!error && vmin_largest(s->space, start) == 0) {
        *found = (vmin_spectrum){0, 0, 0, 0, true};
        vmin_zero(s->space, vector);
        vmin_free(start);
        return VMIN_OK;
    }
    if (!error) error = vmin_survey(s);
    if (!error) error = vmin_linearise(s, x);
    const bool tiny =
        s->hessian.dense && s->space->size <= TINY && s->result.metric == VMIN_METRIC_EUCLIDEAN;
    if (!error)
        error = tiny ? diagonalise(s, start, mixed, found, vector)
                     : run_lanczos(s, start, found, vector);
    if (!error && isnan(found->lowest)) vmin_copy(s->space, start, vector);
    if (!error) error = vmin_metric_normalise(s, vector, NULL);
    if (!error && !isnan(found->lowest)) error = allow_for_errors(s, found, vector, start);
    vmin_free(start);
    return error;
}
