#include "problems/element/general/survey.h"

#include "core/linalg/dense.h"

static void survey_item(vmin_patch_survey *found, const vmin_block *block, size_t item)
{
    const vmin_shape *shape = found->sampler->shape;
    const vmin_argument_list *list = &found->sampler->integrand->arguments;
    const vmin_frame *frame = block->frame;
    const double weight = frame->weights[item], measure = frame->measure[item];
    double size = 0, slopes = 0;
    for (int j = 0; j < vmin_derivative_count(list); j++) {
        double square = 0;
        for (int a = 0; a < shape->node_count; a++)
            square += frame->basis[a][j][item] * frame->basis[a][j][item];
        found->steepest[j] = vmin_greater(square, found->steepest[j]);
        found->leverage[j] = vmin_greater(square * weight * weight, found->leverage[j]);
        if (vmin_argument(list, 0, j) >= list->first_slope) slopes += square;
    }
    for (int a = 1; a <= shape->dimension; a++)
        for (int j = 0; j < list->dimension; j++)
            size += frame->corners[a][j][item] * frame->corners[a][j][item];
    const double power = shape->dimension == 3   ? size * sqrt(size)
                         : shape->dimension == 2 ? size
                                                 : measure;
    found->stiffest = vmin_greater(slopes * measure, found->stiffest);
    found->longest = vmin_greater((shape->dimension > 1 ? 2 : 1) * size / measure, found->longest);
    found->flattest = vmin_greater(power / measure, found->flattest);
    found->lightest = vmin_lesser(weight, found->lightest);
    found->heaviest = vmin_greater(weight, found->heaviest);
    found->least_measure = vmin_lesser(measure, found->least_measure);
    found->most_measure = vmin_greater(measure, found->most_measure);
    found->volume += weight;
    for (int j = 0; !(measure > 0) && j < list->dimension; j++)
        found->fold[j] = frame->corners[0][j][item];
}

/* Over the points so far, the work rows keep the greatest |J^-1|^2 times the measure, and the least
 * measure. A beam's tables are in x already. */
static void survey_inverse(vmin_patch_survey *found, vmin_block *block)
{
    const vmin_shape *shape = found->sampler->shape;
    const vmin_frame *frame = block->frame;
    const int dimension = shape->element == VMIN_HERMITE ? 0 : shape->dimension;
    double *most = block->work[0], *least = block->work[1];
    for (size_t i = 0; i < block->strip.count; i++) {
        double square = dimension == 0;
        for (int m = 0; m < dimension; m++)
            for (int j = 0; j < dimension; j++)
                square += frame->inverse[m][j][i] * frame->inverse[m][j][i];
        most[i] = vmin_greater(square * frame->measure[i], block->is_first ? 0 : most[i]);
        least[i] = vmin_lesser(frame->measure[i], block->is_first ? INFINITY : least[i]);
        found->sharpest = vmin_greater(most[i] / least[i], found->sharpest);
    }
}

static vmin_error survey_block(void *data, vmin_block *block)
{
    survey_inverse(data, block);
    for (size_t item = 0; item < block->strip.count; item++) survey_item(data, block, item);
    return VMIN_OK;
}

/* A linear cell is seen whole from its centroid. Its shape functions are never above 1. */
vmin_patch_survey vmin_survey_patch(const vmin_sampler *sampler)
{
    vmin_patch_survey found = {.sampler = sampler, .lightest = INFINITY, .least_measure = INFINITY};
    vmin_sample_all(sampler, (vmin_pass){NULL, 0, survey_block, &found, true, sampler->has_centre});
    if (sampler->has_centre) found.leverage[0] = found.heaviest * found.heaviest;
    return found;
}

vmin_error vmin_count_valence(vmin_context *context, const vmin_patch *patch, double *valence)
{
    unsigned *counts = vmin_allocate(context, patch->nodes->count, sizeof *counts), most = 0;
    if (!counts) return VMIN_ERROR_MEMORY;
    for (size_t n = 0; n < patch->count * (size_t)patch->size; n++)
        if (++counts[patch->items[n]] > most) most++;
    vmin_free(counts);
    *valence = most;
    return VMIN_OK;
}

double vmin_reach_of(const vmin_nodes *nodes)
{
    if (nodes->element == VMIN_HERMITE) return 1 + nodes->grid.width[0] / 4;
    return nodes->element == VMIN_QUADRATIC ? 2 : 1;
}

