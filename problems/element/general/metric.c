/* The inner products on a mesh, and the harmonic extension. They act on each component alone. */
#include "problems/element/general/general.h"

#include "core/linalg/rows.h"

/* The extension is found nearly to rounding, or on more nodes than this, to six digits. */
enum { CHEAP_EXTENSION = 20000 };

/* In a tiny cell the integral of u^2 is lost in the rounding of the slope form, which is singular.
 * So on the diagonal it is at least this share of that. */
static const double LEAST_SIZE = 64 * DBL_EPSILON;

/* A metric for one component. */
typedef struct {
    vmin_general *general;
    vmin_support *support;
    vmin_form_kind kind;
} scalar_metric;

static bool adds_size(const scalar_metric *t)
{
    return t->kind == VMIN_SLOPE_FORM && t->support->floats;
}

static vmin_error add_floating_sizes(vmin_general *general, vmin_support *support)
{
    vmin_blocks *sum = &support->metrics[VMIN_SLOPE_FORM].matrix;
    vmin_error error = vmin_general_form_matrix(general, VMIN_SIZE_FORM);
    if (!error) error = vmin_general_matrix(general, 1, sum);
    const double *slopes = general->forms[VMIN_SLOPE_FORM].matrix.value;
    const double *sizes = general->forms[VMIN_SIZE_FORM].matrix.value;
    const double raise = general->nodes->element == VMIN_HERMITE ? 0 : LEAST_SIZE;
    for (size_t row = 0; !error && row < sum->nodes; row++)
        for (size_t n = sum->row_start[row]; n < sum->row_start[row + 1]; n++) {
            const double least = sum->column[n] == row ? raise * slopes[n] : -INFINITY;
            sum->value[n] = slopes[n] + (support->floats[row] ? fmax(sizes[n], least) : 0);
        }
    return error;
}

static vmin_error assemble(const scalar_metric *t)
{
    vmin_blocks *matrix = &t->support->metrics[t->kind].matrix;
    if (matrix->value) return VMIN_OK;
    const vmin_error error = vmin_general_form_matrix(t->general, t->kind);
    if (error || adds_size(t)) return error ? error : add_floating_sizes(t->general, t->support);
    *matrix = t->general->forms[t->kind].matrix;
    return VMIN_OK;
}

/* A beam's matrix would lose twice as many digits as its quadrature does. */
static vmin_error multiply_beam(const scalar_metric *t, const double *in, double *out)
{
    const vmin_form *forms = t->general->forms;
    vmin_value unused = {0, 0};
    vmin_row_fill(t->general->nodes->count, 0, out);
    vmin_error error = vmin_add_integral(&forms[t->kind].sampler, in, &unused, out);
    if (!error && adds_size(t))
        error = vmin_add_integral(&forms[VMIN_SIZE_FORM].sampler, in, &unused, out);
    for (size_t node = 0; node < t->general->nodes->count; node++)
        if (t->support->fixed[node]) out[node] = 0;
    return error;
}

static vmin_error multiply(void *data, const double *in, double *out)
{
    const scalar_metric *t = data;
    const vmin_error error = assemble(t);
    if (error) return error;
    if (t->general->nodes->element == VMIN_HERMITE) return multiply_beam(t, in, out);
    vmin_blocks_product(t->general->problem.space.context, &t->support->metrics[t->kind].matrix,
                        t->support->fixed, in, out);
    return VMIN_OK;
}

static vmin_error refuse_cells(const vmin_general *general)
{
    return vmin_fail(general->problem.space.context, VMIN_ERROR_INPUT,
                     "the cells of `domain` are too small, too large or too flat to compute with: "
                     "change its units, or its cells");
}

static vmin_error run_cycle(void *data, const double *in, double *out)
{
    const scalar_metric *t = data;
    vmin_block_system *system = &t->support->metrics[t->kind];
    if (system->hierarchy) return vmin_hierarchy_cycle(system->hierarchy, in, out);
    bool definite = false;
    vmin_error error = assemble(t);
    if (!error) error = vmin_block_system_update(t->general, system, t->support->fixed, &definite);
    if (!error && definite) return vmin_hierarchy_cycle(system->hierarchy, in, out);
    vmin_hierarchy_destroy(system->hierarchy);
    system->hierarchy = NULL;
    return error ? error : refuse_cells(t->general);
}

static const double *take_part(const vmin_general *general, const double *x, size_t component)
{
    for (size_t node = 0; node < general->nodes->count; node++)
        general->part[node] = x[node * general->width + component];
    return general->part;
}

static vmin_error by_component(vmin_general *general, vmin_form_kind kind,
                               vmin_error (*apply)(void *, const double *, double *),
                               const double *in, double *out)
{
    vmin_error error = vmin_general_find_supports(general);
    for (size_t c = 0; !error && c < general->width; c++) {
        scalar_metric t = {general, general->support_of[c], kind};
        if (general->width == 1) return apply(&t, in, out);
        error = apply(&t, take_part(general, in, c), general->image);
        for (size_t node = 0; node < general->nodes->count; node++)
            out[node * general->width + c] = general->image[node];
    }
    return error;
}

