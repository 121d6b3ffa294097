/* A hierarchy on the assembled Hessian, with its diagonal raised until it is definite. */
#include "problems/sum/parts.h"

/* In units of a row's absolute sum. The last makes any matrix diagonally dominant. */
static const double SHIFTS[] = {0, 1e-9, 1e-3, 0.1, 1.1};
enum { LEVELS = sizeof SHIFTS / sizeof *SHIFTS };

/* With so many entries to a row, a factor is nearly dense. The diagonal alone is then used, until
 * it has been applied so many times at one point. */
enum { CROWDED = 40, PATIENCE = 300 };

void vmin_sum_release_preconditioner(vmin_sum_hessian *hessian)
{
    vmin_hierarchy_destroy(hessian->hierarchy);
    vmin_free(hessian->definite.value);
    vmin_free(hessian->diagonal);
    hessian->hierarchy = NULL;
    hessian->diagonal = NULL;
    hessian->definite = (vmin_blocks){0};
    hessian->is_prepared = false;
}

/* Estimates the diagonal of the parts that give only products. Where a row has no other entry, as
 * in a penalty on each unknown, two products agree on it. Any other row gets the mean. */
static vmin_error probe_rest(vmin_sum *sum, double *diagonal, double *probe, double *image)
{
    const vmin_space *space = &sum->problem.space;
    uint64_t seed = 1;
    for (size_t k = 0; k < space->size; k++) probe[k] = 1;
    vmin_error error = vmin_sum_add_rest(sum, probe, diagonal);
    vmin_randomise(space, &seed, probe);
    if (!error) error = vmin_sum_add_rest(sum, probe, image);
    const double mean = vmin_dot(space, probe, image) / vmin_dot(space, probe, probe);
    for (size_t k = 0; k < space->size; k++) {
        if (!(fabs(image[k] - probe[k] * diagonal[k]) <= 1e-3 * fabs(image[k]))) diagonal[k] = mean;
        if (!isfinite(diagonal[k])) diagonal[k] = 0;
    }
    return error;
}

/* The size of a typical diagonal entry, for the rows that have none. */
static double typical_entry(const vmin_blocks *a)
{
    double sum = 0;
    for (size_t k = 0; k < a->row_start[a->nodes]; k++)
        if (isfinite(a->value[k])) sum += fabs(a->value[k]) / (double)a->nodes;
    return sum > 0 && isfinite(sum) ? sum : 1;
}

/* Entries that are not finite are dropped, so that the rest can still steer. */
static void shift_values(vmin_sum_hessian *hessian, const double *rest, double shift)
{
    const vmin_blocks *a = &hessian->matrix;
    double *values = hessian->definite.value, typical = 0;
    for (size_t i = 0; i < a->nodes; i++) {
        double *diagonal = values + a->row_start[i], size = 0;
        for (size_t k = a->row_start[i]; k < a->row_start[i + 1]; k++) {
            values[k] = isfinite(a->value[k]) ? a->value[k] : 0;
            size += fabs(values[k]);
            diagonal += a->column[k] < i;
        }
        *diagonal = fabs(*diagonal + (rest ? rest[i] : 0)) + shift * size;
        if (*diagonal == 0 && typical == 0) typical = typical_entry(a);
        if (*diagonal == 0) *diagonal = typical;
    }
}

/* Begins one level below the last that was needed. */
static vmin_error find_shift(vmin_sum_hessian *hessian, const double *rest)
{
    vmin_error error = VMIN_OK;
    bool definite = false;
    for (int level = hessian->shift - (hessian->shift > 0); level < LEVELS && !error && !definite;
         level++) {
        shift_values(hessian, rest, SHIFTS[level]);
        error = vmin_hierarchy_update(hessian->hierarchy, hessian->held, &definite);
        hessian->shift = level;
    }
    if (!definite) hessian->shift = LEVELS;
    return error;
}

static vmin_error create(vmin_context *context, vmin_sum_hessian *hessian)
{
    const vmin_blocks *a = &hessian->matrix;
    vmin_sum_release_preconditioner(hessian);
    hessian->definite = *a;
    hessian->definite.value = vmin_allocate(context, a->row_start[a->nodes], sizeof *a->value);
    if (!hessian->definite.value) return VMIN_ERROR_MEMORY;
    return vmin_hierarchy_create(context, &hessian->definite, (vmin_hierarchy_hints){0},
                                 &hessian->hierarchy);
}

static vmin_error take_diagonal(const vmin_space *space, vmin_sum_hessian *hessian,
                                const double *rest)
{
    const vmin_blocks *a = &hessian->matrix;
    const vmin_error error = vmin_reserve(space, &hessian->diagonal);
    const double typical = typical_entry(a);
    for (size_t i = 0; i < a->nodes && !error; i++) {
        const double entry = fabs(a->value[vmin_blocks_find(a, i, i)] + (rest ? rest[i] : 0));
        hessian->diagonal[i] = isnormal(entry) ? entry : typical;
    }
    return error;
}

static bool wants_diagonal(vmin_sum_hessian *hessian)
{
    const vmin_blocks *a = &hessian->matrix;
    if (hessian->applications > PATIENCE) hessian->diagonal_failed = true;
    hessian->applications = 0;
    return !hessian->diagonal_failed && a->row_start[a->nodes] / a->nodes > CROWDED;
}

static vmin_error prepare(vmin_sum *sum)
{
    vmin_sum_hessian *hessian = &sum->hessian;
    const vmin_space *space = &sum->problem.space;
    double *rest = NULL;
    const bool by_diagonal = wants_diagonal(hessian);
    vmin_error error =
        by_diagonal || hessian->hierarchy ? VMIN_OK : create(space->context, hessian);
    if (!error && hessian->has_rest) {
        rest = vmin_allocate(space->context, space->size, 3 * sizeof *rest);
        error = rest ? probe_rest(sum, rest, rest + space->size, rest + 2 * space->size)
                     : VMIN_ERROR_MEMORY;
    }
    if (!error)
        error = by_diagonal ? take_diagonal(space, hessian, rest) : find_shift(hessian, rest);
    vmin_free(rest);
    hessian->is_prepared = !error;
    return error;
}

vmin_error vmin_sum_precondition(vmin_problem *problem, const double *x, const double *r,
                                 double *out)
{
    vmin_sum *sum = (vmin_sum *)problem;
    (void)x;
    const vmin_error error = sum->hessian.is_prepared ? VMIN_OK : prepare(sum);
    if (error) return error;
    const double *diagonal = sum->hessian.diagonal;
    if (!diagonal && sum->hessian.shift < LEVELS)
        return vmin_hierarchy_cycle(sum->hessian.hierarchy, r, out);
    /* Only entries at the edge of the range of doubles defeat every shift, and leave neither. */
    for (size_t k = 0; k < problem->space.size; k++) out[k] = diagonal ? r[k] / diagonal[k] : r[k];
    sum->hessian.applications++;
    return VMIN_OK;
}

void vmin_sum_hold(vmin_problem *problem, const bool *held)
{
    vmin_sum_hessian *hessian = &((vmin_sum *)problem)->hessian;
    if (held || hessian->held) hessian->is_prepared = false;
    hessian->held = held;
}
