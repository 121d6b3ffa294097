/* The inequalities on a mesh: true bounds from its cells and their connections, and for estimates
 * sharper ones, from Poisson's equation. */
#include "problems/element/general/general.h"

#include "core/linalg/dense.h"
#include "core/linalg/rows.h"

static const double PI = 3.14159265358979323846;

/* The room that the bounds leave for rounding in the form of a cell. */
static const double ROOM = 1e-6;

/* The roundings in a shape function's derivative, for a cell whose sides are its own heights. */
static const double FORM_ROUNDINGS = 64;

/* What an estimate allows for the discretisation and the solve in Poisson's equation. */
static const double ALLOWANCE = 1.05, POISSON_ACCURACY = 1e-2;

/* Over the points of a patch. */
typedef struct {
    const vmin_sampler *sampler;
    double lightest, heaviest, least_measure, most_measure, volume;
    double steepest[VMIN_DERIVATIVES]; /* the sum of the squares of the shape functions */
    double leverage[VMIN_DERIVATIVES]; /* the same, times the square of the weight */
    double stiffest;                   /* the sum for the highest derivatives, times the measure */
    double longest;                    /* the squared size of a cell over its measure */
    double flattest;                   /* a power of its size over its measure */
    double fold[VMIN_AXES];            /* a point where the measure is not positive */
} survey;

static void survey_item(survey *found, const vmin_block *block, size_t item)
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

static vmin_error survey_block(void *data, vmin_block *block)
{
    for (size_t item = 0; item < block->strip.count; item++) survey_item(data, block, item);
    return VMIN_OK;
}

/* A linear cell is seen whole from its centroid. Its shape functions are never above 1. */
static survey survey_patch(const vmin_sampler *sampler)
{
    survey found = {.sampler = sampler, .lightest = INFINITY, .least_measure = INFINITY};
    vmin_sample_all(sampler, (vmin_pass){NULL, 0, survey_block, &found, true, sampler->has_centre});
    if (sampler->has_centre) found.leverage[0] = found.heaviest * found.heaviest;
    return found;
}

/* The most simplices that a node is in. */
static vmin_error count_valence(vmin_context *context, const vmin_patch *patch, double *valence)
{
    unsigned *counts = vmin_allocate(context, patch->nodes->count, sizeof *counts), most = 0;
    if (!counts) return VMIN_ERROR_MEMORY;
    for (size_t n = 0; n < patch->count * (size_t)patch->size; n++)
        if (++counts[patch->items[n]] > most) most++;
    vmin_free(counts);
    *valence = most;
    return VMIN_OK;
}

/* The most that a field can be at a point, or between two of its nodes, for nodal values of 1. */
static double reach_of(const vmin_nodes *nodes)
{
    if (nodes->element == VMIN_HERMITE) return 1 + nodes->grid.width[0] / 4;
    return nodes->element == VMIN_QUADRATIC ? 2 : 1;
}

static void bound_rounding(vmin_sampler *sampler, const survey *found, double valence)
{
    const vmin_argument_list *list = &sampler->integrand->arguments;
    const vmin_nodes *nodes = sampler->patch->nodes;
    const double terms = valence * sampler->point_count, size = sampler->patch->size;
    const double roundings = FORM_ROUNDINGS * found->flattest;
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
    sampler->heaviest = found->heaviest * (1 + ROOM);
    sampler->roundings = roundings + valence + sampler->point_count * VMIN_DERIVATIVES;
    sampler->reach = size * reach_of(nodes);
    const bool is_bounded = !nodes->curved && roundings * DBL_EPSILON < ROOM / 100;
    sampler->slip = is_bounded ? 2 * roundings * DBL_EPSILON * sqrt(size * steepest) : INFINITY;
}

double vmin_general_length(const vmin_general *general)
{
    double low[VMIN_AXES] = {0}, high[VMIN_AXES] = {0};
    vmin_nodes_bound(general->nodes, low, high);
    return hypot(high[0] - low[0], hypot(high[1] - low[1], high[2] - low[2]));
}

/* The least and the greatest V / S on a cell of measure 1. A slope counts as a value at the far
 * end of its cell would, and the result is then scaled back. */
