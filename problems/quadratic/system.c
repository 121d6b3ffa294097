/* A linear system as a functional: its value, its gradient and its metric. */
#include "problems/quadratic/parts.h"

#include <float.h>
#include <math.h>

vmin_error vmin_quadratic_multiply(vmin_quadratic *q, const double *in, double *out)
{
    const vmin_system *system = &q->system;
    if (system->product.apply) return system->product.apply(system->product.data, in, out);
    vmin_matrix_product(q->rows.context, &system->matrix, in, out);
    return VMIN_OK;
}

vmin_error vmin_quadratic_hessian(void *quadratic, const double *in, double *out)
{
    vmin_quadratic *q = quadratic;
    if (!q->system.least_squares) return vmin_quadratic_multiply(q, in, out);
    vmin_matrix_product(q->rows.context, &q->system.matrix, in, q->image);
    vmin_matrix_transposed_product(q->rows.context, &q->system.matrix, q->image, out);
    return VMIN_OK;
}

void vmin_quadratic_weigh(const vmin_quadratic *q, const double *in, bool divide, double *out)
{
    const double *root = q->system.root_weights;
    if (!root) vmin_copy(&q->base.space, in, out);
    for (size_t i = 0; root && i < q->base.space.size; i++)
        out[i] = divide ? in[i] / root[i] : in[i] * root[i];
}

vmin_error vmin_quadratic_residual(vmin_quadratic *q, const double *x)
{
    vmin_error error = VMIN_OK;
    vmin_quadratic_weigh(q, x, false, q->y);
    if (vmin_largest(&q->base.space, x) == 0)
        vmin_zero(&q->rows, q->residual);
    else
        error = vmin_quadratic_multiply(q, q->y, q->residual);
    vmin_add(&q->rows, q->residual, -1, q->system.rhs, q->residual);
    return error;
}

vmin_space vmin_quadratic_entries(const vmin_quadratic *q)
{
    const vmin_matrix *a = &q->system.matrix;
    return (vmin_space){q->rows.context, vmin_matrix_row_start(a, a->rows)};
}

static double norm_of(const vmin_space *space, const double *x)
{
    return sqrt(vmin_dot(space, x, x));
}

/* The largest row sum. That of a function was estimated when it was tested for symmetry. */
void vmin_quadratic_measure_norm(vmin_quadratic *q)
{
    if (q->norm > 0 || q->system.product.apply) return;
    for (size_t i = 0; i < q->base.space.size; i++) q->z[i] = 1;
    vmin_matrix_absolute_product(q->rows.context, &q->system.matrix, q->z, q->image);
    q->norm = vmin_largest(&q->rows, q->image);
}

double vmin_quadratic_rounding(vmin_quadratic *q, const double *x)
{
    vmin_quadratic_weigh(q, x, false, q->y);
    double terms = q->norm * norm_of(&q->base.space, q->y);
    if (!q->system.product.apply) {
        vmin_matrix_absolute_product(q->rows.context, &q->system.matrix, q->y, q->image);
        terms = norm_of(&q->rows, q->image);
    }
    return 4 * DBL_EPSILON * (terms + norm_of(&q->rows, q->system.rhs));
}

static vmin_error evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    const vmin_error error = vmin_quadratic_residual(q, x);
    if (error) return error;
    const double *r = q->residual, *b = q->system.rhs;
    if (q->system.least_squares) {
        f->value = vmin_dot(&q->rows, r, r) / 2;
        f->magnitude = sqrt(2 * f->value) * norm_of(&q->rows, b);
        if (g) vmin_matrix_transposed_product(q->rows.context, &q->system.matrix, r, g);
    } else {
        const double work = vmin_dot(&q->rows, b, q->y);
        f->value = (vmin_dot(&q->rows, r, q->y) - work) / 2;
        f->magnitude = fabs(work);
        if (g) vmin_copy(&q->rows, r, g);
    }
    if (g) vmin_quadratic_weigh(q, g, false, g);
    return VMIN_OK;
}

