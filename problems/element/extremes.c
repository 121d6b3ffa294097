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

/* Few blocks hold a new extreme, so a vectorised test comes before the search. NULL stands for
 * zeros. */
static void consider_all(vmin_extremes *extremes, int which, const double *values,
                         const vmin_block *block)
{
    const double sign = SIGNS[which];
    vmin_strip strip = block->strip;
    strip.i += block->idle_first;
    strip.count -= block->idle_first + block->idle_last;
    if (!values && strip.count > 0)
        consider(extremes, which, 0, (vmin_strip){strip.i, strip.j, strip.k, 1});
    if (!values) return;
    values += block->idle_first;
    if (!vmin_row_beyond(strip.count, values, sign, sign * extremes->values[which])) return;
    size_t best = 0;
    double furthest = sign * values[0];
    for (size_t item = 1; item < strip.count; item++)
        if (sign * values[item] > furthest) furthest = sign * values[best = item];
    consider(extremes, which, values[best], (vmin_strip){strip.i + best, strip.j, strip.k, 1});
}

/* Takes in the least eigenvalue of one part as extreme `which`, and the greatest as the next. */
static void include_part(vmin_extremes *extremes, int which, vmin_part of, vmin_block *block,
                         const double *const *radii)
{
    const double *least, *most;
    vmin_part_eigenvalues(of, block, radii, &least, &most);
    consider_all(extremes, which, least, block);
    consider_all(extremes, which + 1, most, block);
}

static void include(vmin_extremes *extremes, const vmin_argument_list *arguments, vmin_block *block,
                    const double *const *radii, bool with_slopes)
{
    const vmin_part sizes = {0, arguments->components};
    const vmin_part slopes = {arguments->first_slope, arguments->count};
    if (with_slopes) include_part(extremes, VMIN_LEAST_SLOPE, slopes, block, radii);
    include_part(extremes, VMIN_LEAST_SIZE, sizes, block, radii);
    consider_all(extremes, VMIN_MOST_CROSS, vmin_cross_lengths(sizes, slopes, block, radii), block);
    if (block->singular) extremes->singular = true;
}

void vmin_extremes_include(vmin_extremes *extremes, const vmin_argument_list *arguments,
                           vmin_block *block, const double *const *radii)
{
    include(extremes, arguments, block, radii, true);
}

void vmin_extremes_merge(vmin_extremes *extremes, const vmin_extremes *other)
{
    for (int which = 0; which < VMIN_EXTREMES; which++)
        consider(extremes, which, other->values[which], other->places[which]);
    if (other->singular) extremes->singular = true;
}

typedef struct {
    const vmin_sampler *sampler;
    vmin_extremes slabs[VMIN_MOST_SLABS];
} survey;

static vmin_error survey_block(void *data, vmin_block *block)
{
    survey *job = data;
    const vmin_error error = vmin_block_run(job->sampler, block, VMIN_HESSIAN_STAGE);
    if (!error)
        vmin_extremes_include(&job->slabs[block->slab], &job->sampler->integrand->arguments, block,
                              NULL);
    return error;
}

static vmin_error survey_simplex(void *data, vmin_block *block)
{
    survey *job = data;
    const vmin_simplex *simplex = job->sampler->simplex[VMIN_HESSIAN_STAGE];
    const vmin_dependence slopes = vmin_simplex_slopes(simplex);
    vmin_extremes *found = &job->slabs[block->slab];
    for (int n = 0; n < job->sampler->rule->vertex_count; n++) {
        const bool is_new = slopes == VMIN_ON_POINT || (slopes == VMIN_ON_SIMPLEX && n == 0) ||
                            found->values[VMIN_LEAST_SLOPE] == INFINITY;
        vmin_simplex_select(simplex, block, n);
        include(found, &job->sampler->integrand->arguments, block, NULL, is_new);
    }
    return VMIN_OK;
}

vmin_error vmin_find_extremes(const vmin_sampler *sampler, const double *x, vmin_extremes *extremes)
{
    survey job = {.sampler = sampler};
    for (size_t slab = 0; slab < VMIN_MOST_SLABS; slab++) vmin_extremes_init(&job.slabs[slab]);
    const vmin_inputs wanted = sampler->integrand->reads[VMIN_HESSIAN_STAGE];
    const vmin_pass pass = {x, wanted, survey_block, &job, false, vmin_has_level_hessian(sampler)};
    const vmin_error error =
        vmin_sample_simplices(sampler, pass, VMIN_HESSIAN_STAGE, survey_simplex);
    vmin_extremes_init(extremes);
    for (size_t slab = 0; slab < VMIN_MOST_SLABS; slab++)
        vmin_extremes_merge(extremes, &job.slabs[slab]);
    return error;
}
