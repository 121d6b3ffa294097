/* Compares the compiled integrand with the user's, since tracing cannot see every test in it. */
#include "problems/element/terms.h"

#include <string.h>

enum { FINEST_POINTS = 2048, COARSER_POINTS = 192, STRIP_LENGTH = 2 };

/* On a side: the points that are moved once, and by what share of the largest value. */
enum { SIDE_POINTS = 16384 };
static const double SIDE_SHIFT = 1e-3;

/* On a ball: the points that are moved in every way, and those that a proof moves once. */
enum { ESTIMATE_POINTS = 64, PROOF_POINTS = 512, PROOF_SWEEP_POINTS = 8192 };

/* Where in its box a point is moved. The first four are corners. */
enum { NEAREST_ZERO = 4, AT_RANDOM, MOVES = AT_RANDOM + 3 };

/* Values agree if they are this close, or within so many widths of the enclosure at the point. */
static const double CLOSE = 64 * DBL_EPSILON, WIDTHS = 16;

typedef struct {
    const vmin_sampler *sampler;
    vmin_program *program; /* on intervals; compiled when first needed */
    double *scratch;
    bool differs;
    double u_shift, du_shift; /* on a ball: the half widths of each point's box */
    int first_move;
    uint64_t seed;
} comparison;

/* How much rounding can change the value, which cancellation may make large. */
static vmin_error find_width(comparison *job, const double *arguments, const double *x,
                             double *width)
{
    const vmin_integrand *integrand = job->sampler->integrand;
    if (!job->program) {
        vmin_slot_list outputs;
        const vmin_error error =
            vmin_integrand_enclosure(integrand, VMIN_VALUE_STAGE, false, &outputs, &job->program);
        if (error) return error;
        job->scratch =
            vmin_allocate(integrand->context, vmin_program_scratch(job->program), sizeof(double));
        if (!job->scratch) return VMIN_ERROR_MEMORY;
    }
    vmin_intervals_in inputs[VMIN_MOST_INPUTS];
    const int count = integrand->arguments.count;
    for (int n = 0; n < count + integrand->arguments.dimension; n++)
        inputs[n].low = inputs[n].high = n < count ? &arguments[n] : &x[n - count];
    double low = 0, high = 0;
    const vmin_intervals_out output = {&low, &high};
    *width = vmin_program_enclose(job->program, 1, inputs, &output, job->scratch) ? 0 : high - low;
    return VMIN_OK;
}

static void note_difference(const vmin_integrand *integrand, const double *x, double u,
                            double called, double compiled)
{
    char point[VMIN_POINT_TEXT];
    vmin_grid_describe(&(vmin_grid){.dimension = integrand->arguments.dimension}, x, point);
    vmin_note(
        integrand->context,
        "%s`%s` gives %.15g at x = %s and u = %.6g, but its trace gives %.15g, so it runs "
        "as a slower callback. Tracing cannot see `==`, a look-up by x or u, or changing state.",
        integrand->place, integrand->name, called, point, u, compiled);
}

static vmin_error compare_item(comparison *job, const vmin_block *block, size_t item)
{
    vmin_integrand *integrand = job->sampler->integrand;
    double x[VMIN_AXES], arguments[VMIN_ARGUMENTS], slots[VMIN_SLOTS], width = 0;
    vmin_block_item(job->sampler, block, block->arguments, item, x, arguments);
    vmin_error error = integrand->call(integrand->data, x, arguments, VMIN_VALUE_STAGE, slots,
                                       &integrand->derivatives);
    if (error) return error;
    const double called = slots[VMIN_VALUE_SLOT], compiled = block->results[VMIN_VALUE_SLOT][item];
    const double gap = fabs(called - compiled);
    if (called == compiled || (!isfinite(called) && !isfinite(compiled))) return VMIN_OK;
    if (gap <= CLOSE * fmin(fabs(called), fabs(compiled))) return VMIN_OK;
    error = find_width(job, arguments, x, &width);
    job->differs = !error && !(gap <= WIDTHS * width);
    if (job->differs) note_difference(integrand, x, arguments[0], called, compiled);
    return error;
}

static vmin_error compare_block(void *data, vmin_block *block)
{
    comparison *job = data;
    if (job->differs) return VMIN_OK;
    vmin_block_locate(job->sampler, block);
    vmin_error error = vmin_block_run(job->sampler, block, VMIN_VALUE_STAGE);
    for (size_t item = 0; !error && !job->differs && item < block->strip.count; item++)
        error = compare_item(job, block, item);
    return error;
}

static double moved(comparison *job, int move, int argument, double centre)
{
    const bool is_slope = argument >= job->sampler->integrand->arguments.components;
    const double shift = !is_slope ? job->u_shift : job->du_shift;
    if (move < NEAREST_ZERO) return centre + (move >> is_slope & 1 ? shift : -shift);
    if (move == NEAREST_ZERO) return fmax(centre - shift, fmin(centre + shift, 0));
    return centre + shift * vmin_random(&job->seed);
}

