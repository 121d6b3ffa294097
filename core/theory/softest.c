/* Knyazev's locally optimal iteration lowers the curvature along a vector, which bounds m from
 * above. Only pencil.c bounds it from below. */
#include "core/theory/softest.h"

#include "core/hessian.h"
#include "core/linalg/dense.h"
#include "core/theory/pencil.h"

#include <math.h>

enum { MOST_STEPS = 60, MOST_ROUNDS = 4 };

/* The vector, its preconditioned residual, and the last step. */
enum { VECTOR, RESIDUAL, STEP, BASIS };

/* A vector is dropped if less than this share of it is orthogonal to the earlier ones. */
static const double NEW = 1e-6;

typedef struct {
    vmin_solver *s;
    vmin_space triple; /* each member of the basis is v, F'v and Tv, end to end */
    double *basis[BASIS];
    double curvature; /* along the vector */
} descent;

static double *image_of(const descent *d, int k)
{
    return d->basis[k] + d->s->space->size;
}

static double *dual_of(const descent *d, int k)
{
    return d->basis[k] + 2 * d->s->space->size;
}

static double inner(const descent *d, int j, int k)
{
    return vmin_dot(d->s->space, d->basis[j], dual_of(d, k));
}

static vmin_error complete(descent *d, int k)
{
    const vmin_space *space = d->s->space;
    vmin_scale(space, 1 / vmin_largest(space, d->basis[k]), d->basis[k], d->basis[k]);
    const vmin_error error = vmin_hessian_product(d->s, d->basis[k], image_of(d, k));
    return error ? error : vmin_pencil_metric(d->s, d->basis[k], dual_of(d, k));
}

/* False if too little of it is left. */
static bool orthonormalise(descent *d, int k)
{
    const double before = inner(d, k, k);
    for (int j = 0; j < k; j++)
        vmin_add(&d->triple, d->basis[k], -inner(d, j, k), d->basis[j], d->basis[k]);
    const double after = inner(d, k, k);
    if (!(after > NEW * NEW * before && isfinite(after))) return false;
    vmin_scale(&d->triple, 1 / sqrt(after), d->basis[k], d->basis[k]);
    return true;
}

/* Moves the vector to the softest combination of the first `count` members. */
static void combine(descent *d, int count)
{
    double a[BASIS * BASIS], vectors[BASIS * BASIS];
    for (int j = 0; j < count; j++)
        for (int k = 0; k <= j; k++)
            a[j * count + k] = a[k * count + j] =
                vmin_dot(d->s->space, d->basis[j], image_of(d, k));
    const size_t n = (size_t)count;
    vmin_dense_diagonalise(n, a, vectors);
    size_t low = 0;
    for (size_t k = 1; k < n; k++)
        if (a[k * (n + 1)] < a[low * (n + 1)]) low = k;
    const double *weights = vectors + low * n;
    double *vector = d->basis[VECTOR], *residual = d->basis[RESIDUAL], *step = d->basis[STEP];
    vmin_scale(&d->triple, weights[RESIDUAL], residual, count > STEP ? residual : step);
    if (count > STEP) vmin_add(&d->triple, residual, weights[STEP], step, step);
    vmin_add(&d->triple, step, weights[VECTOR], vector, vector);
    d->curvature = a[low * (n + 1)];
}

static vmin_error find_residual(descent *d)
{
    double *work = image_of(d, RESIDUAL);
    vmin_add(d->s->space, image_of(d, VECTOR), -d->curvature, dual_of(d, VECTOR), work);
    const vmin_error error = vmin_pencil_precondition(d->s, work, d->basis[RESIDUAL]);
    return error ? error : complete(d, RESIDUAL);
}

/* Until a step gains less than the share `gain`, or the curvature is within `flat` of zero. It is
 * NaN if the vector is of no use. */
static vmin_error descend(descent *d, double gain, double flat)
{
    vmin_error error = complete(d, VECTOR);
    d->curvature = NAN;
    if (error || !orthonormalise(d, VECTOR)) return error;
    d->curvature = vmin_dot(d->s->space, d->basis[VECTOR], image_of(d, VECTOR));
    for (int k = 0; k < MOST_STEPS && fabs(d->curvature) > flat; k++) {
        const double before = d->curvature;
        error = find_residual(d);
        if (error || !orthonormalise(d, RESIDUAL)) break;
        combine(d, k > 0 && orthonormalise(d, STEP) ? BASIS : STEP);
        if (!(before - d->curvature > gain * fabs(d->curvature))) break;
    }
    return error;
}

/* A floor that proves too high gives a softer vector to go on from, and the next is set lower. */
static vmin_error settle(descent *d, const vmin_lanczos_task *task, vmin_spectrum *found,
                         double *vector)
{
    const double flat = 1e-13 * fabs(found->highest);
    double share = 1;
    vmin_side side = VMIN_BELOW;
    vmin_copy(d->s->space, vector, d->basis[VECTOR]);
    for (int round = 0; round < MOST_ROUNDS && side == VMIN_BELOW; round++) {
        vmin_error error = descend(d, task->low_accuracy / 8, flat);
        if (error || isnan(d->curvature)) return error;
        if (round == 0 || d->curvature < found->lowest) {
            found->lowest = d->curvature;
            vmin_copy(d->s->space, d->basis[VECTOR], vector);
        }
        if (!(found->lowest > flat)) return VMIN_OK;
        share *= 1 - task->low_accuracy;
        error = vmin_pencil_compare(d->s, share * found->lowest, d->basis[RESIDUAL],
                                    d->basis[VECTOR], &side);
        if (error) return error;
    }
    found->settled = side == VMIN_ABOVE;
    if (found->settled) found->m = share * found->lowest;
    return VMIN_OK;
}

vmin_error vmin_settle_softest(vmin_solver *s, const vmin_lanczos_task *task, vmin_spectrum *found,
                               double *vector)
{
    descent d = {.s = s, .triple = {s->space->context, 3 * s->space->size}};
    vmin_error error = VMIN_OK;
    for (int k = 0; k < BASIS && !error; k++) error = vmin_reserve(&d.triple, &d.basis[k]);
    vmin_pencil_begin(s);
    if (!error) error = settle(&d, task, found, vector);
    for (int k = 0; k < BASIS; k++) vmin_free(d.basis[k]);
    return error;
}
