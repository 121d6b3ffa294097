/* A preconditioner for an integral's Hessian, which is definite even where that is not. */
#include "problems/element/parts.h"

#include "core/linalg/rows.h"
#include "problems/element/assembly.h"
#include "problems/element/eigenvalues.h"

#include <string.h>

/* Curvatures below FLAT times the greatest are taken for zero, and raised to FLOOR times it. */
static const double FLAT = 1e-9, FLOOR = 1e-4;

/* How much more and less than its natural weight the constant direction gets, if it is flat. */
static const double DOMINANT = 1e24, NEGLIGIBLE = 1e-16;

/* A load is balanced if its integral is below this share of that of its size. */
static const double BALANCED = 1e-10;

typedef struct {
    int dimension;
    double slope, size; /* the least curvatures in du and in u */
} floors;

static double *writable(vmin_block *block, int slot)
{
    if (!block->results[slot]) vmin_row_fill(block->strip.count, 0, block->storage[slot]);
    block->results[slot] = block->storage[slot];
    return block->storage[slot];
}

/* Drops the cross terms, and turns the lowest curvatures in du and in u to their sizes. */
static void convexify(void *data, vmin_block *block)
{
    const floors *least = data;
    const size_t count = block->strip.count;
    double *shift = block->spare[0], *size = writable(block, vmin_second_slot(0, 0));
    vmin_slope_eigenvalues(least->dimension, count, block->results, shift, block->spare[1]);
    for (size_t i = 0; i < count; i++) {
        shift[i] = vmin_greater(fabs(shift[i]), least->slope) - shift[i];
        size[i] = vmin_greater(fabs(size[i]), least->size);
    }
    for (int a = 1; a <= least->dimension; a++) {
        vmin_row_accumulate(count, &(vmin_multiple){1, shift}, 1,
                            writable(block, vmin_second_slot(a, a)));
        block->results[vmin_second_slot(0, a)] = NULL;
    }
}

static double volume(const vmin_grid *grid)
{
    double product = 1;
    for (int axis = 0; axis < grid->dimension; axis++)
        product *= grid->high[axis] - grid->low[axis];
    return product;
}

static double longest_side(const vmin_grid *grid)
{
    double longest = 0;
    for (int axis = 0; axis < grid->dimension; axis++)
        longest = fmax(longest, grid->high[axis] - grid->low[axis]);
    return longest;
}

/* With no curvature to give a scale: one for which the step from r is about as large as x, or 1. */
static double invented_slope(const vmin_integral *integral, const double *x, const double *r)
{
    const vmin_space *space = &integral->problem.space;
    const vmin_grid *grid = &integral->grid;
    const double size = vmin_largest(space, x), length = longest_side(grid);
    double force;
    vmin_row_sum(space->size, r, &force);
    const double slope = force / volume(grid) * length * length / (size > 0 ? size : 1);
    return slope > 0 && isfinite(slope) ? slope : 1;
}

static floors choose_floors(const vmin_integral *integral, const double extremes[VMIN_EXTREMES],
                            const double *x, const double *r)
{
    const double lowest = extremes[VMIN_LEAST_SLOPE], length = longest_side(&integral->grid);
    const double slope = fmax(-lowest, extremes[VMIN_MOST_SLOPE]);
    const double size = fmax(-extremes[VMIN_LEAST_SIZE], extremes[VMIN_MOST_SIZE]);
    const bool anchored = vmin_grid_has_fixed_side(&integral->grid);
    floors least = {integral->grid.dimension, lowest > FLAT * slope ? lowest : FLOOR * slope, 0};
    if (slope == 0 && size == 0) {
        least.slope = invented_slope(integral, x, r);
        if (!anchored) least.size = least.slope / (length * length);
    } else if (!anchored || slope == 0) {
        least.size = FLOOR * fmax(size, least.slope / (length * length));
    }
    return least;
}

/* The nodes that rest on a bound, or NULL if none does. */
static const bool *held_nodes(const vmin_integral *integral)
{
    const bool *held = integral->held;
    return held && memchr(held, true, integral->problem.space.size * sizeof *held) ? held : NULL;
}

static vmin_error build_cycle(vmin_integral *integral, vmin_stencil_system *system, bool *definite)
{
    return vmin_multigrid_build_without(integral->problem.space.context, &system->stencil,
                                        &integral->room, held_nodes(integral), &system->multigrid,
                                        definite);
}

/* Whether a constant can be added to u, and changes no gradient. */
static bool floats(const vmin_integral *integral)
{
    const double *excess = integral->hessian.stencil.excess;
    return !vmin_grid_has_fixed_side(&integral->grid) && !held_nodes(integral) &&
           (!excess || vmin_largest(&integral->problem.space, excess) == 0);
}

typedef struct {
    const vmin_sampler *sampler;
    double sum, magnitude;
} load;

static vmin_error add_load(void *data, vmin_block *block)
{
    load *total = data;
    const vmin_error error = vmin_block_run(total->sampler, block, VMIN_GRADIENT_STAGE);
    if (error || !block->results[VMIN_FIRST_SLOT]) return error;
    double magnitude;
    total->sum += vmin_row_sum(block->strip.count, block->results[VMIN_FIRST_SLOT], &magnitude);
    total->magnitude += magnitude;
    return VMIN_OK;
}

/* Conjugate gradients diverge on the part of a residual that a singular matrix cannot remove. If
 * the load is balanced that part is rounding, and is all but hidden. If not, f falls along the
 * constants, and the first direction is made exactly constant. */