static vmin_error compare_boxes(void *data, vmin_block *block)
{
    comparison *job = data;
    const size_t count = block->strip.count;
    const int arguments = job->sampler->integrand->arguments.count;
    for (int a = 0; a < arguments; a++)
        memcpy(block->centres[a], block->arguments[a], count * sizeof(double));
    vmin_error error = VMIN_OK;
    for (int move = job->first_move; move < MOVES && !error && !job->differs; move++) {
        for (int a = 0; a < arguments; a++)
            for (size_t item = 0; item < count; item++)
                block->arguments[a][item] = moved(job, move, a, block->centres[a][item]);
        error = compare_block(job, block);
    }
    return error;
}

static vmin_error compare_some(comparison *job, const double *x, vmin_block_visitor *visit,
                               size_t points)
{
    return vmin_sample_some(job->sampler,
                            (vmin_pass){x, VMIN_ALL_ARGUMENTS, visit, job, true, false}, points,
                            STRIP_LENGTH);
}

/* A difference turns the integrand to calls for good. */
static vmin_error conclude(comparison *job, vmin_sampler *sampler, vmin_error error)
{
    vmin_program_destroy(job->program);
    vmin_free(job->scratch);
    if (error || !job->differs) return error;
    vmin_integrand_use_calls(sampler->integrand);
    return vmin_sampler_prepare(sampler);
}

/* A graph that was built directly has no calls to differ from. */
static bool can_differ(const vmin_sampler *sampler)
{
    return sampler->integrand->compiled && sampler->integrand->call;
}

/* On a side, x often equals a constant, so a load may hang on such a test. It may cover few points,
 * and shows only where u is not zero. */
static vmin_error compare_side(comparison *job, const vmin_problem *problem, const double *x)
{
    const double size = vmin_largest(&problem->space, x);
    job->u_shift = job->du_shift = SIDE_SHIFT * (size > 0 && isfinite(size) ? size : 1);
    job->first_move = MOVES - 1;
    job->seed = 1;
    return compare_some(job, x, compare_boxes, SIDE_POINTS);
}

vmin_error vmin_integral_audit(vmin_problem *problem, const double *x, bool *changed)
{
    vmin_terms *terms = vmin_terms_of(problem);
    const size_t before = vmin_count_compiled(terms);
    const size_t points = terms->finer ? COARSER_POINTS : FINEST_POINTS;
    vmin_error error = vmin_terms_prepare(terms);
    for (size_t n = 0; !error && n < terms->count; n++) {
        comparison job = {.sampler = &terms->samplers[n]};
        if (can_differ(job.sampler)) error = compare_some(&job, x, compare_block, points);
        if (!error && can_differ(job.sampler) && vmin_is_on_side(job.sampler))
            error = compare_side(&job, problem, x);
        error = conclude(&job, &terms->samplers[n], error);
    }
    /* The audit of another grid may have made the change. */
    const size_t after = vmin_count_compiled(terms);
    *changed = after < before || after < terms->used_graphs;
    if (*changed) terms->used_graphs = 0;
    vmin_terms_publish(terms);
    return error;
}

/* A test on a piecewise value may hold on the whole box of one point and at no other point. So a
 * proof about an integrand that has pieces visits them all. */
static vmin_error compare_ball(comparison *job, const double *x, bool for_proof)
{
    const vmin_error error =
        compare_some(job, x, compare_boxes, for_proof ? PROOF_POINTS : ESTIMATE_POINTS);
    if (error || !for_proof) return error;
    job->first_move = MOVES - 1;
    return compare_some(job, x, compare_boxes,
                        job->sampler->integrand->is_one_piece ? PROOF_SWEEP_POINTS
                                                              : vmin_sampler_points(job->sampler));
}

vmin_error vmin_audit_ball(vmin_terms *terms, const double *x, double radius, bool for_proof)
{
    const vmin_inequalities *known = for_proof ? &terms->proven : &terms->estimated;
    const size_t before = vmin_count_compiled(terms);
    vmin_error error = vmin_terms_prepare(terms);
    for (size_t n = 0; !error && n < terms->count; n++) {
        comparison job = {.sampler = &terms->samplers[n],
                          .u_shift = radius * known->u_reach,
                          .du_shift = radius * known->du_reach,
                          .seed = 1};
        const bool matters = for_proof || !job.sampler->integrand->is_smooth;
        if (matters && can_differ(job.sampler) && isfinite(job.u_shift + job.du_shift))
            error = compare_ball(&job, x, for_proof);
        error = conclude(&job, &terms->samplers[n], error);
    }
    if (vmin_count_compiled(terms) == before) return error;
    vmin_terms_publish(terms);
    if (terms->forget_graph) terms->forget_graph(terms->problem);
    return error;
}
