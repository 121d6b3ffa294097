/* Between cells that are apart, an entry is the kernel at two nodes: Nystrom's method. */
#include "problems/fredholm/assembly.h"

#include "core/parallel.h"

#include <math.h>
#include <string.h>

enum { LANES = 8 };

/* What depends on x alone, or on y alone, computed once for each node. */
typedef struct {
    vmin_node *nodes;
    size_t count;
    double *values; /* a row of the rule's length for each */
} hoisted;

typedef struct {
    const vmin_kernel *kernel;
    const vmin_quadrature *rule;
    double factor;
    double *entries;
    double *coordinates, *root_weights, *squares; /* one block, by node; the first by axis too */
    hoisted of_x, of_y;
    vmin_program *program; /* of of_y, and of of_x as uniform inputs */
    const double **inputs; /* for each worker */
    double *scratch;       /* likewise */
} assembly;

static void release(assembly *job)
{
    vmin_free(job->coordinates);
    vmin_free(job->of_x.nodes);
    vmin_free(job->of_x.values);
    vmin_free(job->of_y.nodes);
    vmin_free(job->of_y.values);
    vmin_program_destroy(job->program);
    vmin_free((void *)job->inputs);
    vmin_free(job->scratch);
}

static vmin_error tabulate_nodes(assembly *job)
{
    const size_t n = job->rule->count;
    job->coordinates = vmin_allocate(job->kernel->context, n, (VMIN_AXES + 2) * sizeof(double));
    if (!job->coordinates) return VMIN_ERROR_MEMORY;
    job->root_weights = job->coordinates + VMIN_AXES * n;
    job->squares = job->root_weights + n;
    for (size_t node = 0; node < n; node++) {
        double x[VMIN_AXES] = {0};
        job->root_weights[node] = sqrt(vmin_quadrature_node(job->rule, node, x));
        for (size_t axis = 0; axis < VMIN_AXES; axis++) job->coordinates[axis * n + node] = x[axis];
    }
    return VMIN_OK;
}

static vmin_error run_on_nodes(const assembly *job, const vmin_program *program, hoisted *part)
{
    vmin_context *context = job->kernel->context;
    const size_t n = job->rule->count;
    const double *const inputs[] = {job->coordinates, job->coordinates + n,
                                    job->coordinates + 2 * n};
    double **outputs = (double **)vmin_allocate(context, part->count, sizeof *outputs);
    double *scratch = vmin_allocate(context, vmin_program_scratch(program), sizeof *scratch);
    part->values = vmin_allocate(context, part->count, n * sizeof(double));
    const bool ready = outputs && scratch && part->values;
    for (size_t k = 0; ready && k < part->count; k++) outputs[k] = part->values + k * n;
    if (ready) vmin_program_run(program, n, inputs, outputs, scratch);
    vmin_free((void *)outputs);
    vmin_free(scratch);
    return ready ? VMIN_OK : VMIN_ERROR_MEMORY;
}

/* `first` is the graph's input for the first axis of the argument. */
static vmin_error hoist(const assembly *job, int first, hoisted *part)
{
    vmin_graph *graph = job->kernel->graph;
    const int dimension = job->rule->grid.dimension;
    const vmin_inputs argument = (((vmin_inputs)1 << dimension) - 1) << first;
    vmin_error error =
        vmin_graph_frontier(graph, &job->kernel->result, 1, argument, &part->nodes, &part->count);
    if (error || part->count == 0) return error;
    vmin_node inputs[VMIN_AXES];
    for (int axis = 0; axis < dimension; axis++)
        inputs[axis] = vmin_graph_input(graph, first + axis);
    const vmin_signature signature = {inputs, (size_t)dimension, 0, part->nodes, part->count, 0};
    vmin_program *program = NULL;
    error = vmin_program_compile(graph, &signature, &program);
    if (!error) error = run_on_nodes(job, program, part);
    vmin_program_destroy(program);
    return error;
}

static vmin_error compile_row(assembly *job)
{
    vmin_context *context = job->kernel->context;
    const size_t of_y = job->of_y.count, count = of_y + job->of_x.count;
    vmin_node *inputs = vmin_allocate(context, count, sizeof *inputs);
    if (!inputs) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < count; k++)
        inputs[k] = k < of_y ? job->of_y.nodes[k] : job->of_x.nodes[k - of_y];
    const vmin_signature signature = {inputs, count, job->of_x.count, &job->kernel->result, 1, 0};
    const vmin_error error =
        vmin_program_compile_fast(job->kernel->graph, &signature, &job->program);
    vmin_free(inputs);
    if (error) return error;
    const size_t workers = (size_t)context->threads;
    job->inputs = (const double **)vmin_allocate(context, workers * count, sizeof *job->inputs);
    job->scratch =
        vmin_allocate(context, workers * vmin_program_scratch(job->program), sizeof(double));
    return job->inputs && job->scratch ? VMIN_OK : VMIN_ERROR_MEMORY;
}

