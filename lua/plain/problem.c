/* The operations of a plain problem: the user's derivatives, a tape's, or differences. */
#include "lua/plain/plain.h"
#include "problems/kernel/tape_box.h"

#include <string.h>

static bool is_derived(const vmin_plain *plain)
{
    return !plain->has[VMIN_PLAIN_GRADIENT] && !plain->second_value;
}

static vmin_error start(vmin_problem *problem, double *x)
{
    vmin_copy(&problem->space, ((const vmin_plain *)problem)->start, x);
    return VMIN_OK;
}

vmin_error vmin_plain_difference(vmin_plain *plain, const double *x, double value, double *g)
{
    const vmin_space *space = &plain->problem.space;
    /* One note is enough, and later refusals would differ from it only in their numbers. */
    if (!plain->differenced)
        vmin_note(space->context,
                  "`%s` could not be traced, so its gradient was found by differences, "
                  "which is slower and less accurate: %s",
                  vmin_plain_subject(plain), plain->follower.refusal);
    const vmin_error error = vmin_reserve(space, &plain->differenced);
    if (error) return error;
    vmin_copy(space, x, plain->differenced);
    plain->problem.derivatives = VMIN_DIFFERENCES;
    if (plain->form) return plain->form->difference(plain, plain->differenced, g);
    return vmin_difference_gradient(&plain->follower.plain, plain->differenced, value, g,
                                    &plain->difference_error);
}

/* A value alone is not worth a new recording. */
static vmin_error derive(vmin_plain *plain, const double *x, vmin_value *f, double *g)
{
    vmin_follower *follower = &plain->follower;
    bool agrees = false;
    const vmin_error error = g ? vmin_follow(follower, x, f->value, &agrees)
                               : vmin_follower_replay(follower, x, f->value, &agrees);
    if (agrees) f->magnitude = follower->magnitude;
    if (error || !g) return error;
    if (!agrees) return vmin_plain_difference(plain, x, f->value, g);
    vmin_copy(&plain->problem.space, follower->tape.adjoints, g);
    plain->problem.derivatives = VMIN_AUTOMATIC;
    return VMIN_OK;
}

static vmin_error evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    vmin_plain *plain = (vmin_plain *)problem;
    *f = (vmin_value){0, 0};
    const vmin_error error =
        problem->has_value ? vmin_plain_call_functional(plain, x, &f->value, g) : VMIN_OK;
    if (error || !isfinite(f->value)) return error;
    if (is_derived(plain)) return derive(plain, x, f, g);
    return g && plain->has[VMIN_PLAIN_GRADIENT] ? vmin_plain_call_gradient(plain, x, g) : VMIN_OK;
}

/* Brings the tape to x, if the gradient is derived and the functional can be traced there. */
static vmin_error follow(vmin_plain *plain, const double *x, bool *agrees)
{
    *agrees = false;
    if (!is_derived(plain) || plain->follower.hides) return VMIN_OK;
    double value = NAN;
    const vmin_error error = vmin_plain_call_functional(plain, x, &value, NULL);
    return error || !isfinite(value) ? error : vmin_follow(&plain->follower, x, value, agrees);
}

static vmin_error gradient_error(vmin_problem *problem, const double *x, double *size)
{
    vmin_plain *plain = (vmin_plain *)problem;
    *size = NAN;
    if (!is_derived(plain)) return VMIN_OK;
    if (plain->differenced && memcmp(plain->differenced, x, problem->space.size * sizeof *x) == 0) {
        if (isfinite(plain->difference_error)) *size = plain->difference_error;
        return VMIN_OK;
    }
    double *g = NULL;
    vmin_value f = {NAN, 0};
    vmin_error error = vmin_reserve(&problem->space, &g);
    if (!error) error = evaluate(problem, x, &f, g);
    vmin_free(g);
    if (error || !isfinite(f.value) || !is_derived(plain)) return error;
    if (problem->derivatives == VMIN_DIFFERENCES) return gradient_error(problem, x, size);
    return vmin_tape_gradient_error(&plain->follower.tape, x, size);
}

static vmin_error linearise_tape(vmin_problem *problem, const double *x, bool *available)
{
    vmin_plain *plain = (vmin_plain *)problem;
    const vmin_error error = follow(plain, x, available);
    if (error || !*available) return error;
    return vmin_tape_hessian_prepare(&plain->hessian, &plain->follower.tape);
}

static vmin_error multiply_tape(vmin_problem *problem, const double *h, double *out)
{
    vmin_tape_hessian_apply(&((const vmin_plain *)problem)->hessian, h, out);
    return VMIN_OK;
}

static vmin_error linearise_rows(vmin_problem *problem, const double *x, bool *available)
{
    vmin_plain *plain = (vmin_plain *)problem;
    const size_t size = problem->space.size;
    *available = true;
    if (!plain->linearised)
        plain->linearised = vmin_allocate(problem->space.context, size, size * sizeof *x);
    if (!plain->linearised) return VMIN_ERROR_MEMORY;
    return vmin_plain_call_hessian(plain, x, plain->linearised);
}

static vmin_error multiply_rows(vmin_problem *problem, const double *h, double *out)
{
    const double *rows = ((const vmin_plain *)problem)->linearised;
    for (size_t k = 0; k < problem->space.size; k++)
        out[k] = vmin_dot(&problem->space, rows + k * problem->space.size, h);
    return VMIN_OK;
}

static vmin_error copy_rows(vmin_problem *problem, double *rows)
{
    const size_t size = problem->space.size;
    memcpy(rows, ((const vmin_plain *)problem)->linearised, size * size * sizeof *rows);
    return VMIN_OK;
}

static vmin_error linearise_product(vmin_problem *problem, const double *x, bool *available)
{
    vmin_plain *plain = (vmin_plain *)problem;
    const vmin_error error = vmin_reserve(&problem->space, &plain->linearised);
    if (!error) vmin_copy(&problem->space, x, plain->linearised);
    *available = true;
    return error;
}

static vmin_error multiply_product(vmin_problem *problem, const double *h, double *out)
{
    vmin_plain *plain = (vmin_plain *)problem;
    return vmin_plain_call_product(plain, plain->linearised, h, out);
}

void vmin_plain_choose_operations(vmin_plain *plain)
{
    vmin_operations *operations = &plain->operations;
    operations->start = start;
    operations->evaluate = evaluate;
    operations->gradient_error = gradient_error;
    operations->name_entry = vmin_plain_name_entry;
    operations->proof = &vmin_plain_proof;
    if (plain->has[VMIN_PLAIN_HESSIAN]) {
        operations->linearise = linearise_rows;
        operations->hessian_product = multiply_rows;
        operations->hessian_matrix = copy_rows;
    } else if (plain->has[VMIN_PLAIN_PRODUCT]) {
        operations->linearise = linearise_product;
        operations->hessian_product = multiply_product;
    } else {
        operations->linearise = linearise_tape;
        operations->hessian_product = multiply_tape;
    }
}