static vmin_interval reference_sizes(const vmin_shape *shape, double width)
{
    const size_t size = (size_t)shape->node_count, values = (size_t)shape->value_count;
    double mass[VMIN_CELL_NODES * VMIN_CELL_NODES] = {0},
                                  vectors[VMIN_CELL_NODES * VMIN_CELL_NODES];
    for (const vmin_shape_point *point = shape->points; point < shape->points + shape->point_count;
         point++)
        for (size_t a = 0; a < size; a++)
            for (size_t b = 0; b < size; b++)
                mass[a * size + b] += point->weight * point->basis[a][0] * point->basis[b][0] /
                                      (a < values ? 1 : width) / (b < values ? 1 : width);
    vmin_dense_diagonalise(size, mass, vectors);
    vmin_interval sizes = {INFINITY, 0};
    for (size_t a = 0; a < size; a++) {
        sizes.low = fmin(sizes.low, mass[a * (size + 1)]);
        sizes.high = fmax(sizes.high, mass[a * (size + 1)]);
    }
    const double square = values < size ? width * width : 1;
    return (vmin_interval){sizes.low * fmin(1, square), sizes.high * fmax(1, square)};
}

static bool is_boundary_fixed(const vmin_general *general)
{
    const vmin_group *boundary = &general->nodes->mesh->boundary;
    const int count = vmin_element_nodes(general->nodes->element, boundary->dimension);
    for (size_t n = 0; n < boundary->count; n++) {
        vmin_index own[VMIN_CELL_NODES] = {0};
        vmin_nodes_of_simplex(general->nodes, boundary->dimension,
                              boundary->members + n * (size_t)(boundary->dimension + 1), own);
        for (size_t k = 0; k < general->support_count; k++)
            for (int a = 0; a < count; a++)
                if (!general->supports[k].fixed[own[a]]) return false;
    }
    return true;
}

/* Zero boundary values extend by zero to a box around the domain. */
static double poincare_of_box(const vmin_general *general)
{
    double low[VMIN_AXES] = {0}, high[VMIN_AXES] = {0}, sum = 0;
    vmin_nodes_bound(general->nodes, low, high);
    for (int axis = 0; axis < general->nodes->grid.dimension; axis++)
        sum += pow(PI / (high[axis] - low[axis]), 2);
    return sum;
}

/* A shortest path to a fixed node crosses no cell twice, and each crossing bounds a difference by
 * that cell's part of D. The square of a linear function is at most (d + 1)^2 times its mean. */
static void follow_paths(const vmin_general *general, const survey *cells, vmin_constants *known)
{
    const int dimension = general->nodes->grid.dimension;
    const bool linear = general->nodes->element == VMIN_LINEAR;
    const double crossing = cells->longest * (dimension == 3 ? 6 : dimension) *
                            (linear ? 1 : (dimension + 1) * (dimension + 1));
    size_t depth = 1;
    for (size_t n = 0; n < general->support_count; n++)
        if (general->supports[n].depth > depth) depth = general->supports[n].depth;
    known->resistance = known->spread * known->spread * (double)depth * crossing * (1 + ROOM);
    known->poincare = 1 / (known->resistance * cells->volume);
    if (!general->nodes->curved && is_boundary_fixed(general))
        known->poincare = fmax(known->poincare, poincare_of_box(general));
}

/* The softest beam that is held has one end pinned and the other sliding. */
static void bound_beam(double length, vmin_constants *known)
{
    known->resistance = pow(length, 3) / 3 * (1 + ROOM);
    known->free_resistance = fmax(8 / length, pow(length, 3));
    known->poincare = pow(PI / 2 / length, 4);
}

