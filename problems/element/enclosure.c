/* The gradient's norm, and m and M on a ball, in interval arithmetic.
 *
 * What is bounded is the exact quadrature sum of the traced integrand on the exact cells, with the
 * boundary values as they were computed. */
#include "core/parallel.h"

#include "core/feasible.h"
#include "problems/element/terms.h"

#include "core/linalg/rows.h"

#include <stdio.h>

/* Bounds on the rounding in u, relative to the largest nodal value; in du on a grid, relative
 * to itself; and in a coordinate, relative to the largest. Each is several times what can occur. */
static const double ARGUMENT_ROUNDING = 32 * DBL_EPSILON;

/* Boxes are cut into at most so many parts, and a sweep over them runs at most so many
 * instructions, which is about a second's work. */
static const double MOST_PARTS = 4096, MOST_CUT_WORK = 2e8;

/* Cutting stops once m is this share of its estimate. */
static const double GOOD_SHARE = 0.5;

/* One thread's intervals. */
typedef struct {
    double low[VMIN_MOST_INPUTS][VMIN_STRIP], high[VMIN_MOST_INPUTS][VMIN_STRIP];
} boxes;

typedef struct {
    vmin_enclosure fault;
    double sizes[VMIN_ARGUMENTS], errors[VMIN_ARGUMENTS];
    vmin_extremes extremes;
    double work; /* the instructions of a sweep with no cuts */
} finding;

typedef struct {
    const vmin_sampler *sampler;
    double u_shift, du_shift;
    vmin_inputs reads;
    int halvings; /* of each side of a box that is cut */
    double *g;    /* for the gradient's midpoints; NULL when it is the curvature that is wanted */
    vmin_program *program;
    vmin_slot_list outputs;
    boxes *boxes;
    double *scratch;
    finding slabs[VMIN_MOST_SLABS];
} enclosure;

/* The arguments whose sides are cut. */
static vmin_inputs cut_arguments(const vmin_integrand *integrand)
{
    const vmin_inputs arguments = vmin_input_range(0, integrand->arguments.count);
    const vmin_inputs curved = integrand->reads[VMIN_HESSIAN_STAGE] & arguments;
    return curved ? curved : integrand->reads[VMIN_VALUE_STAGE] & arguments;
}

static double count_parts(const vmin_integrand *integrand, int halvings)
{
    const vmin_inputs cut = cut_arguments(integrand);
    int sides = 0;
    for (int a = 0; a < integrand->arguments.count; a++) sides += (int)(cut >> a & 1);
    return ldexp(1, sides * halvings);
}

/* Part `index` of `parts` equal ones of centre +- shift. The allowance for rounding makes them
 * overlap. */
VMIN_VECTORISED static void surround(size_t count, const double *centre, double shift,
                                     unsigned index, unsigned parts, double *restrict low,
                                     double *restrict high)
{
    const double half = shift / parts, offset = half * (2.0 * index + 1 - parts);
    for (size_t i = 0; i < count; i++) {
        const double radius = half + ARGUMENT_ROUNDING * (fabs(centre[i]) + shift) + DBL_MIN;
        low[i] = centre[i] + (offset - radius);
        high[i] = centre[i] + (offset + radius);
    }
}

/* The digits of `part` say which part of each side that is cut. */
static void surround_inputs(const enclosure *job, vmin_block *block, unsigned part, boxes *box)
{
    const vmin_argument_list *list = &job->sampler->integrand->arguments;
    const vmin_inputs reads = job->reads, cut = cut_arguments(job->sampler->integrand);
    const size_t count = block->strip.count;
    for (int a = 0; a < list->count; a++) {
        const unsigned parts = cut >> a & 1 ? 1U << job->halvings : 1;
        if (reads >> a & 1)
            surround(count, block->arguments[a],
                     a < list->components ? job->u_shift : job->du_shift, part % parts, parts,
                     box->low[a], box->high[a]);
        part /= parts;
    }
    if (!(reads >> list->count)) return;
    vmin_block_locate(job->sampler, block);
    for (int axis = 0; axis < list->dimension; axis++)
        surround(count, block->position[axis], ARGUMENT_ROUNDING * job->sampler->extent[axis], 0, 1,
                 box->low[list->count + axis], box->high[list->count + axis]);
}

/* Turns the two ends into a midpoint and a radius. */
VMIN_VECTORISED static void centre(size_t count, double *restrict low, double *restrict high)
{
    for (size_t i = 0; i < count; i++) {
        const double middle = low[i] / 2 + high[i] / 2;
        high[i] = vmin_above(vmin_greater(high[i] - middle, middle - low[i]));
        low[i] = middle;
    }
}

