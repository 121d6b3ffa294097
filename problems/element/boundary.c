/* Values at the nodes that the user gives: the boundary values, the bounds and the start. */
#include "problems/element/parts.h"

#include "core/linalg/rows.h"

static void locate_node(const vmin_grid *grid, size_t index, size_t node[VMIN_AXES],
                        double x[VMIN_AXES])
{
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        node[axis] = index % grid->lattice.nodes[axis];
        index /= grid->lattice.nodes[axis];
        x[axis] = vmin_grid_coordinate(grid, axis, (double)node[axis]);
    }
}

/* The fixed node that follows `index`, or the size of the lattice. SIZE_MAX comes before all. */
static size_t next_fixed(const vmin_lattice *lattice, size_t index)
{
    const size_t length = lattice->nodes[0], size = vmin_lattice_size(lattice);
    for (index++; index < size;) {
        const size_t row = index / length, i = index % length;
        if (!vmin_lattice_is_free(lattice, 0, i) ||
            !vmin_lattice_row_is_free(lattice, row % lattice->nodes[1], row / lattice->nodes[1]))
            break;
        index += length - i - lattice->fixed[0][1];
    }
    return index;
}

void vmin_integral_place_node(const vmin_problem *problem, size_t index, double x[VMIN_AXES])
{
    size_t node[VMIN_AXES];
    locate_node(&((const vmin_integral *)problem)->grid, index, node, x);
}

static const vmin_field *field_of_side(const vmin_integral_definition *definition, int side)
{
    const vmin_condition *condition = definition->conditions;
    while (condition->side != side && condition->side != VMIN_WHOLE) condition++;
    return &condition->value;
}

/* Where fixed sides meet, their values are averaged. */
static vmin_error read_node(const vmin_integral *integral, size_t index, double *mean, bool *finite)
{
    const vmin_grid *grid = &integral->grid;
    size_t node[VMIN_AXES];
    double x[VMIN_AXES];
    int count = 0;
    locate_node(grid, index, node, x);
    *mean = 0;
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        if (vmin_lattice_is_free(&grid->lattice, axis, node[axis])) continue;
        double value;
        const vmin_field *side =
            field_of_side(&integral->terms.family->definition, 2 * axis + (node[axis] > 0));
        const vmin_error error = vmin_read_field(&integral->terms, side, x, &value, finite);
        if (error) return error;
        *mean += (value - *mean) / ++count;
    }
    return VMIN_OK;
}

vmin_error vmin_integral_read_boundary(vmin_integral *integral, bool *finite)
{
    const vmin_problem *problem = &integral->problem;
    const size_t count = problem->space.size - problem->unknowns;
    integral->fixed_values = vmin_allocate(problem->space.context, count, sizeof(double));
    vmin_error error = integral->fixed_values ? VMIN_OK : VMIN_ERROR_MEMORY;
    for (size_t n = 0, index = SIZE_MAX; !error && n < count; n++) {
        index = next_fixed(&integral->grid.lattice, index);
        error = read_node(integral, index, &integral->fixed_values[n], finite);
    }
    return error;
}

void vmin_integral_fix(const vmin_problem *problem, bool is_direction, double *x)
{
    const vmin_integral *integral = (const vmin_integral *)problem;
    const vmin_lattice *lattice = &integral->grid.lattice;
    if (is_direction) {
        vmin_lattice_clear(lattice, x);
        return;
    }
    for (size_t n = 0, index = SIZE_MAX; n < problem->space.size - problem->unknowns; n++) {
        index = next_fixed(lattice, index);
        x[index] = integral->fixed_values[n];
    }
}

vmin_error vmin_integral_sample_field(vmin_problem *problem, const vmin_field *field, double *x)
{
    const vmin_integral *integral = (const vmin_integral *)problem;
    const vmin_lattice *lattice = &integral->grid.lattice;
    vmin_error error = VMIN_OK;
    if (!field->call) vmin_row_fill(problem->space.size, field->constant, x);
    for (size_t index = 0; field->call && !error && index < problem->space.size; index++) {
        size_t node[VMIN_AXES];
        double position[VMIN_AXES];
        locate_node(&integral->grid, index, node, position);
        if (vmin_lattice_is_free(lattice, 0, node[0]) &&
            vmin_lattice_row_is_free(lattice, node[1], node[2]))
            error = vmin_read_field(&integral->terms, field, position, &x[index], NULL);
    }
    vmin_integral_fix(problem, false, x);
    return error;
}

vmin_error vmin_integral_copy_bounds(const vmin_integral *fine, vmin_integral *coarse)
{
    vmin_problem *problem = &coarse->problem;
    if (!fine->problem.lower) return VMIN_OK;
    vmin_error error = vmin_reserve(&problem->space, &problem->lower);
    if (!error) error = vmin_reserve(&problem->space, &problem->upper);
    const size_t *nodes = coarse->grid.lattice.nodes;
    size_t step[VMIN_AXES];
    for (int axis = 0; axis < VMIN_AXES; axis++)
        step[axis] = fine->grid.cells[axis] / coarse->grid.cells[axis];
    for (size_t row = 0, to = 0; !error && row < nodes[1] * nodes[2]; row++) {
        size_t from = vmin_lattice_row(&fine->grid.lattice, row % nodes[1] * step[1],
                                       row / nodes[1] * step[2]);
        for (size_t i = 0; i < nodes[0]; i++, to++, from += step[0]) {
            problem->lower[to] = fine->problem.lower[from];
            problem->upper[to] = fine->problem.upper[from];
        }
    }
    return error;
}

/* Equal boundary values extend to exactly that constant. */
vmin_error vmin_integral_start(vmin_problem *problem, double *x)
{
    vmin_integral *integral = (vmin_integral *)problem;
    const vmin_integral_definition *definition = &integral->terms.family->definition;
    if (definition->has_start) return vmin_integral_sample_field(problem, &definition->start, x);

    const double *values = integral->fixed_values;
    const size_t count = problem->space.size - problem->unknowns;
    double low = count ? values[0] : 0, high = low;
    for (size_t n = 1; n < count; n++) {
        low = vmin_lesser(low, values[n]);
        high = vmin_greater(high, values[n]);
    }
    const vmin_field middle = {.constant = low + (high / 2 - low / 2)};
    const vmin_error error = vmin_integral_sample_field(problem, &middle, x);
    return error || low == high ? error : vmin_integral_extend(integral, x);
}
