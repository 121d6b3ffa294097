#include "problems/element/simplex.h"

#include "core/linalg/rows.h"

#include <stdint.h>

enum {
    SLOTS = (VMIN_SCALAR_ARGUMENTS + 1) * (VMIN_SCALAR_ARGUMENTS + 2) / 2,
    MOST_SHARED = 32, /* subexpressions of du alone */
    MOST_ROWS = VMIN_SCALAR_ARGUMENTS + MOST_SHARED + VMIN_MOST_VERTICES * SLOTS,
    MOST_SIMPLICES = VMIN_MOST_POINTS / VMIN_MOST_VERTICES,
    LINE = 8,
    PITCH = VMIN_STRIP + LINE
};

/* A thread's rows. They hold the arguments, the shared subexpressions, the constants, and then for
 * each point what varies. */
typedef struct {
    double *rows[MOST_ROWS], *scratch;
    const double **inputs;
} bench;

struct vmin_simplex {
    int points, first_shared, first_constant, first_varying, varying_count;
    vmin_node nodes[MOST_ROWS]; /* by row, as far as the first point's */
    int row[SLOTS];             /* at the first point, or -1 for a slot that is zero */
    vmin_program *once, *each;
    vmin_rule_point recipes[MOST_SIMPLICES];
    bench *benches;
    double *memory;
    const double **inputs;
};

static int row_at(const vmin_simplex *simplex, int slot, int point)
{
    const int row = simplex->row[slot];
    return row >= simplex->first_varying ? row + point * simplex->varying_count : row;
}

/* Slots with the same expression share a row. */
static int find_row(vmin_simplex *simplex, vmin_node node, int *count)
{
    /* Row 0 holds u, but only that of the last point. */
    for (int row = 1; row < *count; row++)
        if (simplex->nodes[row] == node) return row;
    simplex->nodes[*count] = node;
    return (*count)++;
}

/* Leaves first_varying 0 if there are too many subexpressions to share. */
static vmin_error assign_rows(const vmin_integrand *integrand, vmin_stage stage,
                              vmin_simplex *simplex)
{
    const vmin_slot_list *given = &integrand->given[stage];
    int count = 0;
    for (; count < integrand->arguments.count; count++)
        simplex->nodes[count] = vmin_graph_input(integrand->graph, count);
    simplex->first_shared = count;
    vmin_node outputs[SLOTS], *shared = NULL;
    size_t shared_count = 0;
    for (int n = 0; n < given->count; n++) outputs[n] = integrand->nodes[given->slots[n]];
    const vmin_error error =
        vmin_graph_frontier(integrand->graph, outputs, (size_t)given->count,
                            vmin_input_range(1, count), &shared, &shared_count);
    for (size_t n = 0; n < shared_count && n < MOST_SHARED; n++)
        find_row(simplex, shared[n], &count);
    vmin_free(shared);
    if (error || shared_count > MOST_SHARED) return error;

    simplex->first_constant = count;
    for (int n = 0; n < given->count; n++)
        if (vmin_graph_is_constant(integrand->graph, outputs[n], NULL))
            find_row(simplex, outputs[n], &count);
    simplex->first_varying = count;
    for (int slot = 0; slot < SLOTS; slot++) simplex->row[slot] = -1;
    for (int n = 0; n < given->count; n++)
        simplex->row[given->slots[n]] = find_row(simplex, outputs[n], &count);
    simplex->varying_count = count - simplex->first_varying;
    return VMIN_OK;
}

/* False if the sum would have too many terms. */
static bool merge(const vmin_simplex *simplex, const vmin_recipe *own, int point, vmin_recipe *sum)
{
    if (point == 0) sum->count = 0;
    for (int n = 0; n < own->count; n++) {
        const int row = row_at(simplex, own->slots[n], point);
        if (row < 0) continue;
        int term = 0;
        while (term < sum->count && sum->slots[term] != row) term++;
        if (term == VMIN_MOST_TERMS) return false;
        if (term == sum->count) sum->factors[sum->count++] = 0;
        sum->slots[term] = row;
        sum->factors[term] += own->factors[n];
    }
    return true;
}