/* Leaves midpoints in the block's results, and radii in its spare slots. */
static vmin_enclosure enclose(const enclosure *job, vmin_block *block, unsigned part,
                              const double **radii)
{
    boxes *box = &job->boxes[block->worker];
    vmin_intervals_in inputs[VMIN_MOST_INPUTS];
    vmin_intervals_out outputs[VMIN_SLOTS];
    const int *slots = job->outputs.slots;
    surround_inputs(job, block, part, box);
    for (int n = 0; n < VMIN_MOST_INPUTS; n++)
        inputs[n] = (vmin_intervals_in){box->low[n], box->high[n]};
    for (int n = 0; n < job->outputs.count; n++)
        outputs[n] = (vmin_intervals_out){block->storage[slots[n]], block->spare[slots[n]]};
    const vmin_enclosure fault = vmin_program_enclose(
        job->program, block->strip.count, inputs, outputs,
        job->scratch + (size_t)block->worker * vmin_program_scratch(job->program));
    const int slot_count = vmin_first_slot(job->sampler->integrand->arguments.count);
    for (int slot = 0; slot < slot_count; slot++) block->results[slot] = radii[slot] = NULL;
    for (int n = 1; !fault && n < job->outputs.count; n++) {
        centre(block->strip.count, outputs[n].low, outputs[n].high);
        block->results[slots[n]] = outputs[n].low;
        radii[slots[n]] = outputs[n].high;
    }
    block->singular = false;
    return fault;
}

static vmin_error enclose_block(void *data, vmin_block *block)
{
    enclosure *job = data;
    finding *found = &job->slabs[block->slab];
    const double *radii[VMIN_SLOTS] = {0};
    const vmin_argument_list *list = &job->sampler->integrand->arguments;
    const unsigned parts = (unsigned)count_parts(job->sampler->integrand, job->halvings);
    for (unsigned part = 0; part < parts && !found->fault; part++) {
        found->fault = enclose(job, block, part, radii);
        if (!found->fault && !job->g) vmin_extremes_include(&found->extremes, list, block, radii);
    }
    if (found->fault || !job->g) return VMIN_OK;
    job->sampler->layout->scatter_gradient(job->sampler, block, job->g);
    for (int a = 0; a < list->count; a++) {
        const int slot = vmin_first_slot(a);
        if (!block->results[slot]) continue;
        const size_t count = block->strip.count;
        found->sizes[a] = vmin_row_extend_length(found->sizes[a], count, block->results[slot]);
        found->errors[a] = vmin_row_extend_length(found->errors[a], count, radii[slot]);
    }
    return VMIN_OK;
}

static void merge(finding *whole, const finding *part)
{
    if (!whole->fault) whole->fault = part->fault;
    for (int a = 0; a < VMIN_ARGUMENTS; a++) {
        whole->sizes[a] = hypot(whole->sizes[a], part->sizes[a]);
        whole->errors[a] = hypot(whole->errors[a], part->errors[a]);
    }
    vmin_extremes_merge(&whole->extremes, &part->extremes);
}

static vmin_error sweep(enclosure *job, const double *x, finding *whole)
{
    const vmin_integrand *integrand = job->sampler->integrand;
    vmin_context *context = integrand->context;
    const size_t threads = (size_t)context->threads;
    vmin_error error =
        vmin_integrand_enclosure(integrand, job->g ? VMIN_GRADIENT_STAGE : VMIN_HESSIAN_STAGE, true,
                                 &job->outputs, &job->program);
    if (error) return error;
    job->boxes = vmin_allocate(context, threads, sizeof *job->boxes);
    job->scratch =
        vmin_allocate(context, threads * vmin_program_scratch(job->program), sizeof(double));
    if (!job->boxes || !job->scratch) return VMIN_ERROR_MEMORY;
    for (size_t slab = 0; slab < VMIN_MOST_SLABS; slab++)
        vmin_extremes_init(&job->slabs[slab].extremes);
    error =
        vmin_sample_all(job->sampler, (vmin_pass){x, job->reads, enclose_block, job, false, false});
    *whole = job->slabs[0];
    for (size_t slab = 1; slab < VMIN_MOST_SLABS; slab++) merge(whole, &job->slabs[slab]);
    whole->work =
        (double)vmin_sampler_points(job->sampler) * (double)vmin_program_length(job->program);
    return error;
}

