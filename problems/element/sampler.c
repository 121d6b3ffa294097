#include "problems/element/sampler.h"

#include "core/counts.h"
#include "problems/element/simplex.h"

#include <stdint.h>

enum { CACHE_LINE = 64 };

static size_t whole_lines(size_t bytes)
{
    return vmin_count_runs(bytes, CACHE_LINE) * CACHE_LINE;
}

static size_t greater_scratch(size_t size, const vmin_program *program)
{
    const size_t needed = program ? vmin_program_scratch(program) : 0;
    return needed > size ? needed : size;
}

static size_t scratch_size(const vmin_integrand *integrand)
{
    size_t size = greater_scratch(0, integrand->columns.program);
    for (int stage = 0; stage < VMIN_STAGES; stage++)
        size = greater_scratch(size, integrand->programs[stage]);
    return greater_scratch(size, integrand->rows.program);
}

/* Hands out the parts of one block's memory in turn. With no memory it only counts the bytes. */
typedef struct {
    char *memory;
    size_t used;
} carver;

static void *carve(carver *from, size_t count, size_t size)
{
    void *part = from->memory ? from->memory + from->used : NULL;
    from->used += whole_lines(count * size);
    return part;
}

/* Rows lie a line apart, so that they do not compete for the same places in the cache. */
static double **carve_rows(carver *from, size_t count, size_t length)
{
    double **rows = (double **)carve(from, count, sizeof *rows);
    for (size_t n = 0; n < count; n++) {
        double *row = carve(from, length + CACHE_LINE / sizeof *row, sizeof *row);
        if (rows) rows[n] = row;
    }
    return rows;
}

static vmin_block *carve_block(const vmin_sampler *sampler, carver *from, int worker)
{
    const vmin_integrand *integrand = sampler->integrand;
    const size_t length = sampler->strip_length, arguments = (size_t)integrand->arguments.count;
    const size_t slots = (size_t)vmin_first_slot(integrand->arguments.count);
    const size_t columns = integrand->columns.count, rows = integrand->rows.count;
    vmin_block *place = carve(from, 1, sizeof *place), block = {.worker = worker};
    block.arguments = carve_rows(from, arguments, length);
    block.storage = carve_rows(from, slots, length);
    block.position = carve_rows(from, VMIN_AXES, length);
    block.work = carve_rows(from, VMIN_WORK_ROWS, length);
    block.results = (const double **)carve(from, slots, sizeof(double *));
    block.inputs = (const double **)carve(from, arguments + columns + rows, sizeof(double *));
    block.outputs = (double **)carve(from, slots + columns, sizeof(double *));
    block.row_outputs = carve_rows(from, rows, VMIN_MOST_POINTS);
    block.scratch = carve(from, scratch_size(integrand), sizeof(double));
    block.centres = carve_rows(from, arguments, length);
    block.nudged = carve_rows(from, arguments, length);
    block.spare = carve_rows(from, slots, length);
    block.frame = carve(from, sampler->frame_size, 1);
    if (place) *place = block;
    return place;
}

static vmin_error allocate_blocks(vmin_sampler *sampler)
{
    vmin_context *context = sampler->integrand->context;
    const size_t threads = (size_t)context->threads;
    carver one = {NULL, 0};
    carve_block(sampler, &one, 0);
    sampler->blocks = (vmin_block **)vmin_allocate(context, threads, sizeof(vmin_block *));
    sampler->memory = vmin_allocate(context, threads, one.used + CACHE_LINE);
    if (!sampler->blocks || !sampler->memory) return VMIN_ERROR_MEMORY;
    carver all = {sampler->memory, CACHE_LINE - (uintptr_t)sampler->memory % CACHE_LINE};
    for (int worker = 0; worker < context->threads; worker++)
        sampler->blocks[worker] = carve_block(sampler, &all, worker);
    return VMIN_OK;
}

static vmin_error hoist_block(void *data, vmin_block *block)
{
    const vmin_sampler *sampler = data;
    const vmin_hoisted *columns = &sampler->integrand->columns;
    const size_t points = (size_t)sampler->point_count, cells = sampler->counts[0];
    vmin_block_locate(sampler, block);
    for (size_t n = 0; n < columns->count; n++)
        block->outputs[n] =
            sampler->columns + (n * points + (size_t)block->point) * cells + block->strip.i;
    vmin_program_run(columns->program, block->strip.count, (const double *const *)block->position,
                     block->outputs, block->scratch);
    return VMIN_OK;
}

static size_t strip_length(const vmin_sampler *sampler, size_t first, size_t most)
{
    return vmin_fewer(sampler->counts[0] - first, most);
}

/* All the rows share them, so they are found on the first. */
static vmin_error hoist_columns(vmin_sampler *sampler)
{
    const size_t each = sampler->integrand->columns.count * (size_t)sampler->point_count;
    sampler->columns =
        vmin_allocate(sampler->integrand->context, sampler->counts[0], each * sizeof(double));
    if (!sampler->columns) return VMIN_ERROR_MEMORY;
    vmin_sampler first_row = *sampler;
    first_row.counts[1] = first_row.counts[2] = 1;
    return vmin_sample_all(&first_row, (vmin_pass){.visit = hoist_block, .data = sampler});
}

