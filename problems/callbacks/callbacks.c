#include "problems/callbacks/parts.h"

#include <stdio.h>

vmin_error vmin_callback_verdict(vmin_context *context, const char *name, int code, bool *outside)
{
    if (outside) *outside = code == VMIN_OUTSIDE;
    if (code == 0 || (outside && *outside)) return VMIN_OK;
    if (code == VMIN_OUTSIDE || code == VMIN_STOP)
        return vmin_fail(context, VMIN_ERROR_CALLBACK, "the `%s` callback may not return %s", name,
                         code == VMIN_STOP ? "VMIN_STOP" : "VMIN_OUTSIDE");
    return vmin_fail(context, VMIN_ERROR_CALLBACK, "the `%s` callback failed, with the code %d",
                     name, code);
}

static void destroy(vmin_problem *problem)
{
    vmin_called *called = (vmin_called *)problem;
    vmin_called_release_squares(called);
    vmin_free(called->linearised);
    vmin_free(called->nudged);
    vmin_free(called);
}

static vmin_error start(vmin_problem *problem, double *x)
{
    vmin_copy(&problem->space, ((const vmin_called *)problem)->given->start, x);
    return VMIN_OK;
}

/* C counts from 0. */
static void name_entry(const vmin_problem *problem, size_t index, char *text, size_t size)
{
    (void)problem;
    snprintf(text, size, "[%zu]", index);
}

static const char *find_conflict(const vmin_callbacks *given)
{
    const bool apart = given->functional.call || given->gradient.call;
    const bool whole = apart || given->joint.call;
    if (given->jacobian.call && !given->residuals.call) return "a Jacobian needs its residuals";
    if (!whole && !given->residuals.call)
        return "the problem needs a functional or residuals to minimise, or a gradient to solve "
               "for: call vmin_run_set_functional";
    if (whole && given->residuals.call) return "give residuals or a functional, not both";
    if (apart && given->joint.call)
        return "give the functional and its gradient in one callback or in two, not both ways";
    if (given->hessian.call && given->product.call)
        return "give the Hessian or its product, not both";
    return NULL;
}

vmin_error vmin_callbacks_create(vmin_context *context, const vmin_callbacks *given,
                                 vmin_problem **problem)
{
    const char *conflict = find_conflict(given);
    *problem = NULL;
    if (conflict) return vmin_fail(context, VMIN_ERROR_INPUT, "%s", conflict);
    vmin_called *called = vmin_allocate(context, 1, sizeof *called);
    if (!called) return VMIN_ERROR_MEMORY;
    called->given = given;
    called->operations =
        (vmin_operations){.destroy = destroy, .start = start, .name_entry = name_entry};
    called->problem = (vmin_problem){.operations = &called->operations,
                                     .space = {context, given->size},
                                     .unknowns = given->size,
                                     .lower = given->lower,
                                     .upper = given->upper,
                                     .default_metric = VMIN_METRIC_EUCLIDEAN,
                                     .start_given = true};
    *problem = &called->problem;
    vmin_called_hessian(called);
    if (given->residuals.call) return vmin_called_squares(called);
    vmin_called_functional(called);
    return VMIN_OK;
}