vmin_error vmin_general_weigh(vmin_general *general, vmin_form_kind kind, const double *h,
                              double *out)
{
    return by_component(general, kind, multiply, h, out);
}

static vmin_error choose(vmin_problem *problem, vmin_metric metric)
{
    vmin_general *general = (vmin_general *)problem;
    general->metric = metric;
    general->is_bounded = false;
    return VMIN_OK;
}

static vmin_form_kind chosen_form(const vmin_general *general)
{
    return general->metric == VMIN_METRIC_H1 ? VMIN_SLOPE_FORM : VMIN_SIZE_FORM;
}

static bool is_euclidean(const vmin_general *general)
{
    return general->metric != VMIN_METRIC_H1 && general->metric != VMIN_METRIC_L2;
}

static vmin_error apply_chosen(vmin_problem *problem,
                               vmin_error (*apply)(void *, const double *, double *),
                               const double *in, double *out)
{
    vmin_general *general = (vmin_general *)problem;
    if (!is_euclidean(general)) return by_component(general, chosen_form(general), apply, in, out);
    vmin_copy(&problem->space, in, out);
    vmin_general_fix(problem, true, out);
    return VMIN_OK;
}

static vmin_error product(vmin_problem *problem, const double *h, double *out)
{
    return apply_chosen(problem, multiply, h, out);
}

static vmin_error cycle(vmin_problem *problem, const double *g, double *out)
{
    return apply_chosen(problem, run_cycle, g, out);
}

/* The rows of the slope form add up to zero, so differences give it, whatever constant x holds. */
static double sum_form(const vmin_blocks *a, bool by_differences, const bool *rows, const double *x)
{
    double sum = 0;
    for (size_t row = 0; row < a->nodes; row++) {
        if (rows && !rows[row]) continue;
        const double origin = by_differences ? x[row] : 0;
        double own = 0;
        for (size_t n = a->row_start[row]; n < a->row_start[row + 1]; n++) {
            const double other = x[a->column[n]] - origin;
            own += a->value[n] * other * (by_differences ? -other / 2 : x[row]);
        }
        sum += own;
    }
    return fmax(sum, 0);
}

static double squared_form(const scalar_metric *t, vmin_form_kind kind, const double *x)
{
    const vmin_form *form = &t->general->forms[kind];
    vmin_value half = {0, 0};
    if (t->general->nodes->element != VMIN_HERMITE)
        return sum_form(&form->matrix, kind == VMIN_SLOPE_FORM,
                        kind == t->kind ? NULL : t->support->floats, x);
    return vmin_add_integral(&form->sampler, x, &half, NULL) ? NAN : 2 * half.value;
}

/* NaN if memory runs out, which the next product reports. */
static double squared_norm(vmin_problem *problem, const double *x)
{
    vmin_general *general = (vmin_general *)problem;
    if (is_euclidean(general)) return vmin_dot(&problem->space, x, x);
    if (vmin_general_find_supports(general)) return NAN;
    double sum = 0;
    for (size_t c = 0; c < general->width; c++) {
        const scalar_metric t = {general, general->support_of[c], chosen_form(general)};
        const double *part = general->width == 1 ? x : take_part(general, x, c);
        if (assemble(&t)) return NAN;
        sum += squared_form(&t, t.kind, part);
        if (adds_size(&t)) sum += squared_form(&t, VMIN_SIZE_FORM, part);
    }
    return sum;
}

const vmin_metric_operations vmin_general_metric = {
    .choose = choose, .product = product, .squared_norm = squared_norm, .cycle = cycle};

vmin_error vmin_support_solve(vmin_general *general, vmin_support *support, const double *b,
                              double accuracy, double *x)
{
    const vmin_cg_goal goal = {.relative = accuracy, .most_iterations = 100, .predict = true};
    scalar_metric t = {general, support, VMIN_SLOPE_FORM};
    vmin_cg_work work = {0};
    vmin_cg_outcome outcome;
    const vmin_error error =
        vmin_cg(&(vmin_space){general->problem.space.context, general->nodes->count},
                (vmin_operator){multiply, &t}, &(vmin_operator){run_cycle, &t}, b, goal, &work, x,
                &outcome);
    vmin_cg_release(&work);
    return error;
}

vmin_error vmin_support_force(vmin_general *general, vmin_support *support, size_t component,
                              const double *x)
{
    scalar_metric t = {general, support, VMIN_SLOPE_FORM};
    return multiply(&t, take_part(general, x, component), general->image);
}

vmin_error vmin_support_extend(vmin_general *general, vmin_support *support, size_t component,
                               double *x)
{
    const size_t count = general->nodes->count;
    vmin_error error = vmin_support_force(general, support, component, x);
    if (!error)
        error = vmin_support_solve(general, support, general->image,
                                   count <= CHEAP_EXTENSION ? 1e-14 : 1e-6, general->part);
    for (size_t node = 0; !error && node < count; node++)
        x[node * general->width + component] -= general->part[node];
    return error;
}
