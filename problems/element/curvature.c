/* Kantorovich's estimate of m and M on a ball, from the integrand's second derivative.
 *
 * Every quadrature point is measured at the centre. Then u and du are moved as far as the ball can
 * move them, at the points where the extremes lay and at a spread of others. */
#include "problems/element/terms.h"

#include <stdio.h>
#include <string.h>

enum { COMPILED_POINTS = 4096, COMPILED_STRIP = 32, CALLED_POINTS = 48 };

/* Shifts shrink by this factor, so one of them comes near any flat point within reach. They stop
 * when they no longer matter: at once if they are small, and after several in a row if not. */
static const double SHRINK = 0.7, NO_MATTER = 0.01, SMALL = 1e-3;
enum { MOST_SHIFTS = 40, CALM_SHIFTS = 6 };

/* A move of u or of du. ALONG + 2 n and the next move part n up and down. */
enum { STAY, INWARD, OUTWARD, ALONG };

typedef struct {
    const vmin_sampler *sampler;
    double u_shift, du_shift; /* zero for an argument that the second derivative ignores */
    vmin_extremes found;
} probe;

/* Moves the arguments from `first` up to `end` as one vector. Inward stops at zero. */
static void move(vmin_block *block, int first, int end, int how, double shift)
{
    for (size_t i = 0; i < block->strip.count; i++) {
        double scale = 1;
        if (how == INWARD || how == OUTWARD) {
            double square = 0;
            for (int a = first; a < end; a++) square += block->centres[a][i] * block->centres[a][i];
            const double part = square > 0 ? shift / sqrt(square) : 0;
            scale = how == OUTWARD ? 1 + part : vmin_greater(1 - part, 0);
        }
        for (int a = first; a < end; a++) block->arguments[a][i] = scale * block->centres[a][i];
        if (how >= ALONG)
            block->arguments[first + (how - ALONG) / 2][i] += (how - ALONG) % 2 ? -shift : shift;
    }
}

static vmin_error measure(const probe *job, vmin_block *block, vmin_extremes *found)
{
    const vmin_error error = vmin_block_run(job->sampler, block, VMIN_HESSIAN_STAGE);
    if (!error) vmin_extremes_include(found, job->sampler, block, NULL);
    return error;
}

/* Each moves alone in every way, and the two together in a few. */
static vmin_error measure_moves(const probe *job, vmin_block *block, double fraction,
                                vmin_extremes *found)
{
    const vmin_argument_list *list = &job->sampler->integrand->arguments;
    const int u_moves = job->u_shift > 0 ? ALONG + 2 * list->components : 1;
    const int du_moves = job->du_shift > 0 ? ALONG + 2 * (list->count - list->first_slope) : 1;
    for (int u = 0; u < u_moves; u++)
        for (int du = u == STAY; du < du_moves; du++) {
            if (u == OUTWARD || (u != STAY && du >= ALONG)) continue;
            move(block, 0, list->components, u, fraction * job->u_shift);
            move(block, list->first_slope, list->count, du, fraction * job->du_shift);
            const vmin_error error = measure(job, block, found);
            if (error) return error;
        }
    return VMIN_OK;
}

static bool are_close(const vmin_extremes *a, const vmin_extremes *b)
{
    for (int which = 0; which < VMIN_EXTREMES; which++)
        if (!(fabs(a->values[which] - b->values[which]) <= NO_MATTER * fabs(a->values[which])))
            return false;
    return true;
}

static double largest_centre(const vmin_block *block, int first, int end)
{
    double largest = 0;
    for (int a = first; a < end; a++)
        for (size_t i = 0; i < block->strip.count; i++)
            largest = vmin_greater(fabs(block->centres[a][i]), largest);
    return largest;
}

static bool shifts_are_small(const probe *job, const vmin_block *block)
{
    const vmin_argument_list *list = &job->sampler->integrand->arguments;
    return job->u_shift <= SMALL * largest_centre(block, 0, list->components) &&
           job->du_shift <= SMALL * largest_centre(block, list->first_slope, list->count);
}

static vmin_error probe_block(void *data, vmin_block *block)
{
    probe *job = data;
    vmin_extremes at_centre, shifted;
    if (vmin_reachable_cells(job->sampler, block).count == 0) return VMIN_OK;
    for (int a = 0; a < job->sampler->integrand->arguments.count; a++)
        memcpy(block->centres[a], block->arguments[a], block->strip.count * sizeof(double));
    vmin_extremes_init(&at_centre);
    vmin_error error = measure(job, block, &at_centre);
    const int enough = shifts_are_small(job, block) ? 1 : CALM_SHIFTS;
    double fraction = 1;
    for (int n = 0, calm = 0; !error && n < MOST_SHIFTS && calm < enough; n++) {
        shifted = at_centre;
        error = measure_moves(job, block, fraction, &shifted);
        vmin_extremes_merge(&job->found, &shifted);
        calm = are_close(&at_centre, &shifted) ? calm + 1 : 0;
        fraction *= SHRINK;
    }
    return error;
}

