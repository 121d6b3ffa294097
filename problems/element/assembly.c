#include "problems/element/assembly.h"

#include "core/linalg/rows.h"
#include "problems/element/simplex.h"

static void add_recipe(const vmin_recipe *recipe, const double *const *results, size_t count,
                       double *out)
{
    vmin_multiple terms[VMIN_MOST_TERMS];
    int used = 0;
    for (int n = 0; n < recipe->count; n++)
        if (results[recipe->slots[n]])
            terms[used++] = (vmin_multiple){recipe->factors[n], results[recipe->slots[n]]};
    if (used > 0) vmin_row_accumulate(count, terms, used, out);
}

static void scatter_gradient(const vmin_sampler *sampler, const vmin_rule_point *point,
                             vmin_strip strip, const double *const *results, double *g)
{
    g += vmin_lattice_row(&sampler->grid->lattice, strip.j, strip.k) + strip.i;
    for (int v = 0; v < sampler->rule->vertex_count; v++)
        add_recipe(&point->vertices[v].gradient, results, strip.count,
                   g + vmin_grid_corner(sampler->grid, point->vertices[v].corner));
}

void vmin_scatter_gradient(const vmin_sampler *sampler, const vmin_block *block, double *g)
{
    scatter_gradient(sampler, &sampler->rule->points[block->point], block->strip, block->results,
                     g);
}

void vmin_scatter_simplex_gradient(const vmin_sampler *sampler, const vmin_block *block, double *g)
{
    const double *const *rows;
    const vmin_rule_point *recipes =
        vmin_simplex_recipes(sampler->simplex[VMIN_GRADIENT_STAGE], block, &rows);
    scatter_gradient(sampler, recipes, block->strip, rows, g);
}

static size_t corner_in_stencil(const vmin_stencil *stencil, vmin_strip strip, int corner)
{
    return strip.i + (size_t)(corner & 1) +
           vmin_stencil_row(stencil, strip.j + (size_t)(corner >> 1 & 1),
                            strip.k + (size_t)(corner >> 2));
}

static void scatter_hessian(const vmin_rule *rule, const vmin_rule_point *point, vmin_strip strip,
                            const double *const *results, vmin_stencil *stencil)
{
    const vmin_pair *pairs = point->pairs;
    const vmin_vertex *vertices = point->vertices;
    for (const vmin_pair *pair = pairs; pair < pairs + rule->pair_count; pair++)
        if (stencil->weight[pair->edge])
            add_recipe(&pair->weight, results, strip.count,
                       stencil->weight[pair->edge] +
                           corner_in_stencil(stencil, strip, pair->corner));
    for (int v = 0; stencil->excess && v < rule->vertex_count; v++)
        add_recipe(&vertices[v].excess, results, strip.count,
                   stencil->excess + corner_in_stencil(stencil, strip, vertices[v].corner));
}

static bool uses_any(const vmin_recipe *recipe, const vmin_slot_list *list)
{
    for (int n = 0; n < recipe->count; n++)
        for (int given = 0; given < list->count; given++)
            if (recipe->slots[n] == list->slots[given]) return true;
    return false;
}

/* Allocates only the edges that these slots reach, and the one along the rows. */
static vmin_error allocate_for(vmin_context *context, const vmin_rule *rule,
                               const vmin_slot_list *list, vmin_stencil *stencil)
{
    unsigned edges = 1U << vmin_edge(1, 0, 0);
    bool has_excess = false;
    for (const vmin_rule_point *point = rule->points; point < rule->points + rule->point_count;
         point++) {
        for (int n = 0; n < rule->pair_count; n++)
            if (uses_any(&point->pairs[n].weight, list)) edges |= 1U << point->pairs[n].edge;
        for (int v = 0; v < rule->vertex_count; v++)
            if (uses_any(&point->vertices[v].excess, list)) has_excess = true;
    }
    return vmin_stencil_allocate(context, stencil, edges, has_excess);
}

typedef struct {
    const vmin_sampler *sampler;
    const vmin_hessian_filter *filter;
    vmin_stencil *hessian;
} linearisation;

