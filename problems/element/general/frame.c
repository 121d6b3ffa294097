/* The layout of a patch. The form of each simplex is worked out again on every visit, which costs
 * less than reading it from memory would. */
#include "core/parallel.h"

#include "problems/element/general/patch.h"

#include "core/linalg/rows.h"
#include "problems/element/products.h"

#define EACH for (size_t i = 0; i < count; i++)

typedef vmin_frame_row frame_matrix[VMIN_AXES][VMIN_AXES];

static vmin_error prepare(vmin_sampler *sampler)
{
    const vmin_patch *patch = sampler->patch;
    const vmin_nodes *nodes = patch->nodes;
    const vmin_integrand *integrand = sampler->integrand;
    sampler->shape = vmin_allocate(integrand->context, 1, sizeof *sampler->shape);
    if (!sampler->shape) return VMIN_ERROR_MEMORY;
    sampler->has_centre = nodes->element == VMIN_LINEAR;
    vmin_shape_init(sampler->shape, nodes->element, patch->dimension, nodes->curved,
                    sampler->has_centre && integrand->one_point_is_exact, nodes->grid.width[0]);
    sampler->counts[0] = patch->count;
    sampler->counts[1] = sampler->counts[2] = 1;
    sampler->strip_length = VMIN_BLOCK;
    sampler->point_count = sampler->shape->point_count;
    sampler->heaviest = NAN;
    const size_t components = (size_t)integrand->arguments.components, size = (size_t)patch->size;
    const size_t rows = components * size + components * (components + 1) / 2 * size * size;
    sampler->frame_size = sizeof(vmin_frame) + rows * sizeof(vmin_frame_row);
    return VMIN_OK;
}

vmin_frame_row *vmin_frame_sums(const vmin_sampler *sampler, vmin_frame *frame)
{
    return frame->rows + (size_t)(sampler->integrand->arguments.components * sampler->patch->size);
}

/* Reads one entry of a node of each simplex, less `origin` unless that is NULL. */
static void gather(const vmin_patch *patch, vmin_strip strip, int node, const double *values,
                   size_t width, const double *origin, double *restrict out)
{
    const size_t count = strip.count, size = (size_t)patch->size;
    const vmin_index *items = patch->items + strip.i * size + node;
    if (origin)
        EACH out[i] = values[items[i * size] * width] - origin[i];
    else
        EACH out[i] = values[items[i * size] * width];
}

/* The sum over the nodes from 1 up to `end`, of a derivative in the table times their rows. */
static void combine(size_t count, const vmin_basis table, int derivative, int end,
                    vmin_frame_row *rows, size_t stride, double *out)
{
    vmin_multiple terms[VMIN_CELL_NODES];
    int used = 0;
    if (derivative == 0) terms[used++] = (vmin_multiple){1, rows[0]};
    for (int a = 1; a < end; a++)
        if (table[a][derivative] != 0)
            terms[used++] = (vmin_multiple){table[a][derivative], rows[(size_t)a * stride]};
    vmin_row_combine(count, terms, used, out);
}

VMIN_VECTORISED static void subtract_products(size_t count, const double *a, const double *b,
                                              const double *c, const double *d,
                                              double *restrict out)
{
    EACH out[i] = a[i] * b[i] - c[i] * d[i];
}

VMIN_VECTORISED static void reciprocal(size_t count, const double *values, double *restrict out)
{
    EACH out[i] = 1 / values[i];
}

VMIN_VECTORISED static void scale_pointwise(size_t count, const double *factors,
                                            double *restrict values)
{
    EACH values[i] *= factors[i];
}

VMIN_VECTORISED static void take_root(size_t count, double *restrict values)
{
    EACH values[i] = sqrt(values[i]);
}

/* The vector product of two columns. */
static void cross(size_t count, frame_matrix a, int p, int q, vmin_frame_row *out)
{
    for (int j = 0; j < VMIN_AXES; j++) {
        const int k = (j + 1) % VMIN_AXES, l = (j + 2) % VMIN_AXES;
        subtract_products(count, a[k][p], a[l][q], a[l][p], a[k][q], out[j]);
    }
}