static bool merge_recipes(const vmin_rule *rule, vmin_simplex *simplex)
{
    bool fits = true;
    for (int n = 0; n < rule->point_count; n++) {
        const vmin_rule_point *own = &rule->points[n];
        const int point = n % simplex->points;
        vmin_rule_point *sum = &simplex->recipes[n / simplex->points];
        if (point == 0) *sum = *own;
        for (int v = 0; v < rule->vertex_count; v++) {
            fits &= merge(simplex, &own->vertices[v].gradient, point, &sum->vertices[v].gradient);
            fits &= merge(simplex, &own->vertices[v].excess, point, &sum->vertices[v].excess);
        }
        for (int p = 0; p < rule->pair_count; p++)
            fits &= merge(simplex, &own->pairs[p].weight, point, &sum->pairs[p].weight);
    }
    return fits;
}

static size_t shared_count(const vmin_simplex *simplex)
{
    return (size_t)(simplex->first_constant - simplex->first_shared);
}

/* The second program takes the shared rows, and then the inputs of the integrand's own. */
static vmin_error compile(const vmin_integrand *integrand, vmin_simplex *simplex)
{
    const vmin_node *shared = simplex->nodes + simplex->first_shared;
    const vmin_signature once = {.inputs = simplex->nodes,
                                 .input_count = (size_t)simplex->first_shared,
                                 .outputs = shared,
                                 .output_count = shared_count(simplex)};
    vmin_error error = vmin_program_compile_fast(integrand->graph, &once, &simplex->once);
    if (error) return error;
    const size_t count = shared_count(simplex) + vmin_integrand_input_count(integrand);
    vmin_node *inputs = vmin_allocate(integrand->context, count, sizeof *inputs);
    if (!inputs) return VMIN_ERROR_MEMORY;
    for (size_t n = 0; n < shared_count(simplex); n++) inputs[n] = shared[n];
    vmin_integrand_list_inputs(integrand, inputs + shared_count(simplex));
    const vmin_signature each = {.inputs = inputs,
                                 .input_count = count,
                                 .uniform_count = integrand->rows.count,
                                 .outputs = simplex->nodes + simplex->first_varying,
                                 .output_count = (size_t)simplex->varying_count};
    error = vmin_program_compile_fast(integrand->graph, &each, &simplex->each);
    vmin_free(inputs);
    return error;
}

static int row_count(const vmin_simplex *simplex)
{
    return simplex->first_varying + simplex->points * simplex->varying_count;
}

static void furnish(const vmin_sampler *sampler, const vmin_simplex *simplex, int worker,
                    double *memory, bench *own)
{
    memory += (0 - (uintptr_t)memory) / sizeof *memory % LINE;
    for (int row = 0; row < simplex->first_shared; row++)
        own->rows[row] = sampler->blocks[worker]->arguments[row];
    for (int row = simplex->first_shared; row < row_count(simplex); row++, memory += PITCH)
        own->rows[row] = memory;
    own->scratch = memory;
    for (size_t n = 0; n < shared_count(simplex); n++)
        own->inputs[n] = own->rows[(size_t)simplex->first_shared + n];
    for (int row = simplex->first_constant; row < simplex->first_varying; row++)
        vmin_row_fill(VMIN_STRIP,
                      vmin_graph_at(sampler->integrand->graph, simplex->nodes[row]).value,
                      own->rows[row]);
}

static vmin_error allocate_benches(const vmin_sampler *sampler, vmin_simplex *simplex)
{
    vmin_context *context = sampler->integrand->context;
    const size_t once = vmin_program_scratch(simplex->once),
                 each = vmin_program_scratch(simplex->each);
    const size_t rows = (size_t)(row_count(simplex) - simplex->first_shared);
    const size_t numbers = LINE + rows * PITCH + (once > each ? once : each);
    const size_t inputs =
        LINE + shared_count(simplex) + vmin_integrand_input_count(sampler->integrand);
    const size_t threads = (size_t)context->threads;
    simplex->benches = vmin_allocate(context, threads, sizeof(bench));
    simplex->memory = vmin_allocate(context, threads, numbers * sizeof(double));
    simplex->inputs = (const double **)vmin_allocate(context, threads, inputs * sizeof(double *));
    if (!simplex->benches || !simplex->memory || !simplex->inputs) return VMIN_ERROR_MEMORY;
    for (size_t worker = 0; worker < threads; worker++) {
        simplex->benches[worker].inputs = simplex->inputs + worker * inputs;
        furnish(sampler, simplex, (int)worker, simplex->memory + worker * numbers,
                &simplex->benches[worker]);
    }
    return VMIN_OK;
}

static void destroy(vmin_simplex *simplex)
{
    if (!simplex) return;
    vmin_program_destroy(simplex->once);
    vmin_program_destroy(simplex->each);
    vmin_free(simplex->benches);
    vmin_free(simplex->memory);
    vmin_free((void *)simplex->inputs);
    vmin_free(simplex);
}

