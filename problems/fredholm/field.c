#include "problems/fredholm/field.h"

#include <math.h>

static vmin_error value_at(vmin_context *context, const vmin_grid *grid, const vmin_field *field,
                           const double *x, double *value)
{
    char where[VMIN_POINT_TEXT];
    *value = field->constant;
    if (!field->call) return VMIN_OK;
    const vmin_error error = field->call(field->data, x, value);
    if (error || isfinite(*value)) return error;
    vmin_grid_describe(grid, x, where);
    return vmin_fail(context, VMIN_ERROR_INPUT,
                     "%s`%s` is %s at x = %s, but must be finite inside the domain", field->place,
                     field->name, isnan(*value) ? "NaN" : "infinite", where);
}

vmin_error vmin_sample_field(vmin_context *context, const vmin_quadrature *rule,
                             const vmin_field *field, double *values)
{
    vmin_error error = VMIN_OK;
    for (size_t node = 0; !error && node < rule->count; node++) {
        double x[VMIN_AXES] = {0};
        vmin_quadrature_node(rule, node, x);
        error = value_at(context, &rule->grid, field, x, &values[node]);
    }
    return error;
}

/* Adds the share of one half of a cell, by a rule that is graded towards the nearer end. */
static vmin_error project_half(vmin_context *context, const vmin_quadrature *rule,
                               const vmin_field *field, size_t half, double *values)
{
    const vmin_grid *grid = &rule->grid;
    const bool from_high = half >= rule->cells;
    const size_t cell = half / 2, before = from_high ? 2 * rule->cells - 1 - half : half;
    const double width = grid->width[0];
    vmin_distances piece;
    vmin_distance_rule(rule, (double)before * width / 2, (double)(before + 1) * width / 2, &piece);
    for (int k = 0; k < piece.count; k++) {
        const double inward = piece.distance[k] / width;
        const double position = from_high ? (double)rule->cells - inward : inward;
        const double x[VMIN_AXES] = {vmin_grid_coordinate(grid, 0, position)};
        double value, basis[VMIN_MOST_AXIS_NODES];
        const vmin_error error = value_at(context, grid, field, x, &value);
        if (error) return error;
        vmin_quadrature_basis(rule, position - (double)cell, basis);
        for (size_t i = 0; i < rule->per_cell; i++)
            values[cell * rule->per_cell + i] +=
                piece.weight[k] * value * basis[i] / (width * rule->gauss.weight[i]);
    }
    return VMIN_OK;
}

vmin_error vmin_project_field(vmin_context *context, const vmin_quadrature *rule,
                              const vmin_field *field, double *values)
{
    if (rule->reach == 0 || !field->call) return vmin_sample_field(context, rule, field, values);
    vmin_zero(&(vmin_space){context, rule->count}, values);
    vmin_error error = VMIN_OK;
    for (size_t half = 0; !error && half < 2 * rule->cells; half++)
        error = project_half(context, rule, field, half, values);
    return error;
}
