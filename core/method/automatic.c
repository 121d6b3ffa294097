#include "core/method/automatic.h"

#include "core/method/method.h"

#include <math.h>

/* Above this many unknowns, differencing a Hessian costs more than L-BFGS's extra steps. */
enum { MANY = 200 };

/* Lengths of a turn, in steps: of L-BFGS, of Newton within a fit, and the least of the first. */
enum { LBFGS_TURN = 400, NEWTON_TURN = 12, FIRST_WAIT = 8 };

static void adopt(vmin_solver *s, const vmin_method *method)
{
    if (s->memory) s->method->release(s->memory);
    s->memory = NULL;
    s->method = method;
    if (!s->turn.given_search)
        s->options.line_search =
            (int)(s->problem->is_quadratic ? VMIN_SEARCH_EXACT : method->search);
    s->result.method = method->name;
    s->result.line_search = method->search ? vmin_search_name(s->options.line_search) : "none";
    s->turn.began = s->result.iterations;
    s->best_gradient = s->confirm_below = INFINITY;
    s->idle_steps = s->turn.hampered = 0;
    s->gamma = 0;
}

static bool is_fit(const vmin_solver *s)
{
    return s->problem->operations->residuals && !s->problem->is_quadratic && !s->turn.given_search;
}

static const vmin_method *first_method(const vmin_solver *s)
{
    const vmin_problem *problem = s->problem;
    const bool has_hessian = problem->hessian_given || problem->derivatives == VMIN_AUTOMATIC;
    /* Conjugate gradients regularise: they reach the stiff directions first. */
    if (problem->regularised) return &vmin_conjugate;
    if (is_fit(s)) return &vmin_gauss_newton;
    return !problem->is_field && !has_hessian && s->space->size > MANY ? &vmin_lbfgs : &vmin_newton;
}

void vmin_choose_method(vmin_solver *s)
{
    const bool is_named = s->options.method != 0;
    s->turn.given_search = s->options.line_search != 0;
    s->turn.wait = FIRST_WAIT;
    s->turn.stuck_at = NAN;
    adopt(s, is_named ? vmin_method_at(s->options.method) : first_method(s));
    if (!isnan(s->options.max_iterations)) return;
    const bool regularising = s->problem->regularised && s->method == &vmin_conjugate;
    s->options.max_iterations =
        regularising ? 3000 : vmin_method_at(s->options.method)->most_iterations;
}

static void change(vmin_solver *s, const vmin_method *method, const char *why)
{
    vmin_note(s->space->context, "`auto` changed from %s to %s, as it %s", s->method->name,
              method->name, why);
    adopt(s, method);
}

/* Where the residuals stay large, the curvature that Gauss and Newton leave out matters: f has
 * nearly settled, and |F| shrinks only slowly. */
static bool is_creeping(const vmin_solver *s)
{
    const vmin_record *now = s->result.history + s->result.iterations;
    return now[-4].value - now->value < 1e-3 * now->value &&
           now[-1].gradient_norm > 0.02 * now[-4].gradient_norm;
}

/* Bounds can cut short step after step of Newton's, where F' is nearly singular. In a narrow valley
 * that curves, they are all short. */
static bool is_labouring(vmin_solver *s, size_t steps)
{
    const bool is_short = s->result.history[s->result.iterations].step < 0.25 || s->newton.modified;
    s->turn.hampered = is_short ? s->turn.hampered + 1 : s->turn.hampered / 2;
    if (s->problem->is_field) return false;
    return s->held ? s->turn.hampered >= s->turn.wait : steps >= 100 * s->turn.wait;
}

void vmin_review_method(vmin_solver *s)
{
    const size_t steps = s->result.iterations - s->turn.began;
    if (s->options.method != 0) return;
    if (s->method == &vmin_gauss_newton && steps >= s->turn.wait && is_creeping(s)) {
        s->turn.wait *= 2;
        change(s, &vmin_newton, "had become slow");
    } else if (s->method == &vmin_newton && is_fit(s) && steps >= NEWTON_TURN + s->turn.wait / 4) {
        change(s, &vmin_gauss_newton, "had become slow");
    } else if (s->method == &vmin_newton && !is_fit(s) && is_labouring(s, steps)) {
        s->turn.wait *= 2;
        change(s, &vmin_lbfgs, "had become slow");
    } else if (s->method == &vmin_lbfgs && steps >= LBFGS_TURN) {
        change(s, &vmin_newton, "had become slow");
    }
}

bool vmin_change_method(vmin_solver *s)
{
    const double value = s->here.f.value, before = s->turn.stuck_at;
    if (s->options.method != 0 || s->problem->is_field) return false;
    /* A second change must have been earned by the first. */
    if (!isnan(before) && !(before - value > 1e-3 * fmax(fabs(value), 1e-6 * s->decrease)))
        return false;
    s->turn.stuck_at = value;
    const vmin_method *other = is_fit(s) ? &vmin_gauss_newton : &vmin_lbfgs;
    change(s, s->method == &vmin_newton ? other : &vmin_newton, "was stuck");
    return true;
}
