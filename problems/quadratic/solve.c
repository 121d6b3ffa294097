/* Newton's step for a linear system, by the fastest way that keeps out of the null space. */
#include "problems/quadratic/parts.h"

#include "core/linalg/lsqr.h"

#include <math.h>

/* How long plain iteration is tried before a factor is made, and before a rough one is used. */
enum { BRIEFLY = 200, AT_LENGTH = 3000 };

/* Curvature below this share of |A| is zero to rounding. */
static const double FLAT = 1e-14;

static vmin_error iterate(vmin_quadratic *q, const double *b, bool helped, vmin_cg_goal goal,
                          double *d, vmin_cg_outcome *outcome)
{
    const vmin_operator hessian = {vmin_quadratic_hessian, q},
                        inverse = {vmin_quadratic_inverse, q};
    const vmin_error error =
        vmin_cg(&q->base.space, hessian, helped ? &inverse : NULL, b, goal, &q->cg, d, outcome);
    /* An exact factor rules negative curvature out, so what is met then is rounding. */
    if (helped && q->state != VMIN_APPROXIMATED && outcome->iterations < goal.most_iterations)
        *outcome = (vmin_cg_outcome){.reached = true};
    return error;
}

/* Plain conjugate gradients stay in the range of A. They meet a flat direction if b does not,
 * and then f is unbounded, unless that part of b is mere rounding. */
static vmin_error iterate_plainly(vmin_quadratic *q, const double *x, const double *b, size_t most,
                                  double *d, vmin_cg_outcome *outcome)
{
    vmin_quadratic_measure_norm(q);
    vmin_cg_goal goal = {.relative = 1e-11, .most_iterations = most, .flat = FLAT * q->norm};
    vmin_error error = iterate(q, b, false, goal, d, outcome);
    if (error || !outcome->indefinite) return error;
    const double *p = q->cg.direction, square = vmin_dot(&q->rows, p, p);
    if (outcome->curvature < -100 * goal.flat * square) return VMIN_OK;
    outcome->curvature = 0;
    const double noise = 100 * vmin_quadratic_rounding(q, x);
    const double *r = outcome->iterations ? q->cg.residual : b;
    if (fabs(vmin_dot(&q->rows, r, p)) > noise * sqrt(square)) return VMIN_OK;
    goal.absolute = 4 * noise * noise;
    if (vmin_dot(&q->rows, b, b) > goal.absolute) return iterate(q, b, false, goal, d, outcome);
    vmin_zero(&q->rows, d);
    *outcome = (vmin_cg_outcome){.reached = true};
    return VMIN_OK;
}

/* The factor passes over the null space, so b's part in it is looked for apart. */
static vmin_error solve_singular(vmin_quadratic *q, const double *x, const double *b, double *d,
                                 vmin_cg_outcome *outcome)
{
    vmin_error error = VMIN_OK;
    vmin_copy(&q->rows, b, d);
    for (int round = 0; round < 4 && !error; round++) {
        error = vmin_factor_solve(q->factor, d, d);
        vmin_scale(&q->rows, q->shift, d, d);
    }
    if (!error) error = vmin_quadratic_multiply(q, d, q->image);
    const double square = vmin_dot(&q->rows, d, d), curvature = vmin_dot(&q->rows, d, q->image);
    const double noise = 100 * vmin_quadratic_rounding(q, x);
    *outcome = (vmin_cg_outcome){.indefinite = square > noise * noise &&
                                               curvature <= FLAT * q->norm * square};
    if (error || outcome->indefinite) return error;
    const vmin_cg_goal goal = {.relative = 1e-4, .most_iterations = BRIEFLY};
    vmin_copy(&q->rows, b, q->z);
    error = vmin_quadratic_remove_null_part(q, q->z);
    if (!error) error = iterate(q, q->z, true, goal, d, outcome);
    return error ? error : vmin_quadratic_remove_null_part(q, d);
}

static size_t most_iterations(const vmin_quadratic *q)
{
    return 50 * q->base.space.size + AT_LENGTH;
}

static vmin_error solve_symmetric(vmin_quadratic *q, const double *x, const double *b, double *d,
                                  vmin_cg_outcome *outcome)
{
    vmin_error error = VMIN_OK;
    if (q->system.iterate_first && q->state == VMIN_UNFACTORISED) {
        error = iterate_plainly(q, x, b, BRIEFLY, d, outcome);
        if (error || outcome->reached || outcome->indefinite) return error;
    }
    error = vmin_quadratic_factorise(q);
    *outcome = (vmin_cg_outcome){
        .reached = true, .indefinite = q->state == VMIN_INDEFINITE, .curvature = -1};
    if (error || q->state == VMIN_INDEFINITE) return error;
    if (q->state == VMIN_DEFINITE) return vmin_factor_solve(q->factor, b, d);
    if (q->state == VMIN_SEMIDEFINITE) return solve_singular(q, x, b, d, outcome);
    if (!q->prefers_factor)
        error = iterate_plainly(q, x, b, q->factor ? AT_LENGTH : most_iterations(q), d, outcome);
    if (!q->prefers_factor && (error || outcome->reached || outcome->indefinite || !q->factor))
        return error;
    q->prefers_factor = true;
    vmin_note(q->rows.context,
              "the matrix is too large to factorise here, and was solved by preconditioned "
              "iteration. If it is singular, the minimiser need not be the one nearest the start");
    return iterate(q, b, true,
                   (vmin_cg_goal){.relative = 1e-10, .most_iterations = most_iterations(q)}, d,
                   outcome);
}

/* LSQR works on the residual, and so loses half as many digits as the normal equations. */
static vmin_error solve_least_squares(vmin_quadratic *q, const double *x, const double *b,
                                      double *d, vmin_cg_outcome *outcome)
{
    const vmin_matrix *a = &q->system.matrix;
    vmin_error error = vmin_quadratic_residual(q, x);
    *outcome = (vmin_cg_outcome){0};
    if (!error && !q->prefers_factor)
        error = vmin_lsqr(q->rows.context, a, q->residual, BRIEFLY, d, &outcome->reached);
    if (error || outcome->reached) return error;
    q->prefers_factor = true;
    error = vmin_quadratic_factorise(q);
    outcome->reached = true;
    if (error) return error;
    if (q->state == VMIN_DEFINITE) return vmin_factor_solve(q->factor, q->residual, d);
    if (q->state == VMIN_FULL_RANK)
        return iterate(q, b, true, (vmin_cg_goal){.relative = 1e-6, .most_iterations = BRIEFLY}, d,
                       outcome);
    return vmin_lsqr(q->rows.context, a, q->residual, most_iterations(q), d, &outcome->reached);
}

vmin_error vmin_quadratic_solve(vmin_problem *problem, const double *x, const double *g, double *d,
                                vmin_cg_outcome *outcome)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    double *b = NULL;
    vmin_error error = vmin_reserve(&problem->space, &b);
    if (error) return error;
    vmin_quadratic_weigh(q, g, true, b);
    vmin_zero(&problem->space, d);
    error = (q->system.least_squares ? solve_least_squares : solve_symmetric)(q, x, b, d, outcome);
    vmin_quadratic_weigh(q, d, true, d);
    vmin_free(b);
    return error;
}
