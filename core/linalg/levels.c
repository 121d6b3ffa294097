#include "core/linalg/levels.h"

#include "core/linalg/aggregation.h"
#include "core/linalg/direct.h"
#include "core/linalg/projection.h"

#include <float.h>
#include <math.h>

/* Holding entries can leave the columns of P dependent, and so can an aggregate that lies on a
 * line. Each coarse diagonal is raised by its rounding error, which keeps the matrix definite and
 * the cycle below the inverse. */
static const double ROUNDING = 16 * DBL_EPSILON;

/* Products of blocks that P' A P may take, for each block of A. A mesh needs about ten, but a graph
 * without geometry would fill the coarse matrix. */
static const double MOST_FILL = 40;

/* A level is visited twice if the one above has at least this many times its entries. */
enum { CHEAPER = 4 };

struct vmin_level {
    vmin_context *context;
    const vmin_blocks *a;
    size_t size;
    const bool *held;
    const vmin_matrix *transfers; /* those that are left */
    size_t transfer_count;
    vmin_rigid motions;
    double bottom_work;

    bool is_planned;
    vmin_direct direct; /* if it exists, the level has nothing else */
    vmin_gauss_seidel smoother;
    double *residual;
    vmin_interpolation p;
    vmin_projection projection;
    vmin_level *below; /* NULL if smoothing is enough */

    /* Below the top. An entry is held if it moves nothing that is free. */
    bool *own_held;
    double *b, *x, *again;
    double *magnitude; /* what the diagonal would be if nothing cancelled */
};

static vmin_error allocate_level(vmin_context *context, const vmin_blocks *a, vmin_level **place)
{
    vmin_level *level = *place = vmin_allocate(context, 1, sizeof *level);
    if (!level) return VMIN_ERROR_MEMORY;
    *level = (vmin_level){.context = context, .a = a, .size = a->nodes * (size_t)a->width};
    level->residual = vmin_allocate(context, level->size, sizeof *level->residual);
    return level->residual ? VMIN_OK : VMIN_ERROR_MEMORY;
}

vmin_error vmin_levels_create(vmin_context *context, const vmin_blocks *a, const bool *held,
                              vmin_hierarchy_hints hints, double bottom_work, vmin_level **top)
{
    const vmin_error error = allocate_level(context, a, top);
    if (error) return error;
    vmin_level *level = *top;
    level->held = held;
    level->transfers = hints.transfers;
    level->transfer_count = hints.transfer_count;
    level->bottom_work = bottom_work;
    return vmin_rigid_create(context, a, hints.points, hints.dimension, &level->motions);
}

static vmin_error coarsen_by_transfer(vmin_level *level, vmin_rigid *coarse)
{
    const vmin_matrix *transfer = level->transfers;
    vmin_context *context = level->context;
    vmin_error error =
        vmin_interpolation_from_transfer(context, transfer, level->a->width, &level->p);
    if (!error) error = vmin_rigid_inject(context, transfer, level->motions, coarse);
    if (error) return error;
    return vmin_projection_plan(context, level->a, &level->p, INFINITY, &level->projection);
}

static vmin_error interpolate(vmin_level *level, const vmin_aggregation *from)
{
    const vmin_blocks *a = level->a;
    const double most_work = from->spreads ? MOST_FILL * (double)a->row_start[a->nodes] : INFINITY;
    vmin_interpolation_release(&level->p);
    vmin_projection_release(&level->projection);
    const vmin_error error = vmin_aggregation_interpolate(level->context, from, &level->p);
    if (error) return error;
    return vmin_projection_plan(level->context, a, &level->p, most_work, &level->projection);
}

static vmin_error coarsen_by_aggregates(vmin_level *level, vmin_rigid *coarse)
{
    vmin_aggregates aggregates = {0};
    vmin_error error = vmin_aggregates_create(level->context, level->a, level->held,
                                              level->motions.components, &aggregates);
    if (!error)
        error =
            vmin_rigid_gather(level->context, &aggregates, level->a->nodes, level->motions, coarse);
    vmin_aggregation from = {level->a,       &level->smoother, &aggregates,
                             level->motions, *coarse,          true};
    if (!error && aggregates.count > 0) error = interpolate(level, &from);
    from.spreads = false;
    if (!error && aggregates.count > 0 && !level->projection.coarse.value)
        error = interpolate(level, &from);
    vmin_aggregates_release(&aggregates);
    return error;
}