static vmin_error linearise(vmin_problem *problem, const double *x, bool *available)
{
    (void)problem, (void)x;
    *available = true;
    return VMIN_OK;
}

static vmin_error hessian_product(vmin_problem *problem, const double *h, double *out)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    vmin_quadratic_weigh(q, h, false, q->z);
    const vmin_error error = vmin_quadratic_hessian(q, q->z, out);
    vmin_quadratic_weigh(q, out, false, out);
    return error;
}

static vmin_error gradient_error(vmin_problem *problem, const double *x, double *size)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    const double *root = q->system.root_weights;
    *size = NAN;
    if (q->system.product.apply) return VMIN_OK;
    *size = vmin_quadratic_rounding(q, x);
    if (q->system.least_squares) {
        vmin_curvature bounds;
        const vmin_error error = vmin_quadratic_curvature(problem, x, 0, true, &bounds);
        if (error) return error;
        *size *= 2 * sqrt(q->curvature.M);
    }
    if (root && !q->in_l2) *size *= vmin_largest(&problem->space, root);
    return VMIN_OK;
}

static vmin_error start(vmin_problem *problem, double *x)
{
    const double *given = vmin_system_of(problem)->start;
    if (given)
        vmin_copy(&problem->space, given, x);
    else
        vmin_zero(&problem->space, x);
    return VMIN_OK;
}

static void destroy(vmin_problem *problem)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    vmin_system *system = &q->system;
    if (system->release_owner_data) system->release_owner_data(system->owner_data);
    vmin_matrix_release(&system->matrix);
    vmin_factor_destroy(q->factor);
    vmin_cg_release(&q->cg);
    void *const blocks[] = {
        system->rhs, system->start, system->root_weights, q->y, q->z, q->residual, q->image, q};
    for (size_t k = 0; k < sizeof blocks / sizeof *blocks; k++) vmin_free(blocks[k]);
}

static vmin_error choose_metric(vmin_problem *problem, vmin_metric metric)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    q->in_l2 = metric == VMIN_METRIC_L2;
    if (metric == VMIN_METRIC_EUCLIDEAN || metric == problem->default_metric) return VMIN_OK;
    return vmin_fail(
        problem->space.context, VMIN_ERROR_INPUT,
        "the `metric` %s does not suit this problem. It can be %seuclidean, a matrix or a function",
        q->in_l2 ? "l2" : "h1", q->system.root_weights ? "l2, " : "");
}

static void apply_weights(const vmin_problem *problem, const double *in, bool divide, double *out)
{
    const vmin_quadratic *q = (const vmin_quadratic *)problem;
    vmin_copy(&problem->space, in, out);
    for (int k = 0; k < 2 && q->in_l2; k++) vmin_quadratic_weigh(q, out, divide, out);
}

static vmin_error metric_product(vmin_problem *problem, const double *h, double *out)
{
    apply_weights(problem, h, false, out);
    return VMIN_OK;
}

static vmin_error metric_inverse(vmin_problem *problem, const double *g, double *out)
{
    apply_weights(problem, g, true, out);
    return VMIN_OK;
}

static double squared_norm(vmin_problem *problem, const double *x)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    if (q->in_l2) vmin_quadratic_weigh(q, x, false, q->z);
    return q->in_l2 ? vmin_dot(&problem->space, q->z, q->z) : vmin_dot(&problem->space, x, x);
}

