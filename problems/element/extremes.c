#include "problems/element/extremes.h"

#include "core/linalg/rows.h"
#include "problems/element/eigenvalues.h"
#include "problems/element/simplex.h"

/* Which way each extreme lies. */
static const double SIGNS[VMIN_EXTREMES] = {-1, 1, -1, 1, 1};

void vmin_extremes_init(vmin_extremes *extremes)
{
    *extremes = (vmin_extremes){0};
    for (int which = 0; which < VMIN_EXTREMES; which++)
        extremes->values[which] = -SIGNS[which] * INFINITY;
}

static void consider(vmin_extremes *extremes, int which, double value, vmin_strip place)
{
    if (!(SIGNS[which] * value > SIGNS[which] * extremes->values[which])) return;
    extremes->values[which] = value;
    extremes->places[which] = place;
}

/* Few blocks hold a new extreme, so a vectorised test comes before the search. `values` are the
 * whole block's, and NULL stands for zeros. */
static void consider_all(vmin_extremes *extremes, int which, const double *values,
                         const vmin_block *block, vmin_strip cells)
{
    const double sign = SIGNS[which];
    if (!values) {
        consider(extremes, which, 0, (vmin_strip){cells.i, cells.j, cells.k, 1});
        return;
    }
    values += cells.i - block->strip.i;
    if (!vmin_row_beyond(cells.count, values, sign, sign * extremes->values[which])) return;
    size_t best = 0;
    double furthest = sign * values[0];
    for (size_t item = 1; item < cells.count; item++)
        if (sign * values[item] > furthest) furthest = sign * values[best = item];
    consider(extremes, which, values[best], (vmin_strip){cells.i + best, cells.j, cells.k, 1});
}

/* Takes in the least eigenvalue of one part as extreme `which`, and the greatest as the next. */
static void include_part(vmin_extremes *extremes, int which, vmin_part of, vmin_block *block,
                         vmin_strip cells, const double *const *radii)
{
    const double *least, *most;
    vmin_part_eigenvalues(of, block, radii, &least, &most);
    consider_all(extremes, which, least, block, cells);
    consider_all(extremes, which + 1, most, block, cells);
}

static void include(vmin_extremes *extremes, const vmin_sampler *sampler, vmin_block *block,
                    const double *const *radii, bool with_slopes)
{
    const vmin_argument_list *arguments = &sampler->integrand->arguments;
    const vmin_part sizes = {0, arguments->components};
    const vmin_part slopes = {arguments->first_slope, arguments->count};
    const vmin_strip cells = vmin_reachable_cells(sampler, block);
    if (block->singular) extremes->singular = true;
    if (cells.count == 0) return;
    if (with_slopes) include_part(extremes, VMIN_LEAST_SLOPE, slopes, block, cells, radii);
    include_part(extremes, VMIN_LEAST_SIZE, sizes, block, cells, radii);
    const double *cross = vmin_cross_lengths(sizes, slopes, block, radii);
    consider_all(extremes, VMIN_MOST_CROSS, cross, block, cells);
}

void vmin_extremes_include(vmin_extremes *extremes, const vmin_sampler *sampler, vmin_block *block,
                           const double *const *radii)
{
    include(extremes, sampler, block, radii, true);
}

void vmin_extremes_merge(vmin_extremes *extremes, const vmin_extremes *other)
{
    for (int which = 0; which < VMIN_EXTREMES; which++)
        consider(extremes, which, other->values[which], other->places[which]);
    if (other->singular) extremes->singular = true;
}

void vmin_extremes_open(vmin_extremes_tally *tally, const vmin_sampler *sampler)
{
    tally->sampler = sampler;
    for (size_t slab = 0; slab < VMIN_MOST_SLABS; slab++) vmin_extremes_init(&tally->slabs[slab]);
}

void vmin_extremes_note(void *tally, vmin_block *block)
{
    vmin_extremes_tally *job = tally;
    vmin_extremes_include(&job->slabs[block->slab], job->sampler, block, NULL);
}

void vmin_extremes_close(const vmin_extremes_tally *tally, vmin_extremes *extremes)
{
    vmin_extremes_init(extremes);
    for (size_t slab = 0; slab < VMIN_MOST_SLABS; slab++)
        vmin_extremes_merge(extremes, &tally->slabs[slab]);
}

static vmin_error survey_block(void *data, vmin_block *block)
{
    const vmin_extremes_tally *job = data;
    const vmin_error error = vmin_block_run(job->sampler, block, VMIN_HESSIAN_STAGE);
    if (!error) vmin_extremes_note(data, block);
    return error;
}

static vmin_error survey_simplex(void *data, vmin_block *block)
{
    vmin_extremes_tally *job = data;
    const vmin_simplex *simplex = job->sampler->simplex[VMIN_HESSIAN_STAGE];
    const vmin_dependence slopes = vmin_simplex_slopes(simplex);
    vmin_extremes *found = &job->slabs[block->slab];
    for (int n = 0; n < job->sampler->rule->vertex_count; n++) {
        const bool is_new = slopes == VMIN_ON_POINT || (slopes == VMIN_ON_SIMPLEX && n == 0) ||
                            found->values[VMIN_LEAST_SLOPE] == INFINITY;
        vmin_simplex_select(simplex, block, n);
        include(found, job->sampler, block, NULL, is_new);
    }
    return VMIN_OK;
}

vmin_error vmin_find_extremes(const vmin_sampler *sampler, const double *x, vmin_extremes *extremes)
{
    vmin_extremes_tally job;
    vmin_extremes_open(&job, sampler);
    const vmin_inputs wanted = sampler->integrand->reads[VMIN_HESSIAN_STAGE];
    const vmin_pass pass = {x, wanted, survey_block, &job, false, vmin_has_level_hessian(sampler)};
    const vmin_error error =
        vmin_sample_simplices(sampler, pass, VMIN_HESSIAN_STAGE, survey_simplex);
    vmin_extremes_close(&job, extremes);
    return error;
}