static vmin_error linearise_block(void *data, vmin_block *block)
{
    const linearisation *job = data;
    const vmin_error error = vmin_block_run(job->sampler, block, VMIN_HESSIAN_STAGE);
    if (error) return error;
    if (job->filter) job->filter->apply(job->filter->data, block);
    const vmin_rule *rule = job->sampler->rule;
    scatter_hessian(rule, &rule->points[block->point], block->strip, block->results, job->hessian);
    return VMIN_OK;
}

static vmin_error linearise_simplex(void *data, vmin_block *block)
{
    const linearisation *job = data;
    const double *const *rows;
    const vmin_rule_point *recipes =
        vmin_simplex_recipes(job->sampler->simplex[VMIN_HESSIAN_STAGE], block, &rows);
    scatter_hessian(job->sampler->rule, recipes, block->strip, rows, job->hessian);
    return VMIN_OK;
}

vmin_error vmin_assemble_hessian(const vmin_sampler *sampler, const double *x,
                                 const vmin_hessian_filter *filter, vmin_stencil *hessian)
{
    const vmin_integrand *integrand = sampler->integrand;
    if (hessian->memory) {
        vmin_stencil_reset(integrand->context, hessian);
    } else {
        hessian->lattice = sampler->grid->lattice;
        const vmin_error error =
            allocate_for(integrand->context, sampler->rule,
                         filter ? &filter->slots : &integrand->given[VMIN_HESSIAN_STAGE], hessian);
        if (error) return error;
    }
    linearisation job = {sampler, filter, hessian};
    const vmin_pass pass = {
        x, integrand->reads[VMIN_HESSIAN_STAGE], linearise_block, &job, false, false};
    return vmin_sample_simplices(sampler, pass, VMIN_HESSIAN_STAGE,
                                 filter ? NULL : linearise_simplex);
}

/* Only the first and the last row on each axis differ from the rest. */
static vmin_error keep_three_rows(vmin_context *context, vmin_stencil *gram)
{
    const vmin_error error = vmin_stencil_make_thin(context, gram);
    for (int axis = 1; !error && axis < VMIN_AXES; axis++)
        for (size_t n = 1, count = gram->lattice.nodes[axis]; n < count; n++)
            gram->kept[axis][n] = n > 1 && n == count - 1 ? 2 : 1;
    return error;
}

/* The first and the last row of cells add up to just those three rows of nodes. */
static void scatter_constant(const vmin_rule *rule, const vmin_grid *grid,
                             const double *const *results, vmin_stencil *gram)
{
    const size_t *cells = grid->cells;
    for (size_t corner = 0; corner < 4; corner++) {
        if ((corner % 2 && cells[1] == 1) || (corner / 2 && cells[2] == 1)) continue;
        vmin_strip strip = {0, corner % 2 * (cells[1] - 1), corner / 2 * (cells[2] - 1), 0};
        for (; strip.i < cells[0]; strip.i += strip.count) {
            strip.count = cells[0] - strip.i < VMIN_STRIP ? cells[0] - strip.i : VMIN_STRIP;
            for (int point = 0; point < rule->point_count; point++)
                scatter_hessian(rule, &rule->points[point], strip, results, gram);
        }
    }
}

vmin_error vmin_assemble_gram(vmin_context *context, const vmin_grid *grid, bool slope, bool mass,
                              vmin_stencil *gram)
{
    double ones[VMIN_STRIP];
    const double *results[VMIN_SLOTS] = {NULL};
    vmin_slot_list list = {0};
    vmin_row_fill(VMIN_STRIP, 1, ones);
    for (int a = mass ? 0 : 1; a <= (slope ? grid->dimension : 0); a++)
        results[list.slots[list.count++] = vmin_second_slot(a, a)] = ones;

    vmin_rule *rule = vmin_allocate(context, 1, sizeof *rule);
    if (!rule) return VMIN_ERROR_MEMORY;
    vmin_rule_init(rule, grid, mass ? VMIN_INTERIOR : VMIN_CENTROIDS);
    gram->lattice = grid->lattice;
    vmin_error error = keep_three_rows(context, gram);
    if (!error) error = allocate_for(context, rule, &list, gram);
    if (!error) scatter_constant(rule, grid, results, gram);
    vmin_free(rule);
    return error;
}