vmin_error vmin_sampler_prepare(vmin_sampler *sampler)
{
    const vmin_integrand *integrand = sampler->integrand;
    if (sampler->ready && sampler->compiled == integrand->compiled) return VMIN_OK;
    vmin_sampler_release(sampler);
    sampler->compiled = integrand->compiled;
    vmin_error error = sampler->layout->prepare(sampler);
    if (!error) error = allocate_blocks(sampler);
    if (!error && sampler->compiled && integrand->columns.count) error = hoist_columns(sampler);
    if (!error && sampler->compiled && sampler->grid &&
        sampler->point_count > vmin_grid_simplices(sampler->grid))
        error = vmin_simplex_prepare(sampler);
    sampler->ready = !error;
    return error;
}

void vmin_sampler_release(vmin_sampler *sampler)
{
    vmin_simplex_release(sampler);
    vmin_free(sampler->columns);
    vmin_free(sampler->rule);
    vmin_free(sampler->shape);
    vmin_free((void *)sampler->blocks);
    vmin_free(sampler->memory);
    sampler->columns = sampler->memory = NULL;
    sampler->blocks = NULL;
    sampler->rule = NULL;
    sampler->shape = NULL;
    sampler->ready = false;
}

size_t vmin_sampler_points(const vmin_sampler *sampler)
{
    const size_t *cells = sampler->counts;
    return cells[0] * cells[1] * cells[2] * (size_t)sampler->point_count;
}

bool vmin_has_level_hessian(const vmin_sampler *sampler)
{
    const vmin_integrand *integrand = sampler->integrand;
    const vmin_inputs used = integrand->reads[VMIN_HESSIAN_STAGE] | integrand->curved;
    return sampler->has_centre && !(used & ~vmin_input_range(integrand->arguments.first_slope,
                                                             integrand->arguments.count));
}

static vmin_error visit_range(const vmin_sampler *sampler, const vmin_pass *pass, vmin_block *block,
                              int first, int last)
{
    vmin_error error = VMIN_OK;
    for (int point = first; !error && point <= last; point++) {
        block->point = point;
        block->is_first = point == first;
        block->is_last = point == last;
        sampler->layout->load(sampler, block, pass->x, pass->wanted);
        error = pass->visit(pass->data, block);
    }
    return error;
}

static vmin_error visit_points(const vmin_sampler *sampler, const vmin_pass *pass,
                               vmin_block *block)
{
    const int count = sampler->point_count;
    return pass->at_centre ? visit_range(sampler, pass, block, count, count)
                           : visit_range(sampler, pass, block, 0, count - 1);
}

typedef struct {
    const vmin_sampler *sampler;
    vmin_pass pass;
    vmin_stage stage;
    vmin_block_visitor *together; /* or NULL */
    vmin_error error;             /* set only by calls, which have one thread */
} traversal;

static vmin_error visit_simplices(const traversal *job, vmin_block *block)
{
    const vmin_sampler *sampler = job->sampler;
    const int each = sampler->rule->vertex_count;
    vmin_error error = VMIN_OK;
    for (int first = 0; !error && first < sampler->point_count; first += each) {
        block->point = first;
        error = vmin_simplex_run(sampler, job->stage, block, job->pass.x)
                    ? job->together(job->pass.data, block)
                    : visit_range(sampler, &job->pass, block, first, first + each - 1);
    }
    return error;
}

static void visit_strip(void *data, vmin_strip strip, size_t slab, int worker)
{
    traversal *job = data;
    vmin_block *block = job->sampler->blocks[worker];
    if (job->error) return;
    block->slab = slab;
    block->strip = strip;
    const vmin_error error =
        job->together ? visit_simplices(job, block) : visit_points(job->sampler, &job->pass, block);
    if (error) job->error = error;
}

vmin_error vmin_sample_simplices(const vmin_sampler *sampler, vmin_pass pass, vmin_stage stage,
                                 vmin_block_visitor *together)
{
    traversal job = {sampler, pass, stage, sampler->simplex[stage] ? together : NULL, VMIN_OK};
    sampler->layout->sweep(sampler, pass.alone || !sampler->compiled, visit_strip, &job);
    return job.error;
}

vmin_error vmin_sample_all(const vmin_sampler *sampler, vmin_pass pass)
{
    return vmin_sample_simplices(sampler, pass, VMIN_VALUE_STAGE, NULL);
}

vmin_error vmin_sample_strip(const vmin_sampler *sampler, vmin_pass pass, vmin_strip strip)
{
    vmin_block *block = sampler->blocks[0];
    block->slab = 0;
    block->strip = strip;
    return visit_points(sampler, &pass, block);
}

/* The multiples of these steps, less their whole parts, cover a box evenly. */
static vmin_strip spread_strip(const vmin_sampler *sampler, size_t index, size_t length)
{
    static const double STEPS[VMIN_AXES] = {0.6180339887498949, 0.4142135623730950,
                                            0.7320508075688773};
    size_t cell[VMIN_AXES];
    for (int axis = 0; axis < VMIN_AXES; axis++)
        cell[axis] = (size_t)(fmod((double)index * STEPS[axis], 1) * (double)sampler->counts[axis]);
    const size_t first = cell[0] / length * length;
    return (vmin_strip){first, cell[1], cell[2], strip_length(sampler, first, length)};
}

vmin_error vmin_sample_some(const vmin_sampler *sampler, vmin_pass pass, size_t points,
                            size_t length)
{
    pass.alone = true;
    if (vmin_sampler_points(sampler) <= 2 * points) return vmin_sample_all(sampler, pass);
    vmin_error error = VMIN_OK;
    for (size_t index = 0, visited = 0; !error && visited < points; index++) {
        const vmin_strip strip = spread_strip(sampler, index, length);
        error = vmin_sample_strip(sampler, pass, strip);
        visited += strip.count * (size_t)sampler->point_count;
    }
    return error;
}
