#include "core/theory/noise.h"

#include "core/feasible.h"
#include "core/hessian.h"
#include "core/metric.h"

#include <float.h>
#include <math.h>

/* So short that f is a parabola over it to rounding, and long enough to stir the low digits. */
static const double REACH = 0x1p-27;

/* A few samples underestimate the largest error by about this factor. */
static const double SAFETY = 3;

/* Random, with each entry between a half and the whole of `share` times its unknown's size, or
 * zero if a bound is that near. */
static void scatter(const vmin_solver *s, double share, double floor, double *d)
{
    uint64_t seed = 2;
    const double *x = s->here.x, largest = s->least ? 0 : vmin_largest(s->space, x);
    vmin_random_direction(s, &seed, d);
    for (size_t i = 0; i < s->space->size; i++) {
        const double size = fmax(fabs(x[i]), floor * (s->least ? s->least[i] : largest));
        if (d[i] != 0) d[i] = share * size * (d[i] + copysign(1, d[i])) / 2;
        if (s->held && vmin_clearance(s->problem, x, i) < fabs(d[i])) d[i] = 0;
    }
}

vmin_error vmin_rounding_of_x(vmin_solver *s, double *size)
{
    scatter(s, DBL_EPSILON, 0, s->trial.x);
    vmin_error error = vmin_linearise(s, s->here.x);
    if (!error) error = vmin_hessian_product(s, s->trial.x, s->trial.g);
    vmin_mask(s->space, s->held, s->trial.g);
    *size = 0;
    if (error || !isfinite(vmin_largest(s->space, s->trial.g))) return error;
    return vmin_metric_solve(s, s->trial.g, VMIN_ROUGHLY, s->trial.x, size);
}

typedef struct {
    double *d, *bend;
    double *moved;    /* the largest change that each entry of g has shown */
    double *expected; /* F' d */
} gauge;

/* Compares evaluations along d with the parabola through the iterate and the first of them. */
static vmin_error measure_along(vmin_solver *s, const gauge *work, double reach, vmin_noise *noise)
{
    static const double steps[] = {1, -0.83, 0.37, -0.011, 0.0004};
    const vmin_space *space = s->space;
    const double slope = vmin_dot(space, s->here.g, work->d);
    bool bent = false;
    noise->value = noise->gradient = 0;
    vmin_zero(space, work->moved);
    for (size_t k = 0; k < sizeof steps / sizeof *steps; k++) {
        const double t = reach * steps[k];
        double size = 0;
        vmin_error error = vmin_try(s, work->d, t);
        if (error) return error;
        if (!isfinite(s->trial.f.value)) continue;
        vmin_add(space, s->trial.g, -1, s->here.g, s->trial.g);
        vmin_mask(space, s->held, s->trial.g);
        for (size_t i = 0; i < space->size; i++) {
            const double change = fabs(s->trial.g[i]);
            work->moved[i] = change > work->moved[i] ? change : work->moved[i];
        }
        if (!bent) vmin_scale(space, 1 / t, s->trial.g, work->bend);
        bent = true;
        const double rise = t * slope + t * t * vmin_dot(space, work->bend, work->d) / 2;
        vmin_add(space, s->trial.g, -t, work->bend, s->trial.g);
        error = vmin_metric_solve(s, s->trial.g, VMIN_ROUGHLY, s->trial.x, &size);
        if (error) return error;
        noise->gradient = fmax(noise->gradient, SAFETY * size);
        if (s->problem->has_value)
            noise->value =
                fmax(noise->value, SAFETY * fabs(s->trial.f.value - s->here.f.value - rise));
    }
    return VMIN_OK;
}

static bool is_frozen(const gauge *work, size_t i)
{
    return work->d[i] != 0 && work->moved[i] <= fabs(work->expected[i]) / 10;
}

static bool has_frozen_entry(const vmin_solver *s, const gauge *work)
{
    for (size_t i = 0; i < s->space->size; i++)
        if (is_frozen(work, i)) return true;
    return false;
}

/* An entry of g that cancels shows no noise until x has moved enough to change its last digit. That
 * first change is then the size of its rounding. */
static vmin_error thaw(vmin_solver *s, const gauge *work, vmin_noise *noise)
{
    vmin_error error = VMIN_OK;
    double size = 0;
    vmin_zero(s->space, work->bend);
    for (int k = 2; k < 18 && !error && has_frozen_entry(s, work); k++) {
        const double t = ldexp(k % 2 ? -1 : 1, 3 * (k / 2));
        error = vmin_try(s, work->d, t);
        for (size_t i = 0; i < s->space->size && isfinite(s->trial.f.value) && !s->bounds.bent;
             i++) {
            const double change = fabs(s->trial.g[i] - s->here.g[i]);
            if (is_frozen(work, i) && change > fabs(t * work->expected[i]) / 10)
                work->moved[i] = work->bend[i] = change;
        }
    }
    if (!error) error = vmin_metric_solve(s, work->bend, VMIN_ROUGHLY, s->trial.x, &size);
    noise->gradient += size;
    return error;
}

