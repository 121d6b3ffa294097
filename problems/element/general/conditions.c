/* Values at the nodes of a mesh that the user gives: the boundary values and the start. */
#include "problems/element/general/general.h"

/* A beam's start is differenced over this share of a cell. */
static const double SLOPE_STEP = 1.0 / 256;

void vmin_general_place_node(const vmin_problem *problem, size_t node, double x[VMIN_AXES])
{
    const vmin_nodes *nodes = ((const vmin_general *)problem)->nodes;
    const size_t dimension = (size_t)nodes->grid.dimension;
    for (size_t axis = 0; axis < VMIN_AXES; axis++)
        x[axis] = axis < dimension ? nodes->points[node * dimension + axis] : 0;
}

typedef struct {
    vmin_general *general;
    size_t *last;     /* by node: one more than the last condition that was read there */
    double *means;    /* by entry */
    unsigned *counts; /* of the values in them */
    bool *usable;
} reading;

/* Where fixed sides meet, their values are averaged. */
static vmin_error read_node(const reading *job, const vmin_field *field, size_t node)
{
    const vmin_general *general = job->general;
    double x[VMIN_AXES], values[VMIN_ARGUMENTS];
    vmin_general_place_node(&general->problem, node, x);
    const vmin_error error = vmin_read_field(&general->terms, field, x, values, job->usable);
    for (size_t c = 0, entry = node * general->width; !error && c < general->width; c++, entry++)
        if (values[c] != VMIN_FREE)
            job->means[entry] += (values[c] - job->means[entry]) / ++job->counts[entry];
    return error;
}

static vmin_error read_condition(const reading *job, size_t index)
{
    const vmin_nodes *nodes = job->general->nodes;
    const vmin_condition *condition = &job->general->terms.family->definition.conditions[index];
    const vmin_group *side = vmin_general_side(job->general, condition->side);
    const bool is_beam = nodes->element == VMIN_HERMITE;
    const int count = is_beam ? 1 : vmin_element_nodes(nodes->element, side->dimension);
    vmin_error error = VMIN_OK;
    for (size_t n = 0; !error && n < side->count; n++) {
        vmin_index own[VMIN_CELL_NODES];
        const vmin_index *vertices = side->members + n * (size_t)(side->dimension + 1);
        vmin_nodes_of_simplex(nodes, side->dimension, vertices, own);
        for (int a = 0; !error && a < count; a++) {
            const size_t node = own[a + condition->of_slope];
            if (job->last[node] != index + 1) error = read_node(job, &condition->value, node);
            job->last[node] = index + 1;
        }
    }
    return error;
}

static vmin_error keep_fixed(const reading *job)
{
    vmin_general *general = job->general;
    vmin_problem *problem = &general->problem;
    size_t count = 0;
    for (size_t i = 0; i < problem->space.size; i++) count += job->counts[i] > 0;
    general->fixed = vmin_allocate(problem->space.context, problem->space.size, sizeof(bool));
    general->fixed_entries = vmin_allocate(problem->space.context, count, sizeof(size_t));
    general->fixed_values = vmin_allocate(problem->space.context, count, sizeof(double));
    if (!general->fixed || !general->fixed_entries || !general->fixed_values)
        return VMIN_ERROR_MEMORY;
    for (size_t i = 0; i < problem->space.size; i++) {
        if (job->counts[i] == 0) continue;
        general->fixed[i] = true;
        general->fixed_entries[general->fixed_count] = i;
        general->fixed_values[general->fixed_count++] = job->means[i];
    }
    problem->unknowns = problem->space.size - count;
    return VMIN_OK;
}

vmin_error vmin_general_read_boundary(vmin_general *general, bool *usable)
{
    const vmin_space *space = &general->problem.space;
    reading job = {general, vmin_allocate(space->context, general->nodes->count, sizeof(size_t)),
                   vmin_allocate(space->context, space->size, sizeof(double)),
                   vmin_allocate(space->context, space->size, sizeof(unsigned)), NULL};
    job.usable = usable;
    vmin_error error = job.last && job.means && job.counts ? VMIN_OK : VMIN_ERROR_MEMORY;
    for (size_t n = 0; !error && n < general->terms.family->definition.condition_count; n++)
        error = read_condition(&job, n);
    if (!error) error = keep_fixed(&job);
    vmin_free(job.last);
    vmin_free(job.means);
    vmin_free(job.counts);
    return error;
}

void vmin_general_fix(const vmin_problem *problem, bool is_direction, double *x)
{
    const vmin_general *general = (const vmin_general *)problem;
    for (size_t n = 0; n < general->fixed_count; n++)
        x[general->fixed_entries[n]] = is_direction ? 0 : general->fixed_values[n];
}

static bool holds_slopes(const vmin_general *general, size_t node)
{
    return general->nodes->element == VMIN_HERMITE && node % 2 == 1;
}