static const char *obstacle_in(const vmin_sampler *sampler)
{
    if (!sampler->compiled) return "the integrand runs as a callback, not as a graph";
    if (!isfinite(sampler->slip))
        return "the rounding in the shape of curved or nearly flat cells is not bounded";
    const vmin_integrand *integrand = sampler->integrand;
    return vmin_depends_on_turns(integrand, vmin_integrand_enclosure_reads(integrand))
               ? VMIN_TURNS_OBSTACLE
               : NULL;
}

/* A ball about x, and how often the sides of its boxes are halved. */
typedef struct {
    const double *x;
    double radius;
    int halvings;
} ball;

/* Encloses the first derivatives if g is not NULL, and otherwise the second. Only then may the
 * boxes be cut. */
static vmin_error enclose_ball(const vmin_terms *terms, const vmin_sampler *sampler, ball around,
                               double *g, finding *whole, char *obstacle)
{
    static const char *const OBSTACLES[] = {
        [VMIN_ENCLOSED] = "",
        [VMIN_LEFT_DOMAIN] = "the integrand or a derivative could not be kept finite on the ball",
        [VMIN_UNDECIDED] = "a branch or a kink of the integrand is undecided on the ball"};
    if (obstacle_in(sampler)) {
        snprintf(obstacle, VMIN_NOTE_SIZE, "%s", obstacle_in(sampler));
        return VMIN_OK;
    }
    const double largest = vmin_largest(&terms->problem->space, around.x);
    enclosure job = {.sampler = sampler,
                     .u_shift = around.radius * terms->proven.u_reach +
                                ARGUMENT_ROUNDING * sampler->reach * largest,
                     .du_shift = around.radius * terms->proven.du_reach + sampler->slip * largest};
    job.reads = vmin_integrand_enclosure_reads(sampler->integrand);
    job.halvings = around.halvings;
    job.g = g;
    const vmin_error error = sweep(&job, around.x, whole);
    if (!error) snprintf(obstacle, VMIN_NOTE_SIZE, "%s", OBSTACLES[whole->fault]);
    vmin_program_destroy(job.program);
    vmin_free(job.boxes);
    vmin_free(job.scratch);
    return error;
}

static double length_of(const vmin_space *space, const double *x)
{
    double length = 0;
    for (size_t first = 0; first < space->size; first += VMIN_STRIP)
        length = vmin_row_extend_length(
            length, space->size - first < VMIN_STRIP ? space->size - first : VMIN_STRIP, x + first);
    return length;
}

/* For any z, |g| <= |T z| + |g - T z| in the norm of T^-1, and the first of these is the norm of z.
 * The computed T z is off by less than room |T| |z|. This overwrites g and z. */
static vmin_error bound_dual_norm(vmin_problem *problem, double *g, double *z, double *image,
                                  double *bound)
{
    const vmin_space *space = &problem->space;
    const vmin_inequalities *inequalities = &vmin_terms_of(problem)->proven;
    problem->operations->fix(problem, true, g);
    problem->operations->fix(problem, true, z);
    const vmin_error error = problem->operations->metric->product(problem, z, image);
    if (error) return error;
    vmin_add(space, g, -1, image, g);
    const double z_length = length_of(space, z), size = (double)space->size;
    const double slip = inequalities->room * inequalities->greatest * z_length + size * DBL_MIN;
    const double square = fabs(vmin_dot(space, z, image)) + size * DBL_MIN +
                          z_length * (slip + size * DBL_EPSILON * length_of(space, image));
    *bound = sqrt(square) + (length_of(space, g) + slip) / sqrt(inequalities->least);
    return VMIN_OK;
}

/* Sums the gradient's midpoints into g, and bounds their error. */
static vmin_error enclose_gradient(const vmin_terms *terms, const double *x, double *g,
                                   double *bound, char *obstacle)
{
    double roundings = 0;
    vmin_error error = VMIN_OK;
    obstacle[0] = '\0';
    /* Each term's additions round what the others have put at the same node. */
    for (size_t n = 0; n < terms->count; n++) roundings += terms->samplers[n].roundings;
    for (size_t n = 0; !error && !obstacle[0] && n < terms->count; n++) {
        const vmin_sampler *sampler = &terms->samplers[n];
        finding whole = {0};
        error = enclose_ball(terms, sampler, (ball){x, 0, 0}, g, &whole, obstacle);
        *bound += vmin_gradient_error_bound(sampler, &terms->proven, whole.sizes, whole.errors,
                                            roundings);
    }
    return error;
}