static void find_adjugate(size_t count, int dimension, vmin_frame *frame)
{
    if (dimension == 1) vmin_row_fill(count, 1, frame->inverse[0][0]);
    for (int m = 0; dimension == 2 && m < 2; m++)
        for (int j = 0; j < 2; j++)
            vmin_row_combine(count,
                             &(vmin_multiple){m == j ? 1 : -1, frame->jacobian[1 - j][1 - m]}, 1,
                             frame->inverse[m][j]);
    for (int m = 0; dimension == 3 && m < 3; m++)
        cross(count, frame->jacobian, (m + 1) % 3, (m + 2) % 3, frame->inverse[m]);
}

static void invert(size_t count, int dimension, vmin_frame *frame)
{
    vmin_product terms[VMIN_AXES];
    find_adjugate(count, dimension, frame);
    for (int j = 0; j < dimension; j++)
        terms[j] = (vmin_product){frame->inverse[0][j], frame->jacobian[j][0]};
    vmin_row_products(count, terms, dimension, false, frame->measure);
    reciprocal(count, frame->measure, frame->partial[0]);
    for (int m = 0; m < dimension; m++)
        for (int j = 0; j < dimension; j++)
            scale_pointwise(count, frame->partial[0], frame->inverse[m][j]);
}

/* The length of a segment's tangent, or of a triangle's normal. */
static void measure_side(size_t count, int own, int dimension, vmin_frame *frame)
{
    vmin_product terms[VMIN_AXES];
    if (own == 2) cross(count, frame->jacobian, 0, 1, frame->partial);
    for (int j = 0; j < dimension; j++)
        terms[j].a = terms[j].b = own == 2 ? frame->partial[j] : frame->jacobian[j][0];
    vmin_row_products(count, terms, dimension, false, frame->measure);
    take_root(count, frame->measure);
}

static void find_form(const vmin_sampler *sampler, const vmin_block *block, vmin_frame *frame)
{
    const vmin_shape *shape = sampler->shape;
    const vmin_grid *grid = &sampler->patch->nodes->grid;
    const size_t count = block->strip.count;
    if (shape->dimension == 0 || shape->element == VMIN_HERMITE) {
        vmin_row_fill(count, shape->dimension == 0 ? 1 : grid->width[0], frame->measure);
        return;
    }
    for (int j = 0; j < grid->dimension; j++)
        for (int m = 0; m < shape->dimension; m++)
            combine(count, shape->points[block->point].map, 1 + m, shape->map_count,
                    &frame->corners[0][j], VMIN_AXES, frame->jacobian[j][m]);
    if (shape->dimension == grid->dimension)
        invert(count, grid->dimension, frame);
    else
        measure_side(count, shape->dimension, grid->dimension, frame);
}

static void find_basis(const vmin_sampler *sampler, const vmin_block *block, vmin_frame *frame)
{
    const vmin_shape *shape = sampler->shape;
    const size_t count = block->strip.count;
    const bool has_slopes = sampler->has_centre && !block->is_first;
    const int derivatives = has_slopes ? 1 : vmin_derivative_count(&sampler->integrand->arguments);
    for (int a = 0; a < shape->node_count; a++) {
        const double *table = shape->points[block->point].basis[a];
        for (int j = 0; j < derivatives; j++) {
            if (j == 0 || shape->element == VMIN_HERMITE) {
                vmin_row_fill(count, table[j], frame->basis[a][j]);
                continue;
            }
            vmin_multiple terms[VMIN_AXES];
            int used = 0;
            for (int m = 0; m < shape->dimension; m++)
                if (table[1 + m] != 0)
                    terms[used++] = (vmin_multiple){table[1 + m], frame->inverse[m][j - 1]};
            vmin_row_combine(count, terms, used, frame->basis[a][j]);
        }
    }
}

static void gather_corners(const vmin_sampler *sampler, vmin_strip strip, vmin_frame *frame)
{
    const vmin_nodes *nodes = sampler->patch->nodes;
    for (int a = 0; a < sampler->shape->map_count; a++)
        for (int j = 0; j < nodes->grid.dimension; j++)
            gather(sampler->patch, strip, a, nodes->points + j, (size_t)nodes->grid.dimension,
                   a > 0 ? frame->corners[0][j] : NULL, frame->corners[a][j]);
}

void vmin_frame_gather(const vmin_sampler *sampler, vmin_block *block, const double *x)
{
    const vmin_shape *shape = sampler->shape;
    const int components = sampler->integrand->arguments.components;
    vmin_frame_row *rows = ((vmin_frame *)block->frame)->rows;
    for (int c = 0; c < components; c++, rows += shape->node_count)
        for (int a = 0; a < shape->node_count; a++)
            gather(sampler->patch, block->strip, a, x + c, (size_t)components,
                   a > 0 && a < shape->value_count ? rows[0] : NULL, rows[a]);
}