static vmin_constants find_constants(const vmin_general *general, const survey *cells,
                                     double valence)
{
    const vmin_nodes *nodes = general->nodes;
    const vmin_interval sizes = reference_sizes(cells->sampler->shape, nodes->grid.width[0]);
    const double least = sizes.low * cells->least_measure * (1 - ROOM);
    double slopes = 0;
    for (int j = nodes->element == VMIN_HERMITE ? 2 : 1; j < VMIN_DERIVATIVES; j++)
        slopes += cells->steepest[j];
    const double unit = nodes->grid.dimension == 3 ? 1.0 / 6 : 1.0 / nodes->grid.dimension;
    const double distortion = nodes->curved ? cells->most_measure / cells->least_measure : 1;
    vmin_constants known = {.inverse = slopes * unit * distortion / sizes.low * (1 + ROOM),
                            .most_slope = valence * cells->stiffest * unit * (1 + ROOM),
                            .least_size = least,
                            .most_size = valence * sizes.high * cells->most_measure * (1 + ROOM),
                            .spread = reach_of(nodes),
                            .element_size = least / pow(reach_of(nodes), 2),
                            .lightest = cells->lightest * (1 - ROOM),
                            .free_resistance = INFINITY};
    for (size_t n = 0; n < general->support_count; n++) {
        known.is_anchored = known.is_anchored || general->supports[n].is_anchored;
        known.floats = known.floats || general->supports[n].floats;
    }
    if (nodes->element == VMIN_HERMITE)
        bound_beam(nodes->grid.high[0] - nodes->grid.low[0], &known);
    else
        follow_paths(general, cells, &known);
    known.poincare *= 1 - ROOM;
    known.least_slope = known.poincare * known.least_size;
    return known;
}

/* Adds the integral of each shape function over a patch. */
static vmin_error add_unit_load(vmin_general *general, vmin_patch *patch, double *load)
{
    vmin_sampler sampler = {.layout = &vmin_patch_layout,
                            .integrand = &general->forms[VMIN_SIZE_FORM].integrand,
                            .patch = patch};
    vmin_value unused = {0, 0};
    for (size_t node = 0; node < general->nodes->count; node++)
        general->part[node] = general->nodes->element != VMIN_HERMITE || node % 2 == 0;
    vmin_error error = vmin_sampler_prepare(&sampler);
    if (!error) error = vmin_add_integral(&sampler, general->part, &unused, load);
    vmin_sampler_release(&sampler);
    return error;
}

static bool is_curved_side(const vmin_sampler *sampler)
{
    return vmin_is_on_side(sampler) && sampler->integrand->curved;
}

static vmin_error find_unit_load(vmin_general *general, bool on_sides, double *load)
{
    vmin_error error = vmin_general_form(general, VMIN_SIZE_FORM);
    vmin_row_fill(general->nodes->count, 0, load);
    if (!error && !on_sides) return add_unit_load(general, general->patches, load);
    for (size_t n = 0; !error && n < general->terms.count; n++)
        if (is_curved_side(&general->terms.samplers[n]))
            error = add_unit_load(general, general->terms.samplers[n].patch, load);
    return error;
}

/* Under a unit load on a set, the greatest deflection there bounds the integral of v^2 over that
 * set, for v of norm 1 in h1. Over the whole domain, only the anchored parts are wanted. */
static vmin_error estimate_deflection(vmin_general *general, bool on_sides, double *greatest)
{
    const size_t step = general->nodes->element == VMIN_HERMITE ? 2 : 1;
    double *load = general->image, *deflection = general->part;
    vmin_error error = VMIN_OK;
    *greatest = 0;
    for (size_t n = 0; !error && n < general->support_count; n++) {
        vmin_support *support = &general->supports[n];
        error = find_unit_load(general, on_sides, load);
        for (size_t node = 0; node < general->nodes->count; node++)
            if (support->fixed[node] || (!on_sides && support->floats && support->floats[node]))
                load[node] = 0;
        if (!error)
            error = vmin_support_solve(general, support, load, POISSON_ACCURACY, deflection);
        for (size_t node = 0; !error && node < general->nodes->count; node += step)
            *greatest = vmin_greater(ALLOWANCE * deflection[node], *greatest);
    }
    return error;
}

/* The true bound will do where the curvature owes nothing to it, or a box gave it. */
static bool wants_poincare(const vmin_general *general, const vmin_constants *known)
{
    const vmin_inputs u = vmin_input_range(0, (int)general->width);
    bool matters = general->metric != VMIN_METRIC_H1;
    for (size_t n = 0; n < general->terms.count; n++) {
        const vmin_sampler *sampler = &general->terms.samplers[n];
        matters = matters || (!vmin_is_on_side(sampler) && sampler->integrand->curved & u);
    }
    return matters && known->is_anchored;
}