void vmin_bound_rounding(vmin_sampler *sampler, const vmin_patch_survey *found, double valence)
{
    const vmin_argument_list *list = &sampler->integrand->arguments;
    const vmin_nodes *nodes = sampler->patch->nodes;
    const double terms = valence * sampler->point_count, size = sampler->patch->size;
    const double roundings = VMIN_FORM_ROUNDINGS * found->flattest;
    double steepest = 0;
    for (int j = 0; j < vmin_derivative_count(list); j++) {
        double leverage = 0;
        /* The rounding in a gradient's components is relative to the largest of them. */
        for (int l = 1; j > 0 && list->dimension > 1 && l <= list->dimension; l++)
            leverage += found->leverage[l];
        for (int c = 0; c < list->components; c++)
            sampler->leverage[vmin_argument(list, c, j)] =
                sqrt(terms * fmax(leverage, found->leverage[j]));
        if (j > 0) steepest += found->steepest[j];
    }
    sampler->heaviest = found->heaviest * (1 + VMIN_FORM_ROOM);
    sampler->roundings = roundings + valence + sampler->point_count * VMIN_DERIVATIVES;
    sampler->reach = size * vmin_reach_of(nodes);
    const bool is_bounded = !nodes->curved && roundings * DBL_EPSILON < VMIN_FORM_ROOM / 100;
    sampler->slip = is_bounded ? 2 * roundings * DBL_EPSILON * sqrt(size * steepest) : INFINITY;
}

typedef double cell_matrix[VMIN_CELL_NODES * VMIN_CELL_NODES];

/* Sums the products of the derivatives from `first` to `last`. A slope is counted in units of the
 * rise over its cell. */
static void sum_cell(const vmin_shape *shape, int first, int last, double width, cell_matrix sums)
{
    const int size = shape->node_count, values = shape->value_count;
    for (const vmin_shape_point *point = shape->points; point < shape->points + shape->point_count;
         point++)
        for (int a = 0; a < size; a++)
            for (int b = 0; b < size; b++)
                for (int j = first; j <= last; j++)
                    sums[a * size + b] += point->weight * point->basis[a][j] * point->basis[b][j] /
                                          (a < values ? 1 : width) / (b < values ? 1 : width);
}

/* The greatest eigenvalue of the stiffness against a mass that has been diagonalised. */
static double greatest_ratio(size_t size, const cell_matrix stiffness, const cell_matrix mass,
                             cell_matrix vectors)
{
    cell_matrix ratio = {0};
    double image[VMIN_CELL_NODES], greatest = 0;
    for (size_t p = 0; p < size; p++) {
        vmin_dense_product(size, stiffness, vectors + p * size, image);
        for (size_t q = 0; q < size; q++)
            ratio[p * size + q] = vmin_row_product(size, image, vectors + q * size) /
                                  sqrt(mass[p * (size + 1)] * mass[q * (size + 1)]);
    }
    vmin_dense_symmetrise(size, ratio);
    vmin_dense_diagonalise(size, ratio, vectors);
    for (size_t p = 0; p < size; p++) greatest = fmax(greatest, ratio[p * (size + 1)]);
    return greatest;
}

/* By the full rule, since one point is too few for the mass of a linear cell. */
vmin_reference_cell vmin_survey_element(const vmin_nodes *nodes)
{
    const double width = nodes->grid.width[0];
    vmin_shape shape;
    vmin_shape_init(&shape, nodes->element, nodes->grid.dimension, nodes->curved, false, width);
    const size_t size = (size_t)shape.node_count;
    const bool is_beam = shape.element == VMIN_HERMITE;
    cell_matrix mass = {0}, stiffness = {0}, vectors;
    sum_cell(&shape, 0, 0, width, mass);
    sum_cell(&shape, is_beam ? 2 : 1, is_beam ? 2 : shape.dimension, width, stiffness);
    vmin_dense_diagonalise(size, mass, vectors);
    vmin_reference_cell found = {INFINITY, 0, greatest_ratio(size, stiffness, mass, vectors)};
    const double square = is_beam ? width * width : 1;
    for (size_t a = 0; a < size; a++) {
        found.least_size = fmin(found.least_size, mass[a * (size + 1)] * fmin(1, square));
        found.most_size = fmax(found.most_size, mass[a * (size + 1)] * fmax(1, square));
    }
    return found;
}
