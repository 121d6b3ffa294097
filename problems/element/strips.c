/* The layout of a grid: all its cells are alike, and lie in rows. */
#include "problems/element/assembly.h"

#include "core/linalg/rows.h"

/* The roundings in a factor of a recipe, and in its product with a derivative. */
enum { FACTOR_ROUNDINGS = 40 };

/* Each node gets a term from point_count points for each place that it has in them, with an
 * addition or two for each. */
static void bound_rounding(vmin_sampler *sampler)
{
    const vmin_grid *grid = sampler->grid;
    const vmin_rule *rule = sampler->rule;
    sampler->heaviest = rule->weight;
    sampler->roundings = FACTOR_ROUNDINGS + 2 * rule->point_count * rule->vertex_count;
    sampler->reach = 1;
    sampler->leverage[0] = rule->weight * sqrt(rule->point_count);
    for (int axis = 0; axis < grid->dimension; axis++) {
        sampler->leverage[1 + axis] = sampler->leverage[0] * 2 / grid->width[axis];
        sampler->extent[axis] = fabs(grid->low[axis]) + fabs(grid->high[axis]);
    }
}

static vmin_error prepare(vmin_sampler *sampler)
{
    sampler->rule = vmin_allocate(sampler->integrand->context, 1, sizeof *sampler->rule);
    if (!sampler->rule) return VMIN_ERROR_MEMORY;
    const vmin_rule_kind own =
        sampler->integrand->one_point_is_exact ? VMIN_CENTROIDS : VMIN_INTERIOR;
    vmin_rule_init(sampler->rule, sampler->grid, sampler->is_sketch ? VMIN_LUMPED : own);
    for (int axis = 0; axis < VMIN_AXES; axis++) sampler->counts[axis] = sampler->grid->cells[axis];
    sampler->strip_length = VMIN_STRIP;
    sampler->point_count = sampler->rule->point_count;
    bound_rounding(sampler);
    return VMIN_OK;
}

typedef struct {
    size_t cells;
    vmin_strip_visitor *visit;
    void *data;
} traversal;

static void visit_row(void *data, vmin_row row)
{
    const traversal *job = data;
    for (size_t i = 0; i < job->cells; i += VMIN_STRIP) {
        const size_t count = job->cells - i < VMIN_STRIP ? job->cells - i : VMIN_STRIP;
        job->visit(job->data, (vmin_strip){i, row.j, row.k, count}, row.slab, row.worker);
    }
}

static void sweep(const vmin_sampler *sampler, bool alone, vmin_strip_visitor *visit, void *data)
{
    vmin_sweep(sampler->integrand->context, sampler->counts,
               alone ? VMIN_SWEEP_ALONE : VMIN_SWEEP_FORWARD, visit_row,
               &(traversal){sampler->counts[0], visit, data});
}

/* Whether the simplex of the block's point, in the cell at i along its row, has no free vertex. */
static bool is_idle(const vmin_sampler *sampler, const vmin_block *block, size_t i)
{
    const vmin_lattice *lattice = &sampler->grid->lattice;
    for (int v = 0; v < sampler->rule->vertex_count; v++) {
        const size_t corner = (size_t)sampler->rule->points[block->point].vertices[v].corner;
        if (vmin_lattice_is_free(lattice, 0, i + (corner & 1)) &&
            vmin_lattice_row_is_free(lattice, block->strip.j + (corner >> 1 & 1),
                                     block->strip.k + (corner >> 2)))
            return false;
    }
    return true;
}

/* An idle simplex lies at a corner or along an edge of the box, so in its first or last row. */
vmin_strip vmin_reachable_cells(const vmin_sampler *sampler, const vmin_block *block)
{
    vmin_strip strip = block->strip;
    if (!sampler->grid) return strip;
    const size_t *cells = sampler->counts;
    const int dimension = sampler->grid->dimension;
    const bool is_outer = (dimension > 1 && (strip.j == 0 || strip.j == cells[1] - 1)) ||
                          (dimension > 2 && (strip.k == 0 || strip.k == cells[2] - 1));
    if (!is_outer) return strip;
    if (strip.count > 2 && is_idle(sampler, block, strip.i + 1)) strip.count = 0;
    if (strip.count > 1 && is_idle(sampler, block, strip.i + strip.count - 1)) strip.count--;
    if (strip.count > 0 && is_idle(sampler, block, strip.i)) strip.i++, strip.count--;
    return strip;
}

static void load(const vmin_sampler *sampler, vmin_block *block, const double *x,
                 vmin_inputs wanted)
{
    const vmin_grid *grid = sampler->grid;
    const vmin_rule_point *point = &sampler->rule->points[block->point];
    const vmin_strip *strip = &block->strip;
    if (!wanted) return;
    x += vmin_lattice_row(&grid->lattice, strip->j, strip->k) + strip->i;
    if (wanted & 1) {
        vmin_multiple terms[VMIN_MOST_VERTICES];
        for (int v = 0; v <= grid->dimension; v++)
            terms[v] = (vmin_multiple){point->vertices[v].shape,
                                       x + vmin_grid_corner(grid, point->vertices[v].corner)};
        vmin_row_combine(strip->count, terms, grid->dimension + 1, block->arguments[0]);
    }
    for (int axis = 0; axis < grid->dimension; axis++)
        if (wanted >> (1 + axis) & 1)
            vmin_row_difference(
                strip->count, 1 / grid->width[axis], x + vmin_grid_corner(grid, point->high[axis]),
                x + vmin_grid_corner(grid, point->low[axis]), block->arguments[1 + axis]);
}

static void locate(const vmin_sampler *sampler, const vmin_block *block, int axis, double *out)
{
    const size_t first[VMIN_AXES] = {block->strip.i, block->strip.j, block->strip.k};
    const double offset = sampler->rule->points[block->point].offset[axis];
    const size_t distinct = axis == 0 ? block->strip.count : 1;
    for (size_t item = 0; item < distinct; item++)
        out[item] =
            vmin_grid_coordinate(sampler->grid, axis, (double)(first[axis] + item) + offset);
    if (axis > 0) vmin_row_fill(block->strip.count, out[0], out);
}

const vmin_layout vmin_grid_layout = {prepare, sweep, load, locate, vmin_scatter_gradient};