vmin_error vmin_system_create(vmin_context *context, vmin_problem **problem)
{
    static const vmin_metric_operations metric = {choose_metric, metric_product, squared_norm,
                                                  metric_inverse, 0};
    static const vmin_operations operations = {.destroy = destroy,
                                               .start = start,
                                               .evaluate = evaluate,
                                               .linearise = linearise,
                                               .hessian_product = hessian_product,
                                               .precondition = vmin_quadratic_precondition,
                                               .solve = vmin_quadratic_solve,
                                               .curvature = vmin_quadratic_curvature,
                                               .gradient_error = gradient_error,
                                               .metric = &metric,
                                               .proof = &vmin_quadratic_proof};
    vmin_quadratic *q = vmin_allocate(context, 1, sizeof *q);
    if (!q) return VMIN_ERROR_MEMORY;
    q->base.operations = &operations;
    q->base.space.context = context;
    *problem = &q->base;
    return VMIN_OK;
}

vmin_system *vmin_system_of(vmin_problem *problem)
{
    return &((vmin_quadratic *)problem)->system;
}

/* Where the squares of the matrix's products are lost, zero passes for the answer. */
static vmin_error check_scale(const vmin_quadratic *q, double size)
{
    if (size == 0 || isnormal(size * size)) return VMIN_OK;
    return vmin_fail(q->rows.context, VMIN_ERROR_INPUT,
                     "%sthe matrix has a size of %.2g, whose square would %s. Use other units, in "
                     "which it lies between 1e-150 and 1e150",
                     q->base.place.hessian, size, size < 1 ? "underflow" : "overflow");
}

/* (Au, v) = (u, Av) for random u and v only if A is symmetric. */
static vmin_error test_function(vmin_quadratic *q)
{
    const vmin_space *space = &q->rows;
    uint64_t seed = 8;
    vmin_randomise(space, &seed, q->y);
    vmin_randomise(space, &seed, q->z);
    vmin_error error = vmin_quadratic_multiply(q, q->y, q->residual);
    if (!error) error = vmin_quadratic_multiply(q, q->z, q->image);
    if (!error) error = check_scale(q, vmin_largest(space, q->residual));
    if (error) return error;
    const double one = vmin_dot(space, q->residual, q->z), other = vmin_dot(space, q->image, q->y);
    const double size = fmax(norm_of(space, q->residual), norm_of(space, q->image));
    q->norm = 2 * size / norm_of(space, q->y);
    if (fabs(one - other) <= 1e-9 * size) return VMIN_OK;
    return vmin_fail(
        space->context, VMIN_ERROR_INPUT,
        "%s`operator` must be linear and symmetric (Hermitian, if complex), but for two "
        "random vectors (Au, v) is %.10g and (u, Av) is %.10g. vmin.linear takes any matrix",
        q->base.place.hessian, one, other);
}

vmin_error vmin_system_prepare(vmin_problem *problem)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    const vmin_system *system = &q->system;
    problem->space.size = problem->unknowns = system->matrix.columns;
    problem->default_metric = system->root_weights ? VMIN_METRIC_L2 : VMIN_METRIC_EUCLIDEAN;
    problem->has_value = problem->is_field = problem->is_quadratic = true;
    problem->start_given = system->start != NULL;
    problem->compiled = !system->product.apply;
    problem->derivatives = VMIN_AUTOMATIC;
    q->rows = (vmin_space){problem->space.context, system->matrix.rows};
    vmin_error error = vmin_reserve(&problem->space, &q->y);
    if (!error) error = vmin_reserve(&problem->space, &q->z);
    if (!error) error = vmin_reserve(&q->rows, &q->residual);
    if (!error) error = vmin_reserve(&q->rows, &q->image);
    if (error) return error;
    if (system->product.apply) return test_function(q);
    /* A kernel's assembly has refused squares that overflow, and one that underflows stalls. */
    if (!system->least_squares || system->root_weights) return VMIN_OK;
    const vmin_space entries = vmin_quadratic_entries(q);
    return check_scale(q, vmin_largest(&entries, system->matrix.value));
}

vmin_error vmin_system_residual_norm(vmin_problem *problem, const double *x, double *norm)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    const vmin_error error = vmin_quadratic_residual(q, x);
    *norm = norm_of(&q->rows, q->residual);
    return error;
}
