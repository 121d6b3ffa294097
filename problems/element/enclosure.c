#include "core/parallel.h"

#include "problems/element/enclosure.h"

#include "core/linalg/rows.h"

#include <stdio.h>

/* Bounds on the rounding in u, relative to the largest nodal value; in du on a grid, relative
 * to itself; and in a coordinate, relative to the largest. Each is several times what can occur. */
static const double ARGUMENT_ROUNDING = 32 * DBL_EPSILON;

/* One thread's intervals. */
typedef struct {
    double low[VMIN_MOST_INPUTS][VMIN_STRIP], high[VMIN_MOST_INPUTS][VMIN_STRIP];
} boxes;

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
    vmin_enclosed slabs[VMIN_MOST_SLABS];
} enclosure;

/* The arguments whose sides are cut. */
static vmin_inputs cut_arguments(const vmin_integrand *integrand)
{
    const vmin_inputs arguments = vmin_input_range(0, integrand->arguments.count);
    const vmin_inputs curved = integrand->reads[VMIN_HESSIAN_STAGE] & arguments;
    return curved ? curved : integrand->reads[VMIN_VALUE_STAGE] & arguments;
}

double vmin_count_parts(const vmin_integrand *integrand, int halvings)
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
    vmin_enclosed *found = &job->slabs[block->slab];
    const double *radii[VMIN_SLOTS] = {0};
    const vmin_argument_list *list = &job->sampler->integrand->arguments;
    const unsigned parts = (unsigned)vmin_count_parts(job->sampler->integrand, job->halvings);
    for (unsigned part = 0; part < parts && !found->fault; part++) {
        found->fault = enclose(job, block, part, radii);
        if (!found->fault && !job->g)
            vmin_extremes_include(&found->extremes, job->sampler, block, radii);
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

static void merge(vmin_enclosed *whole, const vmin_enclosed *part)
{
    if (!whole->fault) whole->fault = part->fault;
    for (int a = 0; a < VMIN_ARGUMENTS; a++) {
        whole->sizes[a] = hypot(whole->sizes[a], part->sizes[a]);
        whole->errors[a] = hypot(whole->errors[a], part->errors[a]);
    }
    vmin_extremes_merge(&whole->extremes, &part->extremes);
}

static vmin_error sweep(enclosure *job, const double *x, vmin_enclosed *whole)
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

const char *vmin_enclosure_obstacle(const vmin_sampler *sampler)
{
    if (!sampler->compiled) return "the integrand runs as a callback, not as a graph";
    if (!isfinite(sampler->slip))
        return "the rounding in the shape of curved or nearly flat cells is not bounded";
    const vmin_integrand *integrand = sampler->integrand;
    return vmin_depends_on_turns(integrand, vmin_integrand_enclosure_reads(integrand))
               ? VMIN_TURNS_OBSTACLE
               : NULL;
}

vmin_error vmin_enclose_ball(const vmin_terms *terms, const vmin_sampler *sampler,
                             vmin_cut_ball around, double *g, vmin_enclosed *whole, char *obstacle)
{
    static const char *const OBSTACLES[] = {
        [VMIN_ENCLOSED] = "",
        [VMIN_LEFT_DOMAIN] = "the integrand or a derivative could not be kept finite on the ball",
        [VMIN_UNDECIDED] = "a branch or a kink of the integrand is undecided on the ball"};
    if (vmin_enclosure_obstacle(sampler)) {
        snprintf(obstacle, VMIN_NOTE_SIZE, "%s", vmin_enclosure_obstacle(sampler));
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
