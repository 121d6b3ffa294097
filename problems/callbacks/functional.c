/* A value and a gradient: from the callbacks, on the solver's own arrays, or by differences. */
#include "core/feasible.h"
#include "problems/callbacks/parts.h"
#include "problems/kernel/differences.h"

#include <math.h>
#include <string.h>

static vmin_error read_value(vmin_called *called, const char *name, int code, double *value)
{
    bool outside = false;
    const vmin_error error =
        vmin_callback_verdict(called->problem.space.context, name, code, &outside);
    if (outside) *value = NAN;
    return error;
}

static vmin_error call_functional(vmin_called *called, const double *x, double *value)
{
    const vmin_closure *f = &called->given->functional;
    *value = NAN;
    return read_value(called, "functional", f->call(f->data, called->given->size, x, value), value);
}

/* An entry that the callback never writes would pass for a slope of zero. The first call shows. */
static double *spoil_once(vmin_called *called, double *g)
{
    if (!g || called->has_asked_gradient) return g;
    for (size_t k = 0; k < called->given->size; k++) g[k] = NAN;
    called->has_asked_gradient = true;
    return g;
}

static vmin_error evaluate_jointly(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    vmin_called *called = (vmin_called *)problem;
    const vmin_callbacks *given = called->given;
    *f = (vmin_value){NAN, 0};
    const int code =
        given->joint.call(given->joint.data, given->size, x, &f->value, spoil_once(called, g));
    return read_value(called, "functional_and_gradient", code, &f->value);
}

/* Differences stay within the bounds. */
static vmin_error sample(void *data, const double *x, double *value)
{
    vmin_called *called = data;
    *value = NAN;
    return vmin_is_feasible(&called->problem, x) ? call_functional(called, x, value) : VMIN_OK;
}

static vmin_error difference(vmin_called *called, const double *x, double value, double *g)
{
    const vmin_callbacks *given = called->given;
    const vmin_sampled_function f = {sample, called, given->size, given->start};
    vmin_error error = vmin_reserve(&called->problem.space, &called->nudged);
    if (error) return error;
    vmin_copy(&called->problem.space, x, called->nudged);
    error = vmin_difference_gradient(&f, called->nudged, value, g, &called->difference_error);
    for (size_t k = 0; k < given->size; k++)
        if (vmin_is_pinned(given, k)) g[k] = 0;
    return error;
}

static vmin_error evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    vmin_called *called = (vmin_called *)problem;
    const vmin_closure *gradient = &called->given->gradient;
    *f = (vmin_value){0, 0};
    const vmin_error error = problem->has_value ? call_functional(called, x, &f->value) : VMIN_OK;
    if (error || !g || !isfinite(f->value)) return error;
    if (!gradient->call) return difference(called, x, f->value, g);
    const int code = gradient->call(gradient->data, problem->space.size, x, spoil_once(called, g));
    return read_value(called, "gradient", code, &f->value);
}

static vmin_error gradient_error(vmin_problem *problem, const double *x, double *size)
{
    vmin_called *called = (vmin_called *)problem;
    vmin_value f = {0, 0};
    vmin_error error = VMIN_OK;
    if (!called->nudged || memcmp(called->nudged, x, problem->space.size * sizeof *x) != 0) {
        double *g = NULL;
        error = vmin_reserve(&problem->space, &g);
        if (!error) error = evaluate(problem, x, &f, g);
        vmin_free(g);
    }
    const bool known = isfinite(f.value) && isfinite(called->difference_error);
    *size = known ? called->difference_error : NAN;
    return error;
}

void vmin_called_functional(vmin_called *called)
{
    const vmin_callbacks *given = called->given;
    const bool differenced = !given->gradient.call && !given->joint.call;
    called->operations.evaluate = given->joint.call ? evaluate_jointly : evaluate;
    called->problem.has_value = given->functional.call || given->joint.call;
    called->problem.derivatives = differenced ? VMIN_DIFFERENCES : VMIN_GIVEN;
    if (!differenced) return;
    called->operations.gradient_error = gradient_error;
    vmin_note(called->problem.space.context,
              "no gradient was given, so it was found by differences, which is slower and less "
              "accurate");
}