static vmin_error add_level_below(vmin_level *level)
{
    const vmin_error error =
        allocate_level(level->context, &level->projection.coarse, &level->below);
    if (error) return error;
    vmin_level *below = level->below;
    below->transfer_count = level->transfer_count - (level->transfer_count > 0);
    below->transfers = below->transfer_count ? level->transfers + 1 : NULL;
    below->bottom_work = level->bottom_work;
    below->held = below->own_held = vmin_allocate(level->context, below->size, sizeof(bool));
    below->b = vmin_allocate(level->context, below->size, 4 * sizeof(double));
    if (!below->held || !below->b) return VMIN_ERROR_MEMORY;
    below->x = below->b + below->size;
    below->magnitude = below->x + below->size;
    const bool is_cheap = vmin_blocks_entries(below->a) <= vmin_blocks_entries(level->a) / CHEAPER;
    if (is_cheap && !level->transfer_count) below->again = below->magnitude + below->size;
    return VMIN_OK;
}

static vmin_error plan_below(vmin_level *level)
{
    vmin_rigid coarse = {0};
    vmin_error error = level->transfer_count ? coarsen_by_transfer(level, &coarse)
                                             : coarsen_by_aggregates(level, &coarse);
    if (!error && level->projection.coarse.value) error = add_level_below(level);
    if (level->below)
        level->below->motions = coarse;
    else
        vmin_free(coarse.points);
    level->is_planned = true;
    return error;
}

static void raise_diagonal(const vmin_level *level)
{
    const vmin_blocks *a = level->a;
    const size_t width = (size_t)a->width;
    for (size_t node = 0, i = 0; node < a->nodes; node++) {
        double *block = vmin_blocks_diagonal(a, node);
        for (size_t r = 0; r < width; r++, i++) {
            level->own_held[i] = !(ROUNDING * level->magnitude[i] >= DBL_MIN);
            block[r * width + r] += ROUNDING * level->magnitude[i];
        }
    }
}

static vmin_error update_coarse(vmin_level *level, bool *definite)
{
    raise_diagonal(level);
    if (vmin_direct_exists(&level->direct))
        return vmin_direct_renew(&level->direct, level->a, level->held, definite);
    if (!level->is_planned) {
        const vmin_direct_terms terms = {level->bottom_work, true, NULL};
        const vmin_error error =
            vmin_direct_try(level->context, level->a, level->held, terms, &level->direct, definite);
        if (error || vmin_direct_exists(&level->direct)) return error;
    }
    return vmin_levels_update(level, level->magnitude, definite);
}

vmin_error vmin_levels_update(vmin_level *top, const double *diagonal, bool *definite)
{
    vmin_error error =
        vmin_gauss_seidel_load(top->context, top->a, top->held, &top->smoother, definite);
    if (!error && *definite && !top->is_planned) error = plan_below(top);
    if (error || !*definite || !top->below) return error;
    error = vmin_projection_form(top->context, top->a, top->held, &top->p, &top->projection);
    if (error) return error;
    vmin_interpolation_restrict_squares(&top->p, diagonal, top->below->magnitude);
    return update_coarse(top->below, definite);
}

/* Two cycles make 2 B - B A B, which is symmetric, and lies between B and the inverse. */
static vmin_error solve_coarse(vmin_level *level)
{
    if (vmin_direct_exists(&level->direct))
        return vmin_direct_solve(&level->direct, level->held, level->b, level->x);
    vmin_error error = vmin_levels_cycle(level, level->b, level->x);
    if (error || !level->again) return error;
    vmin_blocks_product(level->context, level->a, NULL, level->x, level->again);
    for (size_t i = 0; i < level->size; i++) level->b[i] -= level->again[i];
    error = vmin_levels_cycle(level, level->b, level->again);
    for (size_t i = 0; i < level->size; i++) level->x[i] += level->again[i];
    return error;
}

vmin_error vmin_levels_cycle(vmin_level *top, const double *b, double *x)
{
    vmin_gauss_seidel_down(&top->smoother, b, x, top->residual);
    if (top->below) {
        vmin_interpolation_restrict(&top->p, top->residual, top->below->b);
        const vmin_error error = solve_coarse(top->below);
        if (error) return error;
        vmin_interpolation_prolong(&top->p, top->below->x, x);
    }
    vmin_gauss_seidel_up(&top->smoother, b, x, top->residual);
    return VMIN_OK;
}

void vmin_levels_destroy(vmin_level *top)
{
    if (!top) return;
    vmin_levels_destroy(top->below);
    vmin_direct_release(&top->direct);
    vmin_gauss_seidel_release(&top->smoother);
    vmin_interpolation_release(&top->p);
    vmin_projection_release(&top->projection);
    vmin_free(top->motions.points);
    vmin_free(top->residual);
    vmin_free(top->own_held);
    vmin_free(top->b);
    vmin_free(top);
}