static vmin_error weigh_constants(vmin_integral *integral, const double *x, double size_floor)
{
    load total = {.sampler = &integral->sampler};
    const vmin_pass pass = {x, VMIN_ALL_ARGUMENTS, add_load, &total, true, false};
    vmin_error error = vmin_reserve(&integral->problem.space, &integral->balanced);
    if (!error) error = vmin_sample_all(&integral->sampler, pass);
    const bool balanced = !(fabs(total.sum) > BALANCED * total.magnitude);
    if (!balanced && !integral->hessian.stencil.excess)
        vmin_note(integral->problem.space.context,
                  "no side is fixed, so the load, df/du, must integrate to zero, and by quadrature "
                  "it does not. Fix a side, or add a small multiple of u^2");
    const double factor = balanced ? NEGLIGIBLE : DOMINANT;
    integral->constant_weight = factor * FLOOR / (size_floor * volume(&integral->grid));
    return error;
}

static vmin_error build_convexified(vmin_integral *integral, const double *x, const double *r)
{
    vmin_stencil_system *system = &integral->convexified;
    vmin_extremes extremes;
    vmin_error error = vmin_sampler_prepare(&integral->sampler);
    if (!error) error = vmin_find_extremes(&integral->sampler, x, &extremes);
    if (error) return error;
    floors least = choose_floors(integral, extremes.values, x, r);
    vmin_hessian_filter filter = {convexify, &least, {0}};
    for (int a = 0; a <= least.dimension; a++)
        for (int b = a > 0; b <= a; b++)
            filter.slots.slots[filter.slots.count++] = vmin_second_slot(a, b);
    bool definite = false;
    const bool floating = floats(integral);
    error = vmin_assemble_hessian(&integral->sampler, x, &filter, &system->stencil);
    if (!error) error = build_cycle(integral, system, &definite);
    if (!error && floating) error = weigh_constants(integral, x, least.size);
    if (error) return error;
    integral->preconditioning = !definite  ? VMIN_BY_METRIC
                                : floating ? VMIN_BY_FLOATING
                                           : VMIN_BY_CONVEXIFIED;
    return VMIN_OK;
}

/* The cycle between two projections that remove the mean, and the constants' own term. */
static void cycle_floating(vmin_integral *integral, const double *r, double *out)
{
    const size_t size = integral->problem.space.size;
    double magnitude;
    const double net = vmin_row_sum(size, r, &magnitude);
    for (size_t i = 0; i < size; i++) integral->balanced[i] = r[i] - net / (double)size;
    vmin_multigrid_cycle(integral->convexified.multigrid, integral->balanced, out);
    const double shift =
        integral->constant_weight * net - vmin_row_sum(size, out, &magnitude) / (double)size;
    for (size_t i = 0; i < size; i++) out[i] += shift;
}

bool vmin_integral_has_cycle(const vmin_integral *integral)
{
    return integral->preconditioning == VMIN_BY_HESSIAN && integral->held && integral->left_out &&
           memcmp(integral->held, integral->left_out,
                  integral->problem.space.size * sizeof(bool)) == 0;
}

static vmin_error remember_held(vmin_integral *integral)
{
    const vmin_space *space = &integral->problem.space;
    vmin_free(integral->left_out);
    integral->left_out = NULL;
    if (!integral->held) return VMIN_OK;
    integral->left_out = vmin_allocate(space->context, space->size, sizeof(bool));
    if (!integral->left_out) return VMIN_ERROR_MEMORY;
    memcpy(integral->left_out, integral->held, space->size * sizeof(bool));
    return VMIN_OK;
}

/* Tries the Hessian's own cycle on r. Were the Hessian definite, z = B r would have
 * 0 < z . H z <= z . r; Gauss-Seidel on one that is not can grow without limit. */
static vmin_error try_hessian(vmin_integral *integral, const double *r, double *z, bool *safe)
{
    const vmin_space *space = &integral->problem.space;
    vmin_stencil_system *system = &integral->hessian;
    vmin_error error = remember_held(integral);
    if (!error) error = build_cycle(integral, system, safe);
    if (error || !*safe) return error;
    vmin_multigrid_cycle(system->multigrid, r, z);
    const double energy = vmin_stencil_energy(space->context, &system->stencil, z);
    *safe = energy >= 0 && energy <= 2 * vmin_dot(space, r, z) && isfinite(energy);
    return VMIN_OK;
}

vmin_error vmin_integral_precondition(vmin_problem *problem, const double *x, const double *r,
                                      double *out)
{
    vmin_integral *integral = (vmin_integral *)problem;
    if (integral->preconditioning == VMIN_UNCHOSEN) {
        bool safe = false;
        vmin_error error = try_hessian(integral, r, out, &safe);
        if (!error && safe) integral->preconditioning = VMIN_BY_HESSIAN;
        if (error || safe) return error;
        error = build_convexified(integral, x, r);
        if (error) return error;
    }
    switch (integral->preconditioning) {
    case VMIN_BY_HESSIAN: vmin_multigrid_cycle(integral->hessian.multigrid, r, out); break;
    case VMIN_BY_CONVEXIFIED: vmin_multigrid_cycle(integral->convexified.multigrid, r, out); break;
    case VMIN_BY_FLOATING: cycle_floating(integral, r, out); break;
    default: return vmin_integral_metric.cycle(problem, r, out);
    }
    return VMIN_OK;
}