static vmin_error prove_gradient(vmin_problem *problem, const double *x, const double *solved,
                                 double *bound, char *obstacle)
{
    vmin_terms *terms = vmin_terms_of(problem);
    const size_t size = problem->space.size;
    double norm = NAN, missed = 0, *g = vmin_allocate(problem->space.context, size, 3 * sizeof *g);
    if (!g) return VMIN_ERROR_MEMORY;
    vmin_copy(&problem->space, solved, g + size);
    vmin_error error = vmin_terms_bound(terms);
    if (!error) error = enclose_gradient(terms, x, g, &missed, obstacle);
    vmin_drop_resisted(problem, x, g);
    if (!error && !obstacle[0]) error = bound_dual_norm(problem, g, g + size, g + 2 * size, &norm);
    vmin_free(g);
    *bound = NAN;
    if (error || obstacle[0]) return error;

    /* The last factor covers the relative rounding of all the sums of positive terms. */
    double summed = (double)size;
    for (size_t n = 0; n < terms->count; n++)
        summed += (double)vmin_sampler_points(&terms->samplers[n]);
    norm = (norm + missed) * (1 + VMIN_ROOM + VMIN_LIBM_ULPS * summed * DBL_EPSILON);
    if (isfinite(norm))
        *bound = norm;
    else
        snprintf(obstacle, VMIN_NOTE_SIZE, "the bound on the gradient overflows");
    return VMIN_OK;
}

/* *work is that of the costliest sweep with no cuts. */
static vmin_error bound_curvature(const vmin_terms *terms, ball around, vmin_curvature *found,
                                  double *work)
{
    vmin_term_survey survey;
    vmin_survey_init(&survey);
    *found = (vmin_curvature){.m = -INFINITY, .M = INFINITY};
    for (size_t n = 0; n < terms->count; n++) {
        finding whole = {0};
        const vmin_error error =
            enclose_ball(terms, &terms->samplers[n], around, NULL, &whole, found->obstacle);
        *work = fmax(*work, whole.work);
        if (error || found->obstacle[0]) return error;
        vmin_survey_include(&survey, &terms->samplers[n], &whole.extremes);
    }
    vmin_survey_conclude(&survey, &terms->proven, found);
    /* Outward rounding leaves a few times DBL_MIN of an exact zero. */
    if (!(found->m > 0 && isfinite(found->M)))
        snprintf(found->obstacle, VMIN_NOTE_SIZE,
                 "the integrand is not convex enough at every point of the ball, which gives only "
                 "m >= %.3g",
                 fabs(found->m) < DBL_MIN / DBL_EPSILON ? 0 : found->m);
    return VMIN_OK;
}

/* No cutting does better than the pointwise bound at the centre, which the estimate has left. */
static double goal_for(const vmin_terms *terms, double estimate)
{
    vmin_term_survey survey;
    vmin_curvature at_centre;
    vmin_survey_init(&survey);
    for (size_t n = 0; n < terms->count; n++)
        vmin_survey_include(&survey, &terms->samplers[n], &terms->samplers[n].at_point);
    vmin_survey_conclude(&survey, &terms->proven, &at_centre);
    return GOOD_SHARE * fmin(estimate, at_centre.m);
}

static bool can_cut(const vmin_terms *terms, int halvings, double work)
{
    double parts = 1;
    for (size_t n = 0; n < terms->count; n++) {
        if (obstacle_in(&terms->samplers[n])) return false;
        parts = fmax(parts, count_parts(terms->samplers[n].integrand, halvings));
    }
    return parts > 1 && parts <= MOST_PARTS && parts * work <= MOST_CUT_WORK;
}

static vmin_error prove_curvature(vmin_problem *problem, const double *x, double radius,
                                  vmin_curvature *found)
{
    vmin_terms *terms = vmin_terms_of(problem);
    vmin_error error = vmin_terms_bound(terms);
    if (error) return error;
    const double goal = goal_for(terms, found->m);
    double work = 0;
    ball around = {x, radius, 0};
    do error = bound_curvature(terms, around, found, &work);
    while (!error && goal > 0 && found->m < goal && can_cut(terms, ++around.halvings, work));
    if (error || found->obstacle[0]) return error;
    error = vmin_audit_ball(terms, x, radius, true);
    if (!problem->compiled)
        snprintf(found->obstacle, VMIN_NOTE_SIZE,
                 "the integrand differs from its trace at a point that the ball reaches");
    return error;
}

const vmin_proof_operations vmin_integral_proof = {.gradient = prove_gradient,
                                                   .curvature = prove_curvature};