static vmin_error find_inequalities(vmin_general *general, vmin_constants known, double room,
                                    double side_measure)
{
    vmin_terms *terms = &general->terms;
    double deflection = 0;
    terms->proven = vmin_inequalities_from(&known, general->metric);
    terms->proven.room = fmax(terms->proven.room, room);
    terms->proven.trace = side_measure * (1 + ROOM) * pow(terms->proven.u_reach, 2);
    vmin_error error = wants_poincare(general, &known)
                           ? estimate_deflection(general, false, &deflection)
                           : VMIN_OK;
    if (deflection > 0) known.poincare = fmax(known.poincare, 1 / deflection);
    known.least_slope = known.poincare * known.least_size;
    terms->estimated = vmin_inequalities_from(&known, general->metric);
    terms->estimated.trace = terms->proven.trace;
    if (error || side_measure == 0 || general->metric != VMIN_METRIC_H1) return error;
    error = estimate_deflection(general, true, &deflection);
    if (deflection > 0) terms->estimated.trace = fmin(terms->estimated.trace, deflection);
    return error;
}

/* A term over all the cells has the form's own survey, if it has the same points. */
static vmin_error measure_terms(vmin_general *general, const survey *cells, double valence,
                                double *side_measure)
{
    double low[VMIN_AXES] = {0}, high[VMIN_AXES] = {0};
    vmin_nodes_bound(general->nodes, low, high);
    for (size_t n = 0; n < general->terms.count; n++) {
        vmin_sampler *sampler = &general->terms.samplers[n];
        const bool is_whole = sampler->patch == general->patches;
        const survey own = is_whole ? *cells : survey_patch(sampler);
        double most = valence;
        const vmin_error error =
            is_whole ? VMIN_OK
                     : count_valence(general->problem.space.context, sampler->patch, &most);
        if (error) return error;
        bound_rounding(sampler, &own, most);
        for (int axis = 0; axis < VMIN_AXES; axis++)
            sampler->extent[axis] = 2 * (fabs(low[axis]) + fabs(high[axis]));
        if (is_curved_side(sampler)) *side_measure += own.volume;
    }
    return VMIN_OK;
}

vmin_error vmin_general_bound(vmin_problem *problem)
{
    vmin_general *general = (vmin_general *)problem;
    const size_t graphs = vmin_count_compiled(&general->terms);
    if (general->is_bounded && general->bounded_graphs == graphs) return VMIN_OK;
    double valence = 0, side_measure = 0;
    vmin_error error = vmin_general_find_supports(general);
    if (!error) error = vmin_general_form(general, VMIN_SLOPE_FORM);
    if (!error) error = count_valence(problem->space.context, general->patches, &valence);
    if (error) return error;
    vmin_shape full;
    vmin_sampler whole = general->forms[VMIN_SLOPE_FORM].sampler;
    const survey cells = survey_patch(&whole);
    /* The slope form of linear cells has one point, which is too few for their mass. */
    vmin_shape_init(&full, general->nodes->element, whole.patch->dimension, general->nodes->curved,
                    false, general->nodes->grid.width[0]);
    whole.shape = &full;
    const double room =
        4 * (FORM_ROUNDINGS * cells.flattest + valence * whole.patch->size) * DBL_EPSILON;
    error = measure_terms(general, &cells, valence, &side_measure);
    if (!error)
        error = find_inequalities(general, find_constants(general, &cells, valence), room,
                                  side_measure);
    general->is_bounded = !error;
    general->bounded_graphs = graphs;
    return error;
}

vmin_error vmin_general_check_cells(vmin_general *general, bool *usable)
{
    const vmin_error error = vmin_general_form(general, VMIN_SLOPE_FORM);
    if (error) return error;
    const survey cells = survey_patch(&general->forms[VMIN_SLOPE_FORM].sampler);
    if (usable && !(cells.least_measure > 0)) *usable = false;
    if (usable || cells.least_measure > 0) return VMIN_OK;
    char point[VMIN_POINT_TEXT];
    vmin_grid_describe(&general->nodes->grid, cells.fold, point);
    return vmin_fail(general->problem.space.context, VMIN_ERROR_INPUT,
                     "a curved cell of `domain`, with a corner at x = %s, folds over itself. Make "
                     "the mesh finer there, or use `degree` = 1",
                     point);
}