/* Far from zero the reach is long, and what looks like noise may be curvature. That shrinks with
 * the square of the reach, and noise does not. */
static vmin_error measure(vmin_solver *s, const gauge *work, double rounding, vmin_noise *noise)
{
    vmin_error error = measure_along(s, work, 1, noise);
    if (!error && has_frozen_entry(s, work)) return thaw(s, work, noise);
    const bool far =
        vmin_largest(s->space, s->here.x) > 1e3 && s->problem->derivatives != VMIN_DIFFERENCES;
    for (int k = 1; k <= 2 && far && !error && noise->gradient > 1e3 * rounding; k++) {
        vmin_noise nearer = *noise;
        error = measure_along(s, work, ldexp(1, -8 * k), &nearer);
        vmin_scale(s->space, 0x1p-8, work->expected, work->expected);
        if (has_frozen_entry(s, work) || !(nearer.gradient < noise->gradient / 1e3)) break;
        *noise = nearer;
    }
    return error;
}

/* An unknown may have shrunk far below the size that its start suggested. Moving it by that size
 * raises f many times over, and shows the rounding of those values and not of this one. */
static vmin_error measure_at_own_scale(vmin_solver *s, const gauge *work, vmin_noise *noise)
{
    const double rise = fabs(vmin_dot(s->space, work->d, work->expected)) / 2;
    if (!s->least || !s->problem->has_value || !(rise > fabs(s->here.f.value))) return VMIN_OK;
    vmin_noise own = *noise;
    scatter(s, REACH, 0, work->d);
    vmin_error error = vmin_hessian_product(s, work->d, work->expected);
    if (error || !(fabs(vmin_dot(s->space, work->d, work->expected)) < 1e-6 * rise) ||
        vmin_largest(s->space, work->d) == 0)
        return error;
    error = measure_along(s, work, 1, &own);
    if (!error && !has_frozen_entry(s, work)) *noise = own;
    return error;
}

/* In a stiff valley the reach climbs far above f, to values with a rounding of their own. A shorter
 * one is believed as long as the values still trace the parabola. */
static vmin_error measure_lower_down(vmin_solver *s, const gauge *work, vmin_noise *noise)
{
    double rise = vmin_dot(s->space, work->d, work->expected) / 2;
    vmin_error error = VMIN_OK;
    for (int k = 1; k <= 3 && !error && rise > fabs(s->here.f.value) && s->problem->has_value;
         k++) {
        vmin_noise nearer = *noise;
        error = measure_along(s, work, ldexp(1, -6 * k), &nearer);
        rise *= 0x1p-12;
        if (!(nearer.value < rise / 100)) break;
        noise->value = fmin(noise->value, nearer.value);
    }
    return error;
}

/* NaN if the problem has no estimate that holds in this metric. */
static vmin_error ask_problem(vmin_solver *s, double *size)
{
    const vmin_operations *operations = s->problem->operations;
    *size = NAN;
    if (!operations->gradient_error || s->result.metric == VMIN_METRIC_GIVEN) return VMIN_OK;
    return operations->gradient_error(s->problem, s->here.x, size);
}

vmin_error vmin_measure_noise(vmin_solver *s)
{
    if (s->noise.measured) return VMIN_OK;
    vmin_noise noise = {0, 0, true, true};
    const size_t n = s->space->size;
    double *memory = vmin_allocate(s->space->context, n, 4 * sizeof *memory), own = NAN,
           rounding = 0;
    if (!memory) return VMIN_ERROR_MEMORY;
    const gauge work = {memory, memory + n, memory + 2 * n, memory + 3 * n};
    scatter(s, REACH, 1e-3, work.d);
    vmin_error error = vmin_rounding_of_x(s, &rounding);
    if (!error) error = vmin_hessian_product(s, work.d, work.expected);
    if (!error) error = measure(s, &work, rounding, &noise);
    if (!error) error = measure_lower_down(s, &work, &noise);
    if (!error) error = measure_at_own_scale(s, &work, &noise);
    if (!error) error = ask_problem(s, &own);
    noise.gradient = fmax(fmax(noise.gradient + rounding, own), DBL_MIN);
    if (!error) s->noise = noise;
    vmin_free(memory);
    return error;
}

vmin_error vmin_estimate_noise(vmin_solver *s)
{
    double own;
    if (s->noise.known) return VMIN_OK;
    const vmin_error error = ask_problem(s, &own);
    if (error) return error;
    /* Differences cannot see the terms that cancel within f. */
    if (!isfinite(own) || s->problem->derivatives == VMIN_DIFFERENCES) return vmin_measure_noise(s);
    s->noise.gradient = fmax(own, DBL_MIN);
    s->noise.known = true;
    return VMIN_OK;
}
