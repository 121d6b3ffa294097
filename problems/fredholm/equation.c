/* The system of an equation, and the choice of the functional that suits it. */
#include "problems/fredholm/equation.h"

#include "problems/fredholm/assembly.h"
#include "problems/fredholm/resonance.h"
#include "problems/fredholm/singularity.h"

#include <math.h>
#include <stdio.h>

/* The residual at which the first kind stops: this multiple of the noise, or with no noise this
 * share of the right-hand side. */
static const double SAFETY = 1.1, EXACT_DATA = 1e-8;

const vmin_equation *vmin_equation_of(vmin_problem *problem)
{
    return vmin_system_of(problem)->owner_data;
}

/* Fills in the weights, the right-hand side and the matrix. *norm bounds that of lambda K. */
static vmin_error discretise(const vmin_equation_definition *definition, const vmin_kernel *kernel,
                             const vmin_quadrature *rule, vmin_system *system, double *norm)
{
    const vmin_space space = {kernel->context, rule->count};
    const bool second_kind = definition->form == VMIN_SECOND_KIND;
    vmin_error error = vmin_reserve(&space, &system->root_weights);
    if (!error) error = vmin_reserve(&space, &system->rhs);
    if (!error) error = vmin_project_field(space.context, rule, &definition->rhs, system->rhs);
    if (!error)
        error = vmin_assemble_kernel(kernel, rule, second_kind ? -definition->lambda : 1,
                                     &system->matrix, norm);
    for (size_t node = 0; !error && node < rule->count; node++) {
        double x[VMIN_AXES];
        system->root_weights[node] = sqrt(vmin_quadrature_node(rule, node, x));
        system->rhs[node] *= system->root_weights[node];
        if (second_kind) system->matrix.value[node * rule->count + node] += 1;
    }
    return error;
}

static vmin_error find_resonance(const vmin_equation *equation, const vmin_kernel *kernel,
                                 vmin_system *system, vmin_resonance *found)
{
    const vmin_quadrature rule = vmin_quadrature_recut(&equation->rule, false);
    vmin_system other = {0};
    double norm = 0;
    vmin_error error = discretise(&equation->definition, kernel, &rule, &other, &norm);
    if (!error) error = vmin_find_resonance(kernel->context, system, &other, 1 + norm, found);
    vmin_matrix_release(&other.matrix);
    vmin_free(other.rhs);
    vmin_free(other.root_weights);
    return error;
}

static void report_resonance(vmin_problem *problem, double lambda, const vmin_resonance *found)
{
    vmin_context *context = problem->space.context;
    if (found->multiplicity == 0) {
        vmin_note(
            context,
            "lambda = %.12g is close to an eigenvalue, or acts so: an error in the right-hand "
            "side or the quadrature may be magnified %.2g times",
            lambda, 1 / found->gap);
        return;
    }
    char fact[VMIN_NOTE_SIZE / 2];
    snprintf(fact, sizeof fact,
             "lambda = %.12g is an eigenvalue of the kernel, of multiplicity %zu, to within the "
             "discretisation's accuracy of %.1g",
             lambda, found->multiplicity, found->accuracy);
    if (found->solvable) {
        vmin_note(context,
                  "%s. The right-hand side is compatible with it, so there are many solutions, and "
                  "this is the one nearest the start",
                  fact);
        return;
    }
    vmin_note(context, "%s", fact);
    snprintf(
        problem->doubt, sizeof problem->doubt,
        "%s, and the equation has no solution: a part of `rhs` of norm %.3g is outside the "
        "operator's range. This is the least-squares answer. Change `lambda`, or if it is only "
        "near an eigenvalue, use more cells",
        fact, found->obstruction);
}

/* *lowest is the lowest eigenvalue of a symmetric I - lambda K, and *gap the lowest singular value
 * of any. For a small kernel, bounds on them come free. */
static vmin_error survey(vmin_context *context, const vmin_matrix *a, bool symmetric, double norm,
                         double *lowest, double *gap)
{
    *lowest = *gap = 1 - norm;
    if (*gap > VMIN_NEARLY_SINGULAR) return VMIN_OK;
    const vmin_error error = symmetric ? vmin_lowest_eigenvalue(context, a, lowest) : VMIN_OK;
    *gap = *lowest;
    if (error || *gap > VMIN_NEARLY_SINGULAR) return error;
    return vmin_lowest_singular_value(context, a, gap);
}

static void note_functional(vmin_context *context, bool symmetric, bool least_squares)
{
    if (least_squares)
        vmin_note(context, "%s, so vmin minimises the squared residual, by least squares in L2",
                  symmetric ? "lambda is not below the kernel's first eigenvalue of its sign"
                            : "the kernel is not symmetric");
    else
        vmin_note(context, "the kernel is symmetric and every lambda/lambda_k is below 1, so vmin "
                           "minimises the energy (phi - lambda K phi, phi)/2 - (h, phi)");
}

