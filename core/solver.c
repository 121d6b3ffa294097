#include "core/solver.h"

#include "core/alarm.h"
#include "core/bounds.h"
#include "core/method/automatic.h"
#include "core/method/method.h"
#include "core/newton/system.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

static vmin_error choose_metric(vmin_solver *s)
{
    vmin_problem *problem = s->problem;
    const vmin_metric_operations *own = problem->operations->metric;
    vmin_metric metric = (vmin_metric)s->options.metric;
    if (metric == VMIN_METRIC_DEFAULT) metric = problem->default_metric;
    s->result.metric = metric;
    if (own)
        return own->choose(problem, metric == VMIN_METRIC_GIVEN ? problem->default_metric : metric);
    if (metric == VMIN_METRIC_EUCLIDEAN || metric == VMIN_METRIC_GIVEN) return VMIN_OK;
    return vmin_fail(s->space->context, VMIN_ERROR_INPUT,
                     "the `metric` %s is for integrals. A vector can be measured in the euclidean "
                     "metric, or in that of a matrix or a function",
                     vmin_metric_name((int)metric));
}

static vmin_error create(vmin_problem *problem, const vmin_options *options, vmin_solver **solver)
{
    vmin_solver *s = *solver = vmin_allocate(problem->space.context, 1, sizeof *s);
    if (!s) return VMIN_ERROR_MEMORY;
    s->problem = problem;
    s->space = &problem->space;
    s->options = *options;
    vmin_choose_method(s);
    if (options->line_search && !s->method->search)
        vmin_note(s->space->context,
                  "the method `%s` has no line search, so `line_search` is not used",
                  s->method->name);
    s->result.discretization_error = s->coarse.change = NAN;
    s->best_gradient = s->confirm_below = INFINITY;
    s->history_room = 2;
    s->result.history = vmin_allocate(s->space->context, s->history_room, sizeof(vmin_record));
    if (!s->result.history) return VMIN_ERROR_MEMORY;
    s->result.history[0] = (vmin_record){NAN, NAN, 0, NAN};

    vmin_error error = vmin_reserve(s->space, &s->here.x);
    if (!error) error = vmin_reserve(s->space, &s->here.g);
    if (!error) error = vmin_reserve(s->space, &s->trial.x);
    if (!error) error = vmin_reserve(s->space, &s->trial.g);
    if (!error) error = vmin_reserve(s->space, &s->direction);
    return error ? error : vmin_bounds_create(s);
}

vmin_error vmin_create(vmin_problem *problem, const vmin_options *options, vmin_solver **solver)
{
    vmin_context *context = problem->space.context;
    vmin_limit_time(&context->alarm, context->started, options->max_seconds);
    const vmin_error error = create(problem, options, solver);
    if (!error && problem->regularised && !(*solver)->method->follows_gradient)
        return vmin_fail(problem->space.context, VMIN_ERROR_INPUT,
                         "the `method` %s would go straight to the minimiser, and so fit the "
                         "noise. Use `cg` or `steepest`, which stop in time",
                         (*solver)->method->name);
    return error ? error : choose_metric(*solver);
}

vmin_error vmin_create_coarse(const vmin_solver *fine, vmin_problem *problem, vmin_solver **solver)
{
    vmin_options options = vmin_default_options();
    options.tolerance = fine->options.tolerance;
    options.max_iterations = 200;
    options.check = VMIN_CHECK_OFF;
    const vmin_error error = create(problem, &options, solver);
    if (error) return error;
    const bool given = fine->result.metric == VMIN_METRIC_GIVEN;
    (*solver)->result.metric = given ? problem->default_metric : fine->result.metric;
    (*solver)->is_coarse = true;
    return VMIN_OK;
}

void vmin_destroy(vmin_solver *s)
{
    if (!s) return;
    const vmin_hessian *h = &s->hessian;
    const vmin_monotonicity *found = &s->result.monotonicity;
    void *const blocks[] = {s->here.x,
                            s->here.g,
                            s->trial.x,
                            s->trial.g,
                            s->least,
                            s->spare,
                            s->direction,
                            s->result.history,
                            s->coarse.x,
                            found->witness.x,
                            found->witness.direction,
                            h->matrix,
                            h->factor,
                            h->point,
                            h->gradient,
                            h->centre,
                            s->origin,
                            s->conjugate.d,
                            s->conjugate.g,
                            h->part};
    for (size_t k = 0; k < sizeof blocks / sizeof *blocks; k++) vmin_free(blocks[k]);
    if (s->memory) s->method->release(s->memory);
    vmin_free(s->growth);
    vmin_newton_release(&s->newton);
    vmin_bounds_release(s);
    vmin_cg_release(&s->cg);
    vmin_free(s);
}

vmin_error vmin_evaluate_unvetted(vmin_solver *s, const double *x, vmin_value *f, double *g)
{
    *f = (vmin_value){NAN, 0};
    if (!vmin_is_feasible(s->problem, x)) return VMIN_OK;
    s->result.evaluations.functional += s->problem->has_value;
    s->result.evaluations.gradient += g != NULL;
    f->value = 0;
    vmin_error error = s->problem->operations->evaluate(s->problem, x, f, g);
    if (!error) error = vmin_poll(s->space->context);
    if (error) f->value = NAN;
    return error;
}