static double middle_of(const vmin_general *general, size_t component)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t n = 0; n < general->fixed_count; n++) {
        const size_t entry = general->fixed_entries[n];
        if (entry % general->width != component || holds_slopes(general, entry / general->width))
            continue;
        low = vmin_lesser(low, general->fixed_values[n]);
        high = vmin_greater(high, general->fixed_values[n]);
    }
    return low <= high ? low + (high / 2 - low / 2) : 0;
}

/* Returns whether anything but zeros is left. */
static bool add_constant(const vmin_general *general, size_t component, double constant,
                         bool where_fixed, double *x)
{
    bool varies = false;
    for (size_t node = 0; node < general->nodes->count; node++) {
        const size_t entry = node * general->width + component;
        if (!holds_slopes(general, node) && general->fixed[entry] == where_fixed)
            x[entry] += constant;
        varies = varies || x[entry] != 0;
    }
    return varies;
}

/* Equal boundary values extend to exactly that constant. */
static vmin_error extend(vmin_general *general, double *x)
{
    vmin_error error = VMIN_OK;
    vmin_zero(&general->problem.space, x);
    vmin_general_fix(&general->problem, false, x);
    for (size_t c = 0; !error && c < general->width; c++) {
        const double middle = middle_of(general, c);
        if (add_constant(general, c, -middle, true, x)) {
            error = vmin_general_find_supports(general);
            if (!error) error = vmin_support_extend(general, general->support_of[c], c, x);
        }
        add_constant(general, c, middle, false, x);
    }
    vmin_general_fix(&general->problem, false, x);
    return error;
}

/* By differences within the interval: central, or at an end extrapolated from inside. */
static vmin_error read_slopes(const vmin_general *general, const vmin_field *field, size_t node,
                              double *slopes)
{
    const int inward = node == 1 ? 1 : node + 1 == general->nodes->count ? -1 : 0;
    const double step = SLOPE_STEP * general->nodes->grid.width[0] * (inward < 0 ? -1 : 1);
    const double offsets[3] = {inward ? 1 : -1, inward ? 2 : 0, inward ? 3 : 1};
    const double factors[2] = {inward ? 4 : 0, inward ? -1.5 : 0.5};
    double values[3][VMIN_ARGUMENTS];
    vmin_error error = VMIN_OK;
    for (int n = 0; !error && n < 3; n++) {
        const double x[VMIN_AXES] = {general->nodes->points[node] + offsets[n] * step};
        error = vmin_read_field(&general->terms, field, x, values[n], NULL);
    }
    for (size_t c = 0; !error && c < general->width; c++) {
        const double near = values[1][c] - values[0][c], far = values[2][c] - values[0][c];
        const bool is_free = fmin(values[0][c], fmin(values[1][c], values[2][c])) == VMIN_FREE;
        slopes[c] = is_free ? VMIN_FREE : (factors[0] * near + factors[1] * far) / step;
    }
    return error;
}

static bool is_all_fixed(const vmin_general *general, size_t node)
{
    for (size_t c = 0; c < general->width; c++)
        if (!general->fixed[node * general->width + c]) return false;
    return true;
}

/* What the field leaves free starts as it would by default. */
static vmin_error fill_free_entries(vmin_general *general, double *x)
{
    const vmin_space *space = &general->problem.space;
    double *smooth = NULL;
    vmin_error error = VMIN_OK;
    for (size_t i = 0; !error && i < space->size; i++) {
        if (x[i] != VMIN_FREE) continue;
        if (!smooth) {
            error = vmin_reserve(space, &smooth);
            if (!error) error = extend(general, smooth);
        }
        if (!error) x[i] = smooth[i];
    }
    vmin_free(smooth);
    return error;
}

vmin_error vmin_general_interpolate(vmin_problem *problem, const vmin_field *field, double *x)
{
    vmin_general *general = (vmin_general *)problem;
    vmin_error error = VMIN_OK;
    for (size_t node = 0; !error && node < general->nodes->count; node++) {
        double position[VMIN_AXES], *values = x + node * general->width;
        if (is_all_fixed(general, node)) continue;
        vmin_general_place_node(problem, node, position);
        error = holds_slopes(general, node)
                    ? read_slopes(general, field, node, values)
                    : vmin_read_field(&general->terms, field, position, values, NULL);
    }
    vmin_general_fix(problem, false, x);
    return error ? error : fill_free_entries(general, x);
}

vmin_error vmin_general_start(vmin_problem *problem, double *x)
{
    vmin_general *general = (vmin_general *)problem;
    const vmin_integral_definition *definition = &general->terms.family->definition;
    if (definition->has_start) return vmin_general_interpolate(problem, &definition->start, x);
    const vmin_error error = extend(general, x);
    return error ? error : vmin_general_fit_obstacles(general, x);
}
