/* The harmonic extension within the obstacles. Merely cutting the extension off at an obstacle
 * would crush the cells that touch it, where an elastic energy is not finite. */
#include "problems/element/general/general.h"

#include "core/feasible.h"

#include <string.h>

/* The contacts shrink by about a cell in each round. This only guards against a cycle. */
enum { MOST_ROUNDS = 500 };

/* Fixes the nodes that cross a bound, on it, and frees those that `force` pulls off one. */
static size_t update_contacts(const vmin_general *general, size_t component, const double *force,
                              bool *fixed, double *x)
{
    const double *lower = general->problem.lower, *upper = general->problem.upper;
    size_t changes = 0;
    for (size_t node = 0; node < general->nodes->count; node++) {
        const size_t i = node * general->width + component;
        if (general->fixed[i]) continue;
        const bool touches = fixed[node] ? (x[i] == lower[i] && force[node] >= 0) ||
                                               (x[i] == upper[i] && force[node] <= 0)
                                         : x[i] < lower[i] || x[i] > upper[i];
        x[i] = fmax(lower[i], fmin(upper[i], x[i]));
        changes += touches != fixed[node];
        fixed[node] = touches;
    }
    return changes;
}

static vmin_error press_component(vmin_general *general, size_t component, bool *fixed, double *x)
{
    vmin_support *own = general->support_of[component];
    memcpy(fixed, own->fixed, general->nodes->count * sizeof *fixed);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        vmin_error error = vmin_support_force(general, own, component, x);
        if (error || update_contacts(general, component, general->image, fixed, x) == 0)
            return error;
        vmin_support pressed = {.fixed = fixed, .floats = own->floats};
        pressed.metrics[VMIN_SLOPE_FORM].matrix = own->metrics[VMIN_SLOPE_FORM].matrix;
        error = vmin_support_extend(general, &pressed, component, x);
        vmin_hierarchy_destroy(pressed.metrics[VMIN_SLOPE_FORM].hierarchy);
        if (error) return error;
    }
    return VMIN_OK;
}

static vmin_error press(vmin_general *general, double *x)
{
    bool *fixed =
        vmin_allocate(general->problem.space.context, general->nodes->count, sizeof *fixed);
    vmin_error error = fixed ? vmin_general_find_supports(general) : VMIN_ERROR_MEMORY;
    for (size_t c = 0; !error && c < general->width; c++)
        error = press_component(general, c, fixed, x);
    vmin_free(fixed);
    return error;
}

vmin_error vmin_general_fit_obstacles(vmin_general *general, double *x)
{
    vmin_problem *problem = &general->problem;
    if (vmin_is_feasible(problem, x)) return VMIN_OK;
    double *cut = NULL;
    vmin_value f = {0, 0};
    vmin_error error = vmin_reserve(&problem->space, &cut);
    if (error) return error;
    vmin_copy(&problem->space, x, cut);
    vmin_project(problem, cut);
    error = vmin_integral_evaluate(problem, cut, &f, NULL);
    vmin_free(cut);
    return error || isfinite(f.value) ? error : press(general, x);
}