/* row[j] *= scale weights[j]. Returns the sum of the squares. */
VMIN_VECTORISED static double weigh(size_t n, double scale, const double *restrict weights,
                                    double *restrict row)
{
    double sums[LANES] = {0}, sum = 0;
    for (size_t j = 0; j < n; j++) row[j] *= scale * weights[j];
    const size_t whole = n - n % LANES;
    for (size_t j = 0; j < whole; j += LANES)
        for (size_t lane = 0; lane < LANES; lane++) sums[lane] += row[j + lane] * row[j + lane];
    for (size_t j = whole; j < n; j++) sum += row[j] * row[j];
    for (size_t lane = 0; lane < LANES; lane++) sum += sums[lane];
    return sum;
}

/* Drops what a program found in the near cells, since that includes x = y. */
static void finish_row(const assembly *job, size_t node)
{
    const vmin_quadrature *rule = job->rule;
    const size_t cell = node / rule->per_cell, first = cell > rule->reach ? cell - rule->reach : 0;
    double *row = job->entries + node * rule->count;
    for (size_t near = first; near < rule->cells && near <= cell + rule->reach; near++)
        memset(row + near * rule->per_cell, 0, rule->per_cell * sizeof *row);
    job->squares[node] =
        weigh(rule->count, job->factor * job->root_weights[node], job->root_weights, row);
}

static void run_row(void *data, size_t node, int worker)
{
    const assembly *job = data;
    const size_t n = job->rule->count, of_y = job->of_y.count, of_x = job->of_x.count;
    const double **inputs = job->inputs + (size_t)worker * (of_y + of_x);
    for (size_t k = 0; k < of_y; k++) inputs[k] = job->of_y.values + k * n;
    for (size_t k = 0; k < of_x; k++) inputs[of_y + k] = job->of_x.values + k * n + node;
    vmin_program_run(job->program, n, inputs, (double *const[]){job->entries + node * n},
                     job->scratch + (size_t)worker * vmin_program_scratch(job->program));
    finish_row(job, node);
}

static vmin_error run_rows(assembly *job)
{
    const size_t n = job->rule->count;
    vmin_error error = hoist(job, 0, &job->of_x);
    if (!error) error = hoist(job, job->rule->grid.dimension, &job->of_y);
    if (!error) error = compile_row(job);
    if (!error) vmin_parallel(job->kernel->context, n, n * n, run_row, job);
    return error;
}

static void node_at(const assembly *job, size_t node, double x[VMIN_AXES])
{
    for (size_t axis = 0; axis < VMIN_AXES; axis++)
        x[axis] = job->coordinates[axis * job->rule->count + node];
}

static vmin_error call_row(const assembly *job, size_t node)
{
    const vmin_quadrature *rule = job->rule;
    const vmin_kernel_source *source = job->kernel->source;
    double x[VMIN_AXES], y[VMIN_AXES], *row = job->entries + node * rule->count;
    node_at(job, node, x);
    for (size_t other = 0; other < rule->count; other++) {
        if (vmin_cells_are_near(rule, node / rule->per_cell, other / rule->per_cell)) continue;
        node_at(job, other, y);
        const vmin_error error = source->call(source->data, x, y, &row[other]);
        if (error) return error;
        if (!isfinite(row[other])) return vmin_kernel_refuse(job->kernel, x, y, row[other]);
    }
    finish_row(job, node);
    return VMIN_OK;
}

/* Calls find the entry that spoilt a row. If they find none, it was lost to overflow. */
static vmin_error fill_far(assembly *job, double *squares)
{
    const bool compiled = job->kernel->program != NULL;
    vmin_error error = compiled ? run_rows(job) : VMIN_OK;
    for (size_t node = 0; !error && isfinite(*squares) && node < job->rule->count; node++) {
        if (!compiled || !isfinite(job->squares[node])) error = call_row(job, node);
        *squares += job->squares[node];
    }
    return error;
}

vmin_error vmin_assemble_kernel(const vmin_kernel *kernel, const vmin_quadrature *rule,
                                double factor, vmin_matrix *matrix, double *norm)
{
    double squares = 0;
    vmin_error error = vmin_matrix_dense(kernel->context, rule->count, rule->count, matrix);
    assembly job = {.kernel = kernel, .rule = rule, .factor = factor, .entries = matrix->value};
    if (!error) error = tabulate_nodes(&job);
    if (!error) error = fill_far(&job, &squares);
    if (!error) error = vmin_assemble_near(kernel, rule, factor, matrix, &squares);
    release(&job);
    *norm = sqrt(squares);
    if (error || isfinite(squares)) return error;
    return vmin_fail(kernel->context, VMIN_ERROR_INPUT,
                     "%s`kernel`, times lambda, is so large that its square overflows. Change the "
                     "equation's units",
                     kernel->source->place);
}
