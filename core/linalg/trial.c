#include "core/linalg/trial.h"

#include <float.h>
#include <math.h>

/* A curvature (Ax, x) below this share of (Dx, x) cannot be told from zero. */
static const double FLAT = 4 * DBL_EPSILON;

/* A trial ends at this reduction, or after so many iterations. Those that run out are often about
 * to stall, and are judged more harshly. */
static const double REDUCTION = 5e-3, HARSHER = 1.5;
enum { MOST_ITERATIONS = 15 };

vmin_error vmin_trial_read(vmin_trial *trial)
{
    const vmin_blocks *a = trial->a;
    const vmin_error error = vmin_reserve(&trial->space, &trial->diagonal);
    const size_t width = (size_t)a->width;
    for (size_t node = 0, i = 0; !error && node < a->nodes; node++) {
        const double *block = vmin_blocks_diagonal(a, node);
        for (size_t r = 0; r < width; r++, i++)
            trial->diagonal[i] = trial->held[i] ? 0 : block[r * width + r];
    }
    return error;
}

static vmin_error multiply(void *data, const double *in, double *out)
{
    const vmin_trial *trial = data;
    vmin_blocks_product_without(trial->space.context, trial->a, trial->held, in, out);
    return VMIN_OK;
}

/* Adds noise in the matrix's own scale, which is the same at every call. */
static void add_load(const vmin_trial *trial, double sign, double *out)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < trial->space.size; i++)
        out[i] += sign * vmin_random(&seed) * sqrt(trial->diagonal[i]);
}

/* A cycle magnifies the null vector of a singular matrix above all others, and A then shows it to
 * be flat. On an indefinite matrix, Gauss-Seidel tends to grow without limit. */
vmin_error vmin_trial_start(vmin_trial *trial, vmin_operator cycle, bool *definite)
{
    vmin_error error = vmin_reserve(&trial->space, &trial->residual);
    if (!error) error = vmin_reserve(&trial->space, &trial->x);
    if (error) return error;
    vmin_zero(&trial->space, trial->residual);
    add_load(trial, 1, trial->residual);
    error = cycle.apply(cycle.data, trial->residual, trial->x);
    if (!error) error = multiply(trial, trial->x, trial->residual);
    double size = 0;
    for (size_t i = 0; i < trial->space.size; i++)
        size += trial->x[i] * trial->diagonal[i] * trial->x[i];
    *definite = isfinite(size) && vmin_dot(&trial->space, trial->x, trial->residual) >= FLAT * size;
    return error;
}

/* Noise has most of its energy in smooth modes, which even poor multigrid removes at once. So the
 * count begins with what the first cycle has left. */
vmin_error vmin_trial_finish(vmin_trial *trial, vmin_operator cycle, double *iterations,
                             bool *definite)
{
    const vmin_cg_goal goal = {.relative = REDUCTION, .most_iterations = MOST_ITERATIONS};
    vmin_cg_work work = {0};
    vmin_cg_outcome outcome;
    add_load(trial, -1, trial->residual);
    const vmin_error error = vmin_cg(&trial->space, (vmin_operator){multiply, trial}, &cycle,
                                     trial->residual, goal, &work, trial->x, &outcome);
    vmin_cg_release(&work);
    const double digits = -log10(outcome.reduction), pace = (double)outcome.iterations / digits;
    *definite = !outcome.indefinite;
    *iterations = outcome.reached ? fmax(1, 6 * pace) : digits > 0 ? HARSHER * 6 * pace : INFINITY;
    return error;
}

void vmin_trial_release(vmin_trial *trial)
{
    vmin_free(trial->diagonal);
    vmin_free(trial->residual);
    vmin_free(trial->x);
}