static vmin_error create(const vmin_sampler *sampler, vmin_stage stage, vmin_simplex **made)
{
    vmin_simplex *simplex = vmin_allocate(sampler->integrand->context, 1, sizeof *simplex);
    if (!simplex) return VMIN_ERROR_MEMORY;
    simplex->points = sampler->rule->vertex_count;
    vmin_error error = assign_rows(sampler->integrand, stage, simplex);
    const bool gains =
        !error && simplex->first_varying > 0 && merge_recipes(sampler->rule, simplex);
    if (gains) error = compile(sampler->integrand, simplex);
    if (gains && !error) error = allocate_benches(sampler, simplex);
    if (gains && !error)
        *made = simplex;
    else
        destroy(simplex);
    return error;
}

vmin_error vmin_simplex_prepare(vmin_sampler *sampler)
{
    vmin_error error = VMIN_OK;
    for (int stage = 0; !error && stage < VMIN_STAGES; stage++)
        error = create(sampler, stage, &sampler->simplex[stage]);
    return error;
}

void vmin_simplex_release(vmin_sampler *sampler)
{
    for (int stage = 0; stage < VMIN_STAGES; stage++) {
        destroy(sampler->simplex[stage]);
        sampler->simplex[stage] = NULL;
    }
}

static bool has_faults(const vmin_simplex *simplex, const bench *own, size_t count)
{
    for (int row = simplex->first_varying; row < row_count(simplex); row++)
        if (vmin_row_faults(count, own->rows[row])) return true;
    for (int slot = 0; slot < SLOTS; slot++) {
        const int row = simplex->row[slot];
        if (row >= 0 && row < simplex->first_varying &&
            vmin_row_faults(row < simplex->first_constant ? count : 1, own->rows[row]))
            return true;
    }
    return false;
}

bool vmin_simplex_run(const vmin_sampler *sampler, vmin_stage stage, vmin_block *block,
                      const double *x)
{
    const vmin_simplex *simplex = sampler->simplex[stage];
    const bench *own = &simplex->benches[block->worker];
    const vmin_inputs reads = sampler->integrand->reads[stage], u = 1;
    const size_t count = block->strip.count;
    const int first = block->point;
    sampler->layout->load(sampler, block, x, reads & ~u);
    vmin_program_run(simplex->once, count, (const double *const *)own->rows,
                     own->rows + simplex->first_shared, own->scratch);
    for (int n = 0; simplex->varying_count && n < simplex->points; n++) {
        block->point = first + n;
        sampler->layout->load(sampler, block, x, reads & u);
        vmin_block_supply(sampler, block, block->arguments, own->inputs + shared_count(simplex));
        const int row = simplex->first_varying + n * simplex->varying_count;
        vmin_program_run(simplex->each, count, own->inputs, own->rows + row, own->scratch);
    }
    block->point = first;
    block->singular = false;
    return stage != VMIN_HESSIAN_STAGE || !has_faults(simplex, own, count);
}

const double *vmin_simplex_row(const vmin_simplex *simplex, const vmin_block *block, int slot,
                               int n)
{
    double *const *rows = simplex->benches[block->worker].rows;
    return simplex->row[slot] < 0 ? NULL : rows[row_at(simplex, slot, n)];
}

void vmin_simplex_select(const vmin_simplex *simplex, vmin_block *block, int n)
{
    const int slots = vmin_first_slot(simplex->first_shared);
    for (int slot = 0; slot < slots; slot++)
        if (n == 0 || simplex->row[slot] >= simplex->first_varying)
            block->results[slot] = vmin_simplex_row(simplex, block, slot, n);
}

const vmin_rule_point *vmin_simplex_recipes(const vmin_simplex *simplex, const vmin_block *block,
                                            const double *const **rows)
{
    *rows = (const double *const *)simplex->benches[block->worker].rows;
    return &simplex->recipes[block->point / simplex->points];
}

vmin_dependence vmin_simplex_slopes(const vmin_simplex *simplex)
{
    vmin_dependence found = VMIN_ON_NOTHING;
    for (int a = 1; a < simplex->first_shared; a++)
        for (int b = 1; b <= a; b++) {
            const int row = simplex->row[vmin_second_slot(a, b)];
            if (row >= simplex->first_varying) return VMIN_ON_POINT;
            if (row >= 0 && row < simplex->first_constant) found = VMIN_ON_SIMPLEX;
        }
    return found;
}