static void vet_gradient(const vmin_solver *s, const double *x, vmin_value *f, double *g)
{
    if (!g || !isfinite(f->value) || isfinite(vmin_largest(s->space, g))) return;
    vmin_tame_gradient(s->problem, x, g);
    if (!isfinite(vmin_largest(s->space, g))) f->value = NAN;
}

vmin_error vmin_evaluate(vmin_solver *s, const double *x, vmin_value *f, double *g)
{
    const vmin_error error = vmin_evaluate_unvetted(s, x, f, g);
    vet_gradient(s, x, f, g);
    return error;
}

static void place_trial(vmin_solver *s, const double *d, double step)
{
    vmin_add(s->space, s->here.x, step, d, s->trial.x);
    s->bounds.bent = vmin_project(s->problem, s->trial.x);
}

vmin_error vmin_try(vmin_solver *s, const double *d, double step)
{
    place_trial(s, d, step);
    return vmin_evaluate(s, s->trial.x, &s->trial.f, s->trial.g);
}

/* A finite slope that counts every entry of g vouches for them all. */
vmin_error vmin_try_for_slope(vmin_solver *s, const double *d, double step, double *slope)
{
    place_trial(s, d, step);
    const vmin_error error = vmin_evaluate_unvetted(s, s->trial.x, &s->trial.f, s->trial.g);
    *slope =
        isfinite(s->trial.f.value) && !s->bounds.bent ? vmin_dot(s->space, s->trial.g, d) : NAN;
    if (isfinite(*slope)) return error;
    vet_gradient(s, s->trial.x, &s->trial.f, s->trial.g);
    *slope = isfinite(s->trial.f.value) ? vmin_path_slope(s, d, step) : NAN;
    return error;
}

vmin_error vmin_forgive(vmin_solver *s, vmin_error error)
{
    if (error != VMIN_ERROR_CALLBACK) return error;
    const vmin_error again = vmin_evaluate(s, s->trial.x, &s->trial.f, s->trial.g);
    if (again != VMIN_ERROR_CALLBACK) return again ? again : error;
    error = vmin_evaluate(s, s->here.x, &s->trial.f, s->trial.g);
    s->trial.f.value = NAN;
    return error;
}

void vmin_move_to_trial(vmin_solver *s)
{
    const vmin_point old = s->here;
    s->here = s->trial;
    s->trial = old;
    s->hessian.is_here = s->newton.known = s->noise.known = s->noise.measured = false;
    s->assessed = s->surveyed = false;
    /* Noise that was measured where f was large says little once f is small. */
    if (fabs(s->here.f.value) < fabs(old.f.value) / 2) s->noise.value = 0;
    vmin_find_held(s);
}

vmin_cg_work vmin_idle_vectors(const vmin_solver *s)
{
    return (vmin_cg_work){.residual = s->direction, .direction = s->trial.x, .image = s->trial.g};
}

double vmin_own_norm(const vmin_solver *s, const double *x)
{
    const vmin_metric_operations *own = s->problem->operations->metric;
    return sqrt(own ? own->squared_norm(s->problem, x) : vmin_dot(s->space, x, x));
}

double vmin_field_scale(const vmin_solver *s)
{
    if (s->least_norm > 0) return fmax(s->norm, s->least_norm);
    return s->largest_norm > 0 ? fmax(s->norm, fmin(1, s->largest_norm)) : 1;
}

double vmin_relative_size(const vmin_solver *s, const double *d)
{
    if (s->least) return vmin_largest_ratio(s->space, d, s->here.x, 1, s->least);
    return vmin_own_norm(s, d) / vmin_field_scale(s);
}

double vmin_least_relative_size(const vmin_solver *s, const double *d)
{
    enum { GLANCE = 1024 };
    if (!s->least || s->space->size <= GLANCE) return 0;
    return vmin_largest_ratio(&(vmin_space){s->space->context, GLANCE}, d, s->here.x, 1, s->least);
}

double vmin_resolution(const vmin_solver *s, const double *d)
{
    const double *x = s->here.x;
    if (s->least) return DBL_EPSILON / vmin_largest_ratio(s->space, d, x, 1e-100, s->least);
    return DBL_EPSILON * vmin_largest(s->space, x) / vmin_largest(s->space, d);
}

double vmin_value_noise(const vmin_solver *s)
{
    const double size = fmax(fabs(s->here.f.value), s->here.f.magnitude);
    return fmax(isfinite(size) ? 8 * DBL_EPSILON * size : 0, s->noise.value);
}

void vmin_random_direction(const vmin_solver *s, uint64_t *seed, double *d)
{
    vmin_randomise(s->space, seed, d);
    if (s->problem->operations->fix) s->problem->operations->fix(s->problem, true, d);
    vmin_mask(s->space, s->hessian.omitted, d);
}

void vmin_name_entry(const vmin_problem *problem, size_t index, char *text, size_t size)
{
    if (problem->operations->name_entry)
        problem->operations->name_entry(problem, index, text, size);
    else
        snprintf(text, size, "[%zu]", index + 1);
}

void vmin_finish(vmin_solver *s, vmin_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(s->result.message, sizeof s->result.message, format, arguments);
    va_end(arguments);
    s->result.status = status;
}

bool vmin_is_running(const vmin_solver *s)
{
    return s->result.status == VMIN_RUNNING;
}

const char *vmin_status_name(vmin_status status)
{
    static const char *const names[] = {"running",    "converged",    "stalled",
                                        "unbounded",  "not_monotone", "iteration_limit",
                                        "time_limit", "stopped",      "interrupted"};
    return names[status];
}
