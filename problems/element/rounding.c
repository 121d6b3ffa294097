/* How far rounding can move the gradient of an integral. */
#include "problems/element/terms.h"

#include "core/linalg/rows.h"

enum { COMPILED_POINTS = 8192, COMPILED_STRIP = 64, CALLED_POINTS = 256 };

/* What an estimate allows for: the rounding of a derivative, and of adding it in. */
static const double DERIVATIVE_ERROR = 8 * DBL_EPSILON, USUAL_ROUNDINGS = 2;

/* Errors in the derivatives act on a direction through its own u and du. Errors in the sums land
 * on the nodes with no such pattern, and T^-1 may then magnify them by its norm. */
double vmin_gradient_error_bound(const vmin_sampler *sampler, const vmin_inequalities *known,
                                 const double *sizes, const double *errors, double roundings)
{
    const vmin_argument_list *list = &sampler->integrand->arguments;
    const double points = (double)vmin_sampler_points(sampler);
    const double size = vmin_is_on_side(sampler) ? known->u_reach * sqrt(sampler->heaviest * points)
                                                 : sqrt(known->most_size);
    double in_derivatives = 0, at_nodes = 0;
    for (int a = 0; a < list->count; a++) {
        at_nodes += sampler->leverage[a] * roundings * DBL_EPSILON / 2 * sizes[a];
        if (a < list->components)
            in_derivatives += errors[a] * size;
        else if (a >= list->first_slope)
            in_derivatives += errors[a] * sqrt(known->most_slope);
        else
            at_nodes += sampler->leverage[a] * errors[a];
    }
    return sqrt(sampler->heaviest) * in_derivatives + at_nodes / sqrt(known->least);
}

typedef struct {
    const vmin_sampler *sampler;
    size_t points;
    double sizes[VMIN_ARGUMENTS], errors[VMIN_ARGUMENTS];
} sample;

/* The arguments are rounded too, and the second derivatives pass that on. */
static void include_argument_errors(sample *job, vmin_block *block)
{
    const int count = job->sampler->integrand->arguments.count;
    for (int a = 0; a < count; a++)
        for (int b = 0; b < count; b++) {
            const double *second = block->results[vmin_second_slot(a, b)];
            if (!second) continue;
            for (size_t i = 0; i < block->strip.count; i++)
                block->work[0][i] = second[i] * block->arguments[b][i];
            job->errors[a] =
                vmin_row_extend_length(job->errors[a], block->strip.count, block->work[0]);
        }
}

static vmin_error sample_block(void *data, vmin_block *block)
{
    sample *job = data;
    vmin_error error = vmin_block_run(job->sampler, block, VMIN_GRADIENT_STAGE);
    for (int a = 0; !error && a < job->sampler->integrand->arguments.count; a++)
        if (block->results[vmin_first_slot(a)])
            job->sizes[a] = vmin_row_extend_length(job->sizes[a], block->strip.count,
                                                   block->results[vmin_first_slot(a)]);
    if (!error) error = vmin_block_run(job->sampler, block, VMIN_HESSIAN_STAGE);
    if (!error) include_argument_errors(job, block);
    job->points += block->strip.count;
    return error;
}

static vmin_error add_term_error(const vmin_sampler *sampler, const vmin_inequalities *known,
                                 const double *x, double *size)
{
    sample job = {.sampler = sampler};
    const vmin_pass pass = {x, VMIN_ALL_ARGUMENTS, sample_block, &job, true, false};
    const vmin_error error = sampler->compiled
                                 ? vmin_sample_some(sampler, pass, COMPILED_POINTS, COMPILED_STRIP)
                                 : vmin_sample_some(sampler, pass, CALLED_POINTS, 1);
    if (error || job.points == 0) return error;
    const double whole = sqrt((double)vmin_sampler_points(sampler) / (double)job.points);
    for (int a = 0; a < sampler->integrand->arguments.count; a++) {
        job.errors[a] = whole * DERIVATIVE_ERROR * (job.errors[a] + job.sizes[a]);
        job.sizes[a] *= whole;
    }
    *size +=
        sampler->integrand->derivatives == VMIN_DIFFERENCES
            ? NAN
            : vmin_gradient_error_bound(sampler, known, job.sizes, job.errors, USUAL_ROUNDINGS);
    return VMIN_OK;
}

/* A beam's second derivatives come from differences that cancel, so its noise is measured. */
vmin_error vmin_integral_gradient_error(vmin_problem *problem, const double *x, double *size)
{
    vmin_terms *terms = vmin_terms_of(problem);
    *size = terms->family->definition.order == 2 ? NAN : 0;
    vmin_error error = vmin_terms_bound(terms);
    for (size_t n = 0; !error && !isnan(*size) && n < terms->count; n++)
        error = add_term_error(&terms->samplers[n], &terms->estimated, x, size);
    return error;
}