static vmin_error probe_ball(const vmin_sampler *sampler, const vmin_inequalities *known,
                             const double *x, double radius, vmin_extremes *extremes)
{
    const vmin_argument_list *list = &sampler->integrand->arguments;
    const vmin_inputs reads = sampler->integrand->reads[VMIN_HESSIAN_STAGE];
    const vmin_inputs u = vmin_input_range(0, list->components);
    const vmin_inputs du = vmin_input_range(list->first_slope, list->count);
    probe job = {.sampler = sampler,
                 .u_shift = reads & u ? radius * known->u_reach : 0,
                 .du_shift = reads & du ? radius * known->du_reach : 0,
                 .found = *extremes};
    if (job.u_shift == 0 && job.du_shift == 0) return VMIN_OK;
    const vmin_pass pass = {x, VMIN_ALL_ARGUMENTS, probe_block, &job, true, false};
    vmin_error error = sampler->compiled
                           ? vmin_sample_some(sampler, pass, COMPILED_POINTS, COMPILED_STRIP)
                           : vmin_sample_some(sampler, pass, CALLED_POINTS, 1);
    for (int which = 0; !error && which < VMIN_EXTREMES; which++)
        error = vmin_sample_strip(sampler, pass, extremes->places[which]);
    *extremes = job.found;
    return error;
}

static vmin_error find_centre(vmin_terms *terms, const double *x, double radius, bool same_point)
{
    const size_t compiled = vmin_count_compiled(terms);
    vmin_error error = radius > 0 ? vmin_audit_ball(terms, x, radius, false) : VMIN_OK;
    if (same_point && vmin_count_compiled(terms) == compiled) return error;
    for (size_t n = 0; !error && n < terms->count; n++)
        error = vmin_find_extremes(&terms->samplers[n], x, &terms->samplers[n].at_point);
    return error;
}

static void give_up(vmin_curvature *found, const char *obstacle)
{
    *found = (vmin_curvature){.m = -INFINITY, .M = INFINITY};
    snprintf(found->obstacle, sizeof found->obstacle, "%s", obstacle);
}

bool vmin_depends_on_turns(const vmin_integrand *integrand, vmin_inputs reads)
{
    const vmin_argument_list *list = &integrand->arguments;
    return (reads | integrand->curved) & vmin_input_range(list->components, list->first_slope);
}

void vmin_survey_init(vmin_term_survey *survey)
{
    vmin_extremes_init(&survey->inside);
    vmin_extremes_init(&survey->sides);
}

void vmin_survey_include(vmin_term_survey *survey, const vmin_sampler *sampler,
                         const vmin_extremes *extremes)
{
    if (!vmin_is_on_side(sampler))
        vmin_extremes_merge(&survey->inside, extremes);
    else if (sampler->integrand->curved)
        vmin_extremes_merge(&survey->sides, extremes);
}

void vmin_survey_conclude(const vmin_term_survey *survey, const vmin_inequalities *known,
                          vmin_curvature *found)
{
    vmin_curvature_from(known, survey->inside.values, found);
    vmin_curvature_add_sides(known, survey->sides.values, found);
    if (survey->inside.singular || survey->sides.singular)
        give_up(found, "the integrand's second derivative is not finite on the ball");
}

vmin_error vmin_integral_curvature(vmin_problem *problem, const double *x, double radius,
                                   bool same_point, vmin_curvature *found)
{
    vmin_terms *terms = vmin_terms_of(problem);
    vmin_term_survey survey;
    vmin_survey_init(&survey);
    vmin_error error = vmin_terms_bound(terms);
    if (!error) error = find_centre(terms, x, radius, same_point);
    for (size_t n = 0; !error && n < terms->count; n++) {
        const vmin_sampler *sampler = &terms->samplers[n];
        const vmin_integrand *integrand = sampler->integrand;
        if (vmin_depends_on_turns(integrand, integrand->reads[VMIN_HESSIAN_STAGE])) {
            give_up(found, VMIN_TURNS_OBSTACLE);
            return VMIN_OK;
        }
        vmin_extremes extremes = sampler->at_point;
        if (!extremes.singular && radius > 0)
            error = probe_ball(sampler, &terms->estimated, x, radius, &extremes);
        vmin_survey_include(&survey, sampler, &extremes);
    }
    if (!error) vmin_survey_conclude(&survey, &terms->estimated, found);
    return error;
}