void vmin_frame_interpolate(const vmin_sampler *sampler, vmin_block *block, vmin_inputs wanted)
{
    const vmin_shape *shape = sampler->shape;
    const vmin_argument_list *list = &sampler->integrand->arguments;
    const size_t count = block->strip.count;
    vmin_frame *frame = block->frame;
    vmin_frame_row *rows = frame->rows;
    for (int c = 0; c < list->components; c++, rows += shape->node_count) {
        if (wanted >> c & 1)
            combine(count, shape->points[block->point].basis, 0, shape->node_count, rows, 1,
                    block->arguments[c]);
        for (int j = 1; j < vmin_derivative_count(list); j++) {
            const int argument = vmin_argument(list, c, j);
            vmin_product terms[VMIN_CELL_NODES];
            if (!(wanted >> argument & 1)) continue;
            for (int a = 1; a < shape->node_count; a++)
                terms[a - 1] = (vmin_product){frame->basis[a][j], rows[a]};
            vmin_row_products(count, terms, shape->node_count - 1, false,
                              block->arguments[argument]);
        }
    }
}

static void load(const vmin_sampler *sampler, vmin_block *block, const double *x,
                 vmin_inputs wanted)
{
    vmin_frame *frame = block->frame;
    wanted &= vmin_input_range(0, sampler->integrand->arguments.count);
    if (block->is_first) gather_corners(sampler, block->strip, frame);
    if (block->is_first && wanted) vmin_frame_gather(sampler, block, x);
    if (block->is_first || sampler->patch->nodes->curved) find_form(sampler, block, frame);
    const vmin_multiple weight = {sampler->shape->points[block->point].weight, frame->measure};
    vmin_row_combine(block->strip.count, &weight, 1, frame->weights);
    block->weights = frame->weights;
    find_basis(sampler, block, frame);
    vmin_frame_interpolate(sampler, block, wanted);
}

static void locate(const vmin_sampler *sampler, const vmin_block *block, int axis, double *out)
{
    const vmin_shape *shape = sampler->shape;
    vmin_frame *frame = block->frame;
    combine(block->strip.count, shape->points[block->point].map, 0, shape->map_count,
            &frame->corners[0][axis], VMIN_AXES, out);
}

static void sum_component(const vmin_sampler *sampler, const vmin_block *block, int component,
                          vmin_frame_row *sums)
{
    const vmin_argument_list *list = &sampler->integrand->arguments;
    const size_t count = block->strip.count;
    vmin_frame *frame = block->frame;
    int derivatives[VMIN_DERIVATIVES], used = 0;
    for (int j = 0; j < vmin_derivative_count(list); j++) {
        const double *first = block->results[vmin_first_slot(vmin_argument(list, component, j))];
        if (!first) continue;
        vmin_row_products(count, &(vmin_product){frame->weights, first}, 1, false,
                          frame->partial[j]);
        derivatives[used++] = j;
    }
    for (int a = 0; a < sampler->shape->node_count; a++) {
        vmin_product terms[VMIN_DERIVATIVES];
        for (int n = 0; n < used; n++)
            terms[n] =
                (vmin_product){frame->basis[a][derivatives[n]], frame->partial[derivatives[n]]};
        vmin_row_products(count, terms, used, !block->is_first, sums[a]);
    }
}

static void scatter_gradient(const vmin_sampler *sampler, const vmin_block *block, double *g)
{
    const size_t width = (size_t)sampler->integrand->arguments.components;
    const size_t count = block->strip.count, size = (size_t)sampler->patch->size;
    const vmin_index *items = sampler->patch->items + block->strip.i * size;
    vmin_frame_row *sums = vmin_frame_sums(sampler, block->frame);
    for (size_t c = 0; c < width; c++) {
        sum_component(sampler, block, (int)c, sums + c * size);
        for (size_t a = 0; block->is_last && a < size; a++)
            EACH g[items[i * size + a] * width + c] += sums[c * size + a][i];
    }
}

const vmin_layout vmin_patch_layout = {prepare, vmin_patch_sweep, load, locate, scatter_gradient};
