#include "core/hessian.h"

#include "core/alarm.h"
#include "core/difference.h"
#include "core/linalg/dense.h"

#include <float.h>
#include <math.h>

/* The most unknowns for dense algebra: by choice, and as a last resort. */
enum { DENSE = 200, DENSE_AT_NEED = 2000 };

static bool can_be_dense(const vmin_solver *s, size_t most)
{
    return !s->problem->is_field && s->space->size <= most;
}

bool vmin_hessian_make_dense(vmin_solver *s)
{
    if (s->hessian.dense || !can_be_dense(s, DENSE_AT_NEED)) return false;
    return s->hessian.dense = true;
}

vmin_error vmin_hessian_begin(vmin_solver *s)
{
    s->hessian.dense = can_be_dense(s, DENSE);
    /* Any other metric couples them to the rest, and its m is safe only with them. */
    if (s->result.metric == VMIN_METRIC_EUCLIDEAN) s->hessian.omitted = s->bounds.pinned;
    return vmin_difference_begin(s);
}

static void move_to(vmin_solver *s, const double *x, bool available)
{
    vmin_hessian *h = &s->hessian;
    s->result.evaluations.hessian += available;
    h->at = x;
    h->serves = 0;
    h->differenced = !available;
    h->is_sketch = h->formed = h->has_centre = false;
    h->roughness = 0;
}

vmin_error vmin_linearise(vmin_solver *s, const double *x)
{
    vmin_hessian *h = &s->hessian;
    if ((x == s->here.x && h->is_here) || (s->problem->is_quadratic && h->at)) return VMIN_OK;
    bool available = s->problem->operations->linearise != NULL;
    const vmin_error error =
        available ? s->problem->operations->linearise(s->problem, x, &available) : VMIN_OK;
    move_to(s, x, available);
    h->is_here = !error && x == s->here.x;
    return error;
}

vmin_error vmin_linearise_for_step(vmin_solver *s, bool may_be_last)
{
    const vmin_operations *operations = s->problem->operations;
    if (!operations->linearise_for_step || s->hessian.is_here) return vmin_linearise(s, s->here.x);
    const bool surveys = may_be_last && !s->surveyed && s->result.metric != VMIN_METRIC_GIVEN;
    bool is_exact = true;
    const vmin_error error = operations->linearise_for_step(
        s->problem, s->here.x, surveys ? &s->pointwise : NULL, &is_exact);
    move_to(s, s->here.x, true);
    s->hessian.is_here = !error && is_exact;
    s->hessian.is_sketch = !error && !is_exact;
    s->surveyed |= surveys && !error;
    return error;
}

const bool *vmin_hessian_omit(vmin_solver *s, const bool *marks)
{
    const bool *before = s->hessian.omitted;
    if (marks != before) s->hessian.formed = false;
    s->hessian.omitted = marks;
    return before;
}

void vmin_hessian_narrow(vmin_solver *s)
{
    const bool *omitted = s->hessian.omitted;
    if (!omitted || !s->hessian.formed) return;
    const size_t n = s->space->size;
    double *a = s->hessian.matrix, largest = 0;
    for (size_t i = 0; i < n; i++)
        if (!omitted[i] && isfinite(a[i * n + i])) largest = fmax(largest, fabs(a[i * n + i]));
    for (size_t i = 0; i < n; i++) {
        if (!omitted[i]) continue;
        for (size_t j = 0; j < n; j++) a[i * n + j] = a[j * n + i] = 0;
        a[i * n + i] = largest > 0 ? largest : 1;
    }
}

vmin_error vmin_hessian_product(vmin_solver *s, const double *h, double *out)
{
    vmin_error error = VMIN_OK;
    if (s->hessian.formed)
        vmin_dense_product(s->space->size, s->hessian.matrix, h, out);
    else if (s->hessian.differenced)
        error = vmin_difference(s, h, vmin_difference_step(s, h), out);
    else
        error = s->problem->operations->hessian_product(s->problem, h, out);
    vmin_mask(s->space, s->hessian.omitted, out);
    return error ? error : vmin_poll(s->space->context);
}

static vmin_error apply(void *data, const double *in, double *out)
{
    return vmin_hessian_product(data, in, out);
}

vmin_operator vmin_hessian_operator(vmin_solver *s)
{
    return (vmin_operator){apply, s};
}

/* The sum of the sizes of the terms of (F' h, h). */
static double absolute_form(size_t n, const double *matrix, const double *h)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) sum += fabs(h[i] * matrix[i * n + j] * h[j]);
    return sum;
}

vmin_error vmin_hessian_along(vmin_solver *s, const double *h, double *work, double *curvature,
                              double *error)
{
    vmin_error fault = vmin_hessian_product(s, h, work);
    if (fault) return fault;
    *curvature = vmin_dot(s->space, h, work);
    if (!error) return VMIN_OK;
    const vmin_hessian *hessian = &s->hessian;
    *error =
        16 * DBL_EPSILON *
        (hessian->formed ? absolute_form(s->space->size, hessian->matrix, h) : fabs(*curvature));
    if (!hessian->differenced) return VMIN_OK;
    /* At a flat point a difference is all truncation, which a longer one shows. */
    const double t = vmin_difference_step(s, h);
    fault = vmin_difference(s, h, 2 * t, work);
    const double square = vmin_dot(s->space, h, h);
    *error += 2 * fabs(vmin_dot(s->space, h, work) - *curvature) +
              s->options.gradient_error * sqrt(square) / t +
              hessian->roughness * square * sqrt((double)s->space->size);
    return fault;
}

vmin_error vmin_hessian_form(vmin_solver *s)
{
    vmin_hessian *h = &s->hessian;
    const size_t n = s->space->size;
    const vmin_space square = {s->space->context, n * n};
    if (h->formed) return VMIN_OK;
    vmin_error error = vmin_reserve(&square, &h->matrix);
    if (!error) error = vmin_reserve(&square, &h->factor);
    if (error) return error;
    if (!h->differenced && s->problem->operations->hessian_matrix) {
        error = s->problem->operations->hessian_matrix(s->problem, h->matrix);
    } else {
        double *axis = h->factor;
        vmin_zero(s->space, axis);
        for (size_t j = 0; j < n && !error; j++) {
            if (h->omitted && h->omitted[j]) continue;
            axis[j] = 1;
            error = vmin_hessian_product(s, axis, h->matrix + j * n);
            axis[j] = 0;
        }
    }
    vmin_dense_symmetrise(n, h->matrix);
    h->formed = !error;
    vmin_hessian_narrow(s);
    return error;
}
