#include "core/theory/consistency.h"

#include "core/feasible.h"
#include "core/hessian.h"
#include "core/theory/screen.h"

#include <math.h>

static vmin_error test_claims(vmin_claim *claim)
{
    vmin_solver *s = claim->s;
    const vmin_problem *problem = s->problem;
    claim->kind = problem->has_value ? VMIN_CLAIM_GRADIENT : VMIN_CLAIM_SYMMETRY;
    vmin_error error = problem->derivatives == VMIN_GIVEN ? vmin_screen_claim(claim) : VMIN_OK;
    if (error || !problem->hessian_given || problem->derivatives == VMIN_DIFFERENCES) return error;
    claim->kind = VMIN_CLAIM_HESSIAN;
    s->hessian.is_here = false; /* a stored F' has been symmetrised, and is no longer the user's */
    error = vmin_linearise(s, claim->at.x);
    return error ? error : vmin_screen_claim(claim);
}

/* Starts are often special points, such as zero, where a wrong term vanishes, or lie on a bound,
 * where no central difference fits. */
static vmin_error test_nearby(vmin_claim *claim)
{
    vmin_solver *s = claim->s;
    vmin_point nearby = {NULL, NULL, {0, 0}};
    vmin_error error = vmin_reserve(s->space, &nearby.x);
    if (!error) error = vmin_reserve(s->space, &nearby.g);
    if (!error) {
        vmin_claim_scatter(claim, 7 << 20, (vmin_entries){0, s->space->size}, claim->d);
        vmin_add(s->space, s->here.x, 0.02, claim->d, nearby.x);
        vmin_move_off_bounds(s->problem, nearby.x);
        error = vmin_evaluate(s, nearby.x, &nearby.f, nearby.g);
    }
    claim->at = nearby;
    claim->where = "near the start";
    if (!error && isfinite(nearby.f.value)) error = test_claims(claim);
    vmin_free(nearby.x);
    vmin_free(nearby.g);
    return error;
}

static vmin_error test_here(vmin_solver *s, bool is_start)
{
    if (!s->least || !(s->problem->derivatives == VMIN_GIVEN || s->problem->hessian_given))
        return VMIN_OK;
    vmin_claim claim = {
        .s = s, .at = s->here, .where = is_start ? "at the start" : "at the answer"};
    if (s->held) claim.at.g = s->bounds.gradient;
    vmin_error error = vmin_reserve(s->space, &claim.d);
    if (!error) error = vmin_reserve(s->space, &claim.w);
    if (!error) error = vmin_reserve(s->space, &claim.spare);
    if (!error) error = test_claims(&claim);
    if (!error && is_start) error = test_nearby(&claim);
    vmin_free(claim.d);
    vmin_free(claim.w);
    vmin_free(claim.spare);
    return error;
}

vmin_error vmin_test_derivatives(vmin_solver *s)
{
    return test_here(s, true);
}

vmin_error vmin_test_derivatives_at_answer(vmin_solver *s)
{
    if (s->options.check == VMIN_CHECK_OFF || s->result.iterations == 0) return VMIN_OK;
    return test_here(s, false);
}
