/* A ladder of step lengths must show a steady gap. It is then excused if it is too small to matter,
 * if it goes away beside the point, as at a kink, or if a staircase hides the missing slope. */
#include "core/theory/entry.h"

#include "core/hessian.h"
#include "core/theory/jump.h"

#include <math.h>

enum { RUNGS = 9, NEIGHBOURS = 2, NAME_SIZE = 80 };

typedef struct {
    size_t column, row;
    double step; /* of the steadiest rung */
    vmin_comparison at_step;
    bool stands;
} charge;

static double gap(const vmin_comparison *c)
{
    return vmin_comparison_gap(c);
}

static vmin_entries only(size_t index)
{
    return (vmin_entries){index, index + 1};
}

static double step_of(int rung)
{
    return pow(10, -2 - rung);
}

/* Whether a gap in a gradient moves the answer by no more than about the tolerance, or than the
 * error of good differences. The curvature is that which c shows, with the step h. */
static bool is_within_tolerance(const vmin_claim *claim, double miss, const vmin_comparison *c,
                                double h)
{
    const double shift = 4 * claim->s->options.tolerance + 1e-7;
    return claim->kind == VMIN_CLAIM_GRADIENT && fabs(miss) <= shift * c->bend / h;
}

/* The steadiest rung must disagree by far more than its doubt, and no rung that could have seen
 * the disagreement may side with the claim. */
static vmin_error climb_ladder(const vmin_claim *claim, charge *found)
{
    vmin_comparison rungs[RUNGS];
    vmin_error error = vmin_claim_compare(claim, 1e-5, rungs);
    if (error || vmin_comparison_agrees(rungs, 1e-5)) return error;
    if (is_within_tolerance(claim, gap(rungs), rungs, 1e-5)) return VMIN_OK;
    for (int k = 0; k < RUNGS && !error; k++)
        error = vmin_claim_compare(claim, step_of(k), rungs + k);
    if (error) return error;
    int best = 0;
    double least_doubt = INFINITY;
    for (int k = 1; k < RUNGS - 1; k++) {
        const vmin_comparison *c = rungs + k;
        const double doubt =
            c->noise + c->bend + fabs(gap(c) - gap(c - 1)) + fabs(gap(c) - gap(c + 1));
        if (doubt < least_doubt) least_doubt = doubt, best = k;
    }
    const double miss = fabs(gap(rungs + best));
    if (!(miss > 10 * least_doubt) || vmin_comparison_agrees(rungs + best, 1e-4)) return VMIN_OK;
    if (is_within_tolerance(claim, miss, rungs, step_of(0))) return VMIN_OK;
    for (int k = 0; k < RUNGS; k++)
        if (fabs(gap(rungs + k)) + rungs[k].noise < 0.3 * miss) return VMIN_OK;
    found->step = step_of(best);
    found->at_step = rungs[best];
    found->stands = true;
    return VMIN_OK;
}

/* An entry of F' that should be zero has no size of its own to be judged against. */
static vmin_error excuse_weak_coupling(const vmin_claim *claim, charge *c)
{
    vmin_comparison unused = {0, 0, 0, 0};
    double by_column = 0, by_row = 0;
    if (claim->kind == VMIN_CLAIM_GRADIENT) return VMIN_OK;
    vmin_error error = vmin_claim_slope(claim, claim->d, claim->d, c->step, &by_column, &unused);
    if (!error) error = vmin_claim_slope(claim, claim->w, claim->w, c->step, &by_row, &unused);
    const double diagonal = sqrt(fabs(by_column)) * sqrt(fabs(by_row));
    if (fabs(gap(&c->at_step)) <= VMIN_NEGLIGIBLE_COUPLING * diagonal) c->stands = false;
    return error;
}

/* Moves every unknown by many steps, so that the difference fits within one smooth piece. */
static vmin_error compare_beside(const vmin_claim *claim, vmin_claim *beside, uint64_t seed,
                                 charge *c)
{
    vmin_solver *s = claim->s;
    vmin_point *at = &beside->at;
    vmin_comparison there = {NAN, NAN, 0, 0};
    vmin_claim_scatter(claim, seed, (vmin_entries){0, s->space->size}, at->x);
    vmin_add(s->space, claim->at.x, 30 * c->step, at->x, at->x);
    vmin_error error = vmin_evaluate(s, at->x, &at->f, at->g);
    if (!error && isfinite(at->f.value)) {
        if (claim->kind == VMIN_CLAIM_HESSIAN) error = vmin_linearise(s, at->x);
        if (!error) error = vmin_claim_compare(beside, c->step, &there);
    }
    const double miss = gap(&c->at_step);
    c->stands = fabs(gap(&there) - miss) + there.noise + there.bend < fabs(miss) / 2;
    return error;
}

