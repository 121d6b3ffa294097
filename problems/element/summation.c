/* Sums an integrand's results into the integral and its gradient. */
#include "problems/element/sampler.h"

#include "core/linalg/rows.h"
#include "problems/element/assembly.h"
#include "problems/element/products.h"
#include "problems/element/simplex.h"

/* A sum that carries what its roundings lost. */
typedef struct {
    double sum, lost, magnitude;
} total;

static void add_to_total(total *to, double term, double magnitude)
{
    const double sum = to->sum + term, kept = sum - to->sum;
    if (isfinite(sum)) to->lost += (to->sum - (sum - kept)) + (term - kept);
    to->sum = sum;
    to->magnitude += magnitude;
}

typedef struct {
    const vmin_sampler *sampler;
    double *g;
    vmin_stage stage;
    total totals[VMIN_MOST_SLABS];
} summation;

static void add_values(summation *job, const vmin_block *block, const double *values)
{
    const size_t count = block->strip.count;
    if (block->weights) {
        vmin_row_products(count, &(vmin_product){block->weights, values}, 1, false, block->work[0]);
        values = block->work[0];
    }
    double magnitude;
    const double sum = vmin_row_sum(count, values, &magnitude);
    add_to_total(&job->totals[block->slab], sum, magnitude);
}

static vmin_error sum_block(void *data, vmin_block *block)
{
    summation *job = data;
    const vmin_error error = vmin_block_run(job->sampler, block, job->stage);
    if (error) return error;
    add_values(job, block, block->results[VMIN_VALUE_SLOT]);
    if (job->g) job->sampler->layout->scatter_gradient(job->sampler, block, job->g);
    return VMIN_OK;
}

static vmin_error sum_simplex(void *data, vmin_block *block)
{
    summation *job = data;
    const vmin_simplex *simplex = job->sampler->simplex[job->stage];
    for (int n = 0; n < job->sampler->rule->vertex_count; n++)
        add_values(job, block, vmin_simplex_row(simplex, block, VMIN_VALUE_SLOT, n));
    if (job->g) vmin_scatter_simplex_gradient(job->sampler, block, job->g);
    return VMIN_OK;
}

vmin_error vmin_add_integral(const vmin_sampler *sampler, const double *x, vmin_value *f, double *g)
{
    summation job = {.sampler = sampler, .stage = g ? VMIN_GRADIENT_STAGE : VMIN_VALUE_STAGE};
    job.g = g;
    const vmin_pass pass = {
        x, sampler->integrand->reads[VMIN_VALUE_STAGE], sum_block, &job, false, false};
    const vmin_error error = vmin_sample_simplices(sampler, pass, job.stage, sum_simplex);

    total whole = {0};
    for (size_t slab = 0; slab < VMIN_MOST_SLABS; slab++) {
        add_to_total(&whole, job.totals[slab].sum, job.totals[slab].magnitude);
        whole.lost += job.totals[slab].lost;
    }
    const double weight = sampler->grid ? sampler->heaviest : 1;
    f->value += weight * (whole.sum + whole.lost);
    f->magnitude += weight * whole.magnitude;
    return error;
}
