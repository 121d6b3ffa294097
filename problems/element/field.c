/* What the user gives as functions of x, and the bounds that two of them set. */
#include "problems/element/terms.h"

#include "core/linalg/rows.h"

#include <stdio.h>

/* Bounds may cross, or miss a boundary value, by this share of their size: that is rounding. */
static const double SLACK = 1e-13;

enum { SUFFIX_SIZE = 32, BATCH = 64 };

static void describe(const vmin_terms *terms, const double *x, int component,
                     char point[VMIN_POINT_TEXT], char suffix[SUFFIX_SIZE])
{
    const vmin_integral_definition *definition = &terms->family->definition;
    vmin_grid_describe(&definition->grid, x, point);
    suffix[0] = '\0';
    if (definition->is_vector) snprintf(suffix, SUFFIX_SIZE, " in component %d", component + 1);
}

/* One infinity may be allowed: that of a bound which is absent. */
static vmin_error check_values(const vmin_terms *terms, const vmin_field *field, const double *x,
                               double allowed, const double *values, bool *usable)
{
    for (int c = 0; c < terms->family->definition.components; c++) {
        if (isfinite(values[c]) || values[c] == allowed) continue;
        if (usable) {
            *usable = false;
            continue;
        }
        char point[VMIN_POINT_TEXT], suffix[SUFFIX_SIZE];
        describe(terms, x, c, point, suffix);
        return vmin_fail(terms->family->context, VMIN_ERROR_INPUT,
                         "%s`%s` is %s%s at x = %s, but must be a finite number", field->place,
                         field->name, isnan(values[c]) ? "NaN" : "infinite", suffix, point);
    }
    return VMIN_OK;
}

static vmin_error find_values(const vmin_terms *terms, const vmin_field *field, const double *x,
                              double *values)
{
    if (field->call) return field->call(field->data, x, values);
    for (int c = 0; c < terms->family->definition.components; c++)
        values[c] = field->constants ? field->constants[c] : field->constant;
    return VMIN_OK;
}

vmin_error vmin_read_field(const vmin_terms *terms, const vmin_field *field, const double *x,
                           double *values, bool *usable)
{
    const vmin_error error = find_values(terms, field, x, values);
    return error ? error : check_values(terms, field, x, 0, values, usable);
}

/* Every other node of a beam holds slopes, which have no bounds. */
static vmin_error read_bound(const vmin_terms *terms, const vmin_field *field, double absent,
                             double *bound, bool *usable)
{
    const vmin_integral_definition *definition = &terms->family->definition;
    const size_t width = (size_t)definition->components, size = terms->problem->space.size;
    const size_t nodes = size / width, step = (size_t)definition->order;
    const size_t batch = field && field->call_many && step == 1 ? BATCH : 1;
    double x[BATCH * VMIN_AXES] = {0};
    vmin_error error = VMIN_OK;
    vmin_row_fill(size, absent, bound);
    for (size_t first = 0; field && !error && first < nodes; first += batch * step) {
        const size_t count = nodes - first < batch ? nodes - first : batch;
        double *values = bound + first * width;
        for (size_t n = 0; n < count; n++)
            terms->place_node(terms->problem, first + n, x + n * VMIN_AXES);
        error = batch > 1 ? field->call_many(field->data, count, x, values)
                          : find_values(terms, field, x, values);
        for (size_t n = 0; !error && n < count; n++)
            error =
                check_values(terms, field, x + n * VMIN_AXES, absent, values + n * width, usable);
        for (size_t i = 0; i < count * width; i++)
            if (values[i] == VMIN_FREE) values[i] = absent;
    }
    return error;
}

/* Huge values stand for no bound, and set no scale. */
static double largest_finite(size_t size, const double *values)
{
    double largest = 0;
    for (size_t i = 0; i < size; i++)
        if (fabs(values[i]) < 1e9) largest = vmin_greater(fabs(values[i]), largest);
    return largest;
}

/* `fixed` is NaN at a free entry. */
static vmin_error refuse_bounds(const vmin_terms *terms, size_t entry, double fixed, bool crossed)
{
    const vmin_integral_definition *definition = &terms->family->definition;
    const size_t width = (size_t)definition->components;
    const double lower = terms->problem->lower[entry], upper = terms->problem->upper[entry];
    char point[VMIN_POINT_TEXT], suffix[SUFFIX_SIZE];
    double x[VMIN_AXES] = {0};
    terms->place_node(terms->problem, entry / width, x);
    describe(terms, x, (int)(entry % width), point, suffix);
    if (crossed)
        return vmin_fail(terms->family->context, VMIN_ERROR_INPUT,
                         "%s`lower` is above `upper`%s at x = %s: they are %.15g and %.15g",
                         definition->lower.place, suffix, point, lower, upper);
    const bool below = fixed < lower;
    return vmin_fail(terms->family->context, VMIN_ERROR_INPUT,
                     "%s`%s` is %.15g%s at x = %s, but `boundary` fixes u %s that, at %.15g",
                     (below ? &definition->lower : &definition->upper)->place,
                     below ? "lower" : "upper", below ? lower : upper, suffix, point,
                     below ? "below" : "above", fixed);
}

static vmin_error check_bounds(const vmin_terms *terms, double *fixed, bool *usable)
{
    const vmin_problem *problem = terms->problem;
    const size_t size = problem->space.size;
    double *lower = problem->lower, *upper = problem->upper;
    vmin_row_fill(size, NAN, fixed);
    problem->operations->fix(problem, false, fixed);
    const double scale = fmax(fmax(largest_finite(size, lower), largest_finite(size, upper)),
                              largest_finite(size, fixed));
    /* Values that are all rounding, as sin(pi) is, have no scale of their own. */
    const double slack = scale < 4 * DBL_EPSILON ? scale : SLACK * scale;
    for (size_t i = 0; i < size; i++) {
        const bool crossed = lower[i] > upper[i] + slack;
        if (crossed || fixed[i] < lower[i] - slack || fixed[i] > upper[i] + slack) {
            if (!usable) return refuse_bounds(terms, i, fixed[i], crossed);
            *usable = false;
        }
        upper[i] = isnan(fixed[i]) ? vmin_greater(lower[i], upper[i]) : INFINITY;
        if (!isnan(fixed[i])) lower[i] = -INFINITY;
    }
    return VMIN_OK;
}

vmin_error vmin_read_bounds(vmin_terms *terms, bool *usable)
{
    const vmin_integral_definition *definition = &terms->family->definition;
    vmin_problem *problem = terms->problem;
    if (!definition->has_lower && !definition->has_upper) return VMIN_OK;
    const vmin_field *lower = definition->has_lower ? &definition->lower : NULL;
    const vmin_field *upper = definition->has_upper ? &definition->upper : NULL;
    double *fixed = NULL;
    vmin_error error = vmin_reserve(&problem->space, &problem->lower);
    if (!error) error = vmin_reserve(&problem->space, &problem->upper);
    if (!error) error = vmin_reserve(&problem->space, &fixed);
    if (!error) error = read_bound(terms, lower, -INFINITY, problem->lower, usable);
    if (!error) error = read_bound(terms, upper, INFINITY, problem->upper, usable);
    if (!error) error = check_bounds(terms, fixed, usable);
    vmin_free(fixed);
    return error;
}
