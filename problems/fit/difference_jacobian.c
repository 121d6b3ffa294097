/* Differences of the residuals keep their digits near a root, where those of |r|^2 do not. */
#include "problems/fit/jacobian.h"

#include "core/linalg/vector.h"
#include "problems/fit/lines.h"
#include "problems/kernel/differences.h"

#include <float.h>
#include <math.h>

enum { SHRINK = 4, MOST_LEVELS = 10, VECTORS = 6 };

static const double FIRST_STEP = 0x1p-10, LONGEST_STEP = 0x1p-4; /* relative to the scale */
static const double RESOLVED = 1e7 * DBL_EPSILON; /* a change in r that rounding does not blur */
static const double ACCURATE = 1e-10;             /* a relative error that is not worth lowering */
static const double ROUGH = 0.1;                  /* and one that shows nothing of the slope */

/* r along one coordinate. After an error every value is NaN. */
typedef struct {
    const vmin_sampled_residuals *f;
    vmin_space rows;
    double *x;
    const double *r;
    size_t entry;
    int side;      /* 0 for central differences, and otherwise the sign of the steps */
    double change; /* the largest in r, over the last step that was tried */
    double *near, *far, *coarse, *fine, *extrapolated, *best;
    vmin_error error;
} line;

static void rise(line *along, double step, double *out)
{
    const double centre = along->x[along->entry];
    along->x[along->entry] = centre + step;
    if (!along->error) along->error = along->f->evaluate(along->f->data, along->x, out);
    along->x[along->entry] = centre;
    vmin_add(&along->rows, out, along->error ? NAN : -1, along->r, out);
}

/* Sets slopes that are off by a multiple of step^2, and gives the largest change in r. */
static double measure(line *along, double step, double *slopes)
{
    const int side = along->side;
    const double h = side < 0 ? -step : step;
    rise(along, h, along->near);
    rise(along, side ? 2 * h : -h, along->far);
    vmin_add(&along->rows, along->far, side ? -4 : -1, along->near, slopes);
    vmin_scale(&along->rows, -0.5 / h, slopes, slopes);
    return vmin_largest(&along->rows, along->near) + vmin_largest(&along->rows, along->far);
}

/* Looks for a side on which the step stays in the domain, and measures `coarse` there. */
static bool fits(void *data, double step)
{
    line *along = data;
    along->change = NAN;
    const double x = along->x[along->entry];
    /* Central steps that round away would fit anywhere. */
    for (int k = x + step == x; k < 3 && !isfinite(along->change); k++) {
        along->side = k == 2 ? -1 : k;
        along->change = measure(along, step, along->coarse);
    }
    return isfinite(along->change);
}

/* Lengthens a step that fits until it changes r visibly, and keeps `coarse` with it. */
static double lengthen(line *along, double step)
{
    const double scale = along->f->scale[along->entry];
    const double visible = RESOLVED * vmin_largest(&along->rows, along->r);
    double change = along->change;
    while (change < visible && step * SHRINK * SHRINK <= LONGEST_STEP * fmax(1, scale)) {
        change = measure(along, step * SHRINK * SHRINK, along->fine);
        if (!isfinite(change)) break;
        step *= SHRINK * SHRINK;
        vmin_copy(&along->rows, along->fine, along->coarse);
    }
    return step;
}

static double distance(const line *along, const double *a, const double *b)
{
    vmin_add(&along->rows, a, -1, b, along->far);
    return vmin_largest(&along->rows, along->far);
}

/* Richardson's extrapolation on ever shorter steps, until rounding outweighs truncation. It sets
 * `best`, and gives the largest error in it. Errors are compared as shares of the slope, since both
 * ends of a step that passes over a peak may agree in showing nothing. */
static double extrapolate(line *along, double step)
{
    double error = INFINITY, share = ROUGH;
    vmin_copy(&along->rows, along->coarse, along->best);
    vmin_copy(&along->rows, along->coarse, along->extrapolated);
    for (int level = 1; level < MOST_LEVELS; level++) {
        const double change = measure(along, step /= SHRINK, along->fine);
        /* A function of few digits stops changing altogether. */
        if (!isfinite(change) || (change == 0 && level > 1)) break;
        double *next = along->near;
        vmin_add(&along->rows, along->fine, -1, along->coarse, next);
        vmin_add(&along->rows, along->fine, 1.0 / (SHRINK * SHRINK - 1), next, next);
        const double drift = distance(along, next, along->extrapolated);
        const double size = vmin_largest(&along->rows, next);
        const bool improves = drift < share * size;
        if (!improves && share < ROUGH) break;
        if (improves || (share == ROUGH && drift < error)) {
            vmin_copy(&along->rows, next, along->best);
            error = drift;
        }
        if (improves) share = drift / size;
        if (share <= ACCURATE) break;
        vmin_copy(&along->rows, next, along->extrapolated);
        vmin_copy(&along->rows, along->fine, along->coarse);
    }
    return error;
}

/* In a narrow range an error in the slopes matters less, as the entry can move less. */
static double find_column(line *along)
{
    const double step = ldexp(FIRST_STEP, ilogb(along->f->scale[along->entry]));
    const double room = vmin_find_room(fits, along, along->x[along->entry], step);
    if (room > 0) return extrapolate(along, lengthen(along, room)) * (room / step);
    vmin_zero(&along->rows, along->best);
    return room == 0 ? 0 : INFINITY;
}

vmin_error vmin_difference_jacobian(const vmin_sampled_residuals *f, double *x, const double *r,
                                    vmin_matrix *jacobian, double *error)
{
    const size_t m = f->rows;
    double *work = vmin_allocate(f->context, m, VECTORS * sizeof *work);
    if (!work) return VMIN_ERROR_MEMORY;
    line along = {.f = f, .rows = {f->context, m}, .r = r};
    double **const vectors[VECTORS] = {&along.near, &along.far,          &along.coarse,
                                       &along.fine, &along.extrapolated, &along.best};
    for (size_t k = 0; k < VECTORS; k++) *vectors[k] = work + k * m;
    along.x = x;
    vmin_lines lines = {.context = f->context};
    vmin_lines_begin(&lines, m, f->columns, true);
    *error = 0;
    for (; along.entry < f->columns && !along.error; along.entry++) {
        const bool varies = f->scale[along.entry] > 0;
        if (varies) *error = hypot(*error, find_column(&along));
        for (size_t i = 0; varies && i < m; i++) vmin_lines_add(&lines, i, along.best[i]);
        vmin_lines_end_line(&lines);
    }
    *error *= sqrt(vmin_dot(&along.rows, r, r));
    vmin_free(work);
    if (along.error) lines.error = along.error;
    return vmin_lines_finish(&lines, jacobian);
}