/* Where kinks meet, as in max(a, min(b, c)), f can be smooth along an axis with a slope that is
 * not that of the piece which the gradient chose. */
static vmin_error excuse_kink(const vmin_claim *claim, charge *c)
{
    vmin_solver *s = claim->s;
    vmin_claim beside = *claim;
    beside.at.x = beside.at.g = NULL;
    vmin_error error = vmin_reserve(s->space, &beside.at.x);
    if (!error) error = vmin_reserve(s->space, &beside.at.g);
    for (uint64_t k = 0; k < NEIGHBOURS && !error && c->stands; k++)
        error = compare_beside(claim, &beside, (8 + k) << 20, c);
    if (!error && claim->kind == VMIN_CLAIM_HESSIAN) error = vmin_linearise(s, claim->at.x);
    vmin_free(beside.at.x);
    vmin_free(beside.at.g);
    return error;
}

/* The ladder has vouched for ten times the step. */
static vmin_error excuse_staircase(const vmin_claim *claim, charge *c)
{
    bool jumps = false;
    const vmin_error error = vmin_find_jump(claim, 10 * c->step, gap(&c->at_step), &jumps);
    c->stands = !jumps;
    return error;
}

static vmin_error convict(const vmin_claim *claim, const charge *c)
{
    const vmin_problem *problem = claim->s->problem;
    vmin_context *context = problem->space.context;
    const char *where = claim->where;
    const char *place =
        problem->place.gradient[0] ? problem->place.gradient : problem->place.functional;
    char column[NAME_SIZE], row[NAME_SIZE];
    vmin_name_entry(problem, c->column, column, sizeof column);
    vmin_name_entry(problem, c->row, row, sizeof row);
    const double unit =
        claim->d[c->column] * (claim->kind == VMIN_CLAIM_GRADIENT ? 1 : claim->w[c->row]);
    const double found = c->at_step.found / unit + 0.0, claimed = c->at_step.claimed / unit + 0.0;
    if (claim->kind == VMIN_CLAIM_GRADIENT)
        return vmin_fail(context, VMIN_ERROR_INPUT,
                         "%sgradient%s is %.6g %s, but the functional's slope in x%s is %.6g. "
                         "Correct it, or leave `gradient` out and vmin will derive it%s",
                         place, column, claimed, where, column, found,
                         claim->s->result.iterations > 0
                             ? ". If it is only meant to be approximate, give `gradient_error`"
                             : "");
    if (claim->kind == VMIN_CLAIM_HESSIAN)
        return vmin_fail(context, VMIN_ERROR_INPUT,
                         "%shessian%s%s is %.6g %s, but the slope of gradient%s in x%s is %.6g. "
                         "Correct it, or leave the Hessian out and vmin will derive it",
                         problem->place.hessian, row, column, claimed, where, row, column, found);
    return vmin_fail(context, VMIN_ERROR_INPUT,
                     "%s`gradient` is the gradient of no functional, for its derivative is not "
                     "symmetric: %s the slope of gradient%s in x%s is %.6g, but that of gradient%s "
                     "in x%s is %.6g. To solve F(x) = 0, minimise the sum of the squares of F",
                     place, where, row, column, found, column, row, claimed);
}

vmin_error vmin_judge_entry(vmin_claim *claim, size_t column, size_t row)
{
    charge c = {.column = column, .row = row};
    vmin_claim_aim(claim, only(column), only(row));
    vmin_error error = climb_ladder(claim, &c);
    if (!error && c.stands) error = excuse_weak_coupling(claim, &c);
    if (!error && c.stands) error = excuse_kink(claim, &c);
    if (!error && c.stands) error = excuse_staircase(claim, &c);
    return !error && c.stands ? convict(claim, &c) : error;
}