static vmin_error pose_second_kind(vmin_problem *problem, const vmin_kernel *kernel, double norm)
{
    const vmin_equation *equation = vmin_equation_of(problem);
    vmin_system *system = vmin_system_of(problem);
    vmin_resonance resonance = {.gap = INFINITY};
    double lowest, gap;
    vmin_error error =
        survey(kernel->context, &system->matrix, equation->symmetric, norm, &lowest, &gap);
    if (!error && gap <= VMIN_NEARLY_SINGULAR)
        error = find_resonance(equation, kernel, system, &resonance);
    if (error) return error;
    system->least_squares = !(equation->symmetric && lowest > 0 && resonance.multiplicity == 0);
    error = vmin_system_prepare(problem);
    if (error) return error;
    note_functional(kernel->context, equation->symmetric, system->least_squares);
    if (resonance.gap <= VMIN_NEARLY_SINGULAR)
        report_resonance(problem, equation->definition.lambda, &resonance);
    return VMIN_OK;
}

/* Morozov's discrepancy principle: to fit the data better than their error is to fit the error. */
static vmin_error pose_first_kind(vmin_problem *problem, double noise)
{
    vmin_system *system = vmin_system_of(problem);
    system->least_squares = true;
    const vmin_error error = vmin_system_prepare(problem);
    if (error) return error;
    const double size = sqrt(vmin_dot(&problem->space, system->rhs, system->rhs));
    const double residual = noise > 0 ? SAFETY * noise : EXACT_DATA * size;
    problem->regularised = true;
    problem->enough = residual * residual / 2;
    snprintf(problem->doubt, sizeof problem->doubt,
             "no phi brings the residual down to %.3g, so the equation has no solution within its "
             "`noise`, and this is the least-squares answer. Give a `noise` above residual_norm",
             residual);
    vmin_note(problem->space.context,
              "the first kind is ill-posed, so vmin minimises the squared residual, by least "
              "squares in L2, only until its norm is %.3g: %g times %s",
              residual, noise > 0 ? SAFETY : EXACT_DATA,
              noise > 0 ? "the `noise`"
                        : "that of `rhs`, which is taken as exact since there is no `noise`");
    return VMIN_OK;
}

static vmin_error pose(vmin_problem *problem, vmin_equation *equation, const vmin_kernel *kernel)
{
    const vmin_equation_definition *definition = &equation->definition;
    vmin_system *system = vmin_system_of(problem);
    double norm = 0;
    size_t row, column;
    const vmin_error error = discretise(definition, kernel, &equation->rule, system, &norm);
    if (error) return error;
    system->iterate_first = true;
    if (definition->form == VMIN_FIRST_KIND) return pose_first_kind(problem, definition->noise);
    equation->symmetric = vmin_matrix_is_symmetric(&system->matrix, &row, &column);
    if (definition->form == VMIN_SECOND_KIND) return pose_second_kind(problem, kernel, norm);
    system->least_squares = !equation->symmetric;
    return vmin_system_prepare(problem);
}

static vmin_error set_start(vmin_context *context, const vmin_equation *equation, double **start)
{
    if (!equation->definition.has_start) return VMIN_OK;
    const vmin_error error = vmin_reserve(&(vmin_space){context, equation->rule.count}, start);
    if (error) return error;
    return vmin_sample_field(context, &equation->rule, &equation->definition.start, *start);
}

vmin_error vmin_equation_create(vmin_context *context, const vmin_equation_definition *definition,
                                vmin_problem **problem)
{
    vmin_error error = vmin_system_create(context, problem);
    if (error) return error;
    vmin_system *system = vmin_system_of(*problem);
    vmin_equation *equation = vmin_allocate(context, 1, sizeof *equation);
    if (!equation) return VMIN_ERROR_MEMORY;
    system->owner_data = equation;
    system->release_owner_data = vmin_free;
    equation->definition = *definition;
    equation->rule = vmin_quadrature_on(&definition->grid);

    vmin_kernel kernel;
    error = vmin_kernel_open(context, &definition->kernel, &equation->rule, &kernel);
    if (!error) error = vmin_adapt_to_diagonal(&kernel, &equation->rule);
    if (!error) error = set_start(context, equation, &system->start);
    if (!error) error = pose(*problem, equation, &kernel);
    (*problem)->compiled = kernel.program != NULL;
    (*problem)->start_given = definition->has_start;
    vmin_kernel_release(&kernel);
    return error;
}
