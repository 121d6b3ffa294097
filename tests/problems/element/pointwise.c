/* The estimated and the proved bounds, against the quantities that they bound. */
#include "tests/problems/element/fixture.h"

#include "problems/element/eigenvalues.h"
#include "problems/element/terms.h"

static const shape SHAPES[] = {{{30}, ALL_SIDES, {0}},
                               {{25}, LEFT_SIDE, {2}},
                               {{20}, NO_SIDES, {0.5}},
                               {{9, 7}, ALL_SIDES, {1, 2}},
                               {{6, 8}, 8, {0}},
                               {{5, 4}, NO_SIDES, {0}},
                               {{4, 5, 3}, ALL_SIDES, {0}},
                               {{3, 3, 4}, 18, {1, 0.5, 1}}};

static void invert_metric(fixture *f, const double *g, double *out)
{
    solve(f, (vmin_operator){apply_metric, f}, (vmin_operator){apply_cycle, f}, g, out);
}

static double norm(fixture *f, const double *h)
{
    return sqrt(f->operations->metric->squared_norm(f->problem, h));
}

/* The extreme eigenvalue of T^-1 H at the point last linearised: by the power method, or for the
 * lowest by inverse iteration. */
static double extreme_eigenvalue(fixture *f, bool lowest)
{
    double *v = f->vectors[0], *image = f->vectors[1];
    random_direction(f, v);
    for (int step = 0; step < 200; step++) {
        (lowest ? apply_metric : apply_hessian)(f, v, image);
        if (lowest)
            solve(f, (vmin_operator){apply_hessian, f}, (vmin_operator){apply_preconditioner, f},
                  image, v);
        else
            invert_metric(f, image, v);
        vmin_scale(f->space, 1 / norm(f, v), v, v);
    }
    apply_hessian(f, v, image);
    return vmin_dot(f->space, v, image);
}

static void each_shape_and_metric(formula *integrand, double parameter,
                                  void (*test)(fixture *, vmin_metric))
{
    for (size_t n = 0; n < COUNT(SHAPES); n++)
        for (int metric = VMIN_METRIC_EUCLIDEAN; metric <= VMIN_METRIC_H1; metric++) {
            fixture f;
            open_fixture(&f, SHAPES[n], integrand, parameter, 1);
            CU_ASSERT(!f.operations->metric->choose(f.problem, (vmin_metric)metric));
            test(&f, (vmin_metric)metric);
            close_fixture(&f);
        }
}

static void compare_with_spectrum(fixture *f, vmin_metric metric)
{
    const double radius =
        0.02 / vmin_find_inequalities(vmin_integral_grid(f->problem), metric).du_reach;
    const double slack = metric == VMIN_METRIC_H1 ? 3 : 100;
    vmin_curvature found[2];
    CU_ASSERT(!f->operations->curvature(f->problem, f->x, radius, false, &found[0]));
    CU_ASSERT(!f->operations->proof->curvature(f->problem, f->x, radius, &found[1]));
    double *away = f->vectors[2];
    random_direction(f, away);
    vmin_add(f->space, f->x, radius / norm(f, away), away, f->x);
    linearise_at(f, f->x);
    const double m = extreme_eigenvalue(f, true), M = extreme_eigenvalue(f, false);
    for (int n = 0; n < 2; n++) {
        CU_ASSERT(!found[n].obstacle[0]);
        ASSERT_WITHIN(found[n].m, m / slack, m);
        ASSERT_WITHIN(found[n].M, M, M * slack);
    }
}

static void the_pointwise_bounds_enclose_the_spectrum(void)
{
    each_shape_and_metric(coupled, 1, compare_with_spectrum);
    each_shape_and_metric(coupled, 1e-30, compare_with_spectrum);
    each_shape_and_metric(reaction, 3, compare_with_spectrum);
}

/* Bounds from the cells of a mesh are safe, and in the metric h1 sharp too. */
static void compare_on_mesh(fixture *f, vmin_metric metric)
{
    vmin_terms *terms = vmin_terms_of(f->problem);
    vmin_curvature found[2];
    double *unit = f->vectors[2], *column = f->vectors[3];
    CU_ASSERT(!f->operations->curvature(f->problem, f->x, 1e-9, false, &found[0]));
    found[1] = found[0];
    CU_ASSERT(!f->operations->proof->curvature(f->problem, f->x, 1e-9, &found[1]));
    linearise_at(f, f->x);
    const double m = extreme_eigenvalue(f, true), M = extreme_eigenvalue(f, false);
    const double slack = metric == VMIN_METRIC_H1 ? 3 : 1000;
    ASSERT_WITHIN(found[0].m, m / slack, m);
    ASSERT_WITHIN(found[0].M, M, M * slack);
    CU_ASSERT(found[1].m <= m && found[1].M >= M && isfinite(found[1].M));
    for (size_t node = 0; node < f->space->size; node++) {
        vmin_zero(f->space, unit);
        unit[node] = 1;
        f->operations->fix(f->problem, true, unit);
        if (unit[node] == 0) continue;
        invert_metric(f, unit, column);
        CU_ASSERT(sqrt(column[node]) <= terms->proven.u_reach);
        ASSERT_WITHIN(column[node], 1 / terms->proven.greatest, 1 / terms->proven.least);
    }
}

static void the_bounds_hold_on_the_general_path(void)
{
    static const shape MESHES[] = {{{12}, LEFT_SIDE, {2}},
                                   {{5, 4}, ALL_SIDES, {1, 2}},
                                   {{3, 4}, 8, {0}},
                                   {{3, 3}, NO_SIDES, {0}},
                                   {{2, 2, 2}, 18, {1, 0.5, 1}}};
    for (size_t n = 0; n < 2 * COUNT(MESHES); n++)
        for (int metric = VMIN_METRIC_EUCLIDEAN; metric <= VMIN_METRIC_H1; metric++) {
            fixture f;
            shape wanted = MESHES[n / 2];
            wanted.sides |= n % 2 ? QUADRATIC : AS_MESH;
            open_fixture(&f, wanted, coupled, 1, 1);
            CU_ASSERT(!f.operations->metric->choose(f.problem, (vmin_metric)metric));
            compare_on_mesh(&f, (vmin_metric)metric);
            close_fixture(&f);
        }
}

static void poincares_constant_is_sharp(void)
{
    const double pi = acos(-1), first = pi * pi * (1 + 1.0 / 16);
    fixture f;
    vmin_curvature found;
    open_fixture(&f, (shape){{40, 40}, 7, {1, 2}}, reaction, -0.9 * first, 1);
    CU_ASSERT(!f.operations->curvature(f.problem, f.x, 0, false, &found));
    linearise_at(&f, f.x);
    ASSERT_NEAR(found.m, 0.1, 1e-9);
    ASSERT_WITHIN(extreme_eigenvalue(&f, true), found.m, 0.101);
    close_fixture(&f);
}

/* The direction of norm 1 that is largest at a node is a column of T^-1. */
static void compare_reach(fixture *f, vmin_metric metric)
{
    const vmin_inequalities known = vmin_find_inequalities(vmin_integral_grid(f->problem), metric);
    double *unit = f->vectors[0], *column = f->vectors[1], largest = 0;
    for (size_t node = 0; node < f->space->size; node++) {
        vmin_zero(f->space, unit);
        unit[node] = 1;
        f->operations->fix(f->problem, true, unit);
        invert_metric(f, unit, column);
        largest = fmax(largest, column[node]);
    }
    ASSERT_WITHIN(sqrt(largest), known.u_reach / 12, known.u_reach);
    ASSERT_WITHIN(largest, 1 / known.greatest, 1 / known.least);
}

static void a_ball_moves_u_no_further_than_its_reach(void)
{
    each_shape_and_metric(area, 0, compare_reach);
}

static void compare_gradient(fixture *f, vmin_metric metric)
{
    char obstacle[VMIN_NOTE_SIZE] = "?";
    double *g = f->vectors[0], *z = f->vectors[1], bound = NAN, error = NAN;
    vmin_value value;
    (void)metric;
    CU_ASSERT(!f->operations->evaluate(f->problem, f->x, &value, g));
    invert_metric(f, g, z);
    const double exact = norm(f, z);
    CU_ASSERT(!f->operations->proof->gradient(f->problem, f->x, z, &bound, obstacle));
    CU_ASSERT(!obstacle[0]);
    ASSERT_WITHIN(bound, exact, exact * (1 + 1e-6));
    CU_ASSERT(!f->operations->gradient_error(f->problem, f->x, &error));
    ASSERT_WITHIN(error, DBL_EPSILON * exact, 1e-11 * exact);

    vmin_scale(f->space, 0.5, z, z);
    z[0] = z[f->space->size - 1] = exact;
    CU_ASSERT(!f->operations->proof->gradient(f->problem, f->x, z, &bound, obstacle));
    ASSERT_WITHIN(bound, exact, DBL_MAX);
}

static void the_gradient_bound_is_tight_and_trusts_no_solution(void)
{
    each_shape_and_metric(coupled, 1, compare_gradient);
    each_shape_and_metric(coupled, 1e30, compare_gradient);
}

static void a_flat_point_within_the_ball_is_found(void)
{
    fixture f;
    vmin_curvature centre, ball;
    open_fixture(&f, (shape){{200, 200}, LEFT_SIDE, {0}}, quartic, 0, 1);
    CU_ASSERT(!f.operations->curvature(f.problem, f.x, 0, false, &centre));
    CU_ASSERT(!f.operations->curvature(f.problem, f.x, 0.01, true, &ball));
    CU_ASSERT(centre.m > 0 && ball.m <= 0 && ball.M > centre.M);
    CU_ASSERT(!f.operations->proof->curvature(f.problem, f.x, 0.01, &ball));
    CU_ASSERT(ball.obstacle[0]);
    close_fixture(&f);
}

static vmin_node length_of_slope(const symbols *in)
{
    return vmin_graph_unary(in->graph, VMIN_SQRT,
                            vmin_graph_unary(in->graph, VMIN_SQUARE, in->du[0]));
}

static vmin_node area_with_unused_max(const symbols *in)
{
    vmin_graph_binary(in->graph, VMIN_MAX, in->u, VMIN_ZERO);
    return area(in);
}

static vmin_node to_the_parameter(const symbols *in, vmin_node base)
{
    return vmin_graph_binary(in->graph, VMIN_POWER, base,
                             vmin_graph_constant(in->graph, in->parameter));
}

static vmin_node power_of_length(const symbols *in)
{
    return to_the_parameter(in, length_of_slope(in));
}

static vmin_node power_of_size(const symbols *in)
{
    return to_the_parameter(in, vmin_graph_unary(in->graph, VMIN_ABS, in->u));
}

static vmin_node power_of_square(const symbols *in)
{
    return to_the_parameter(in, vmin_graph_unary(in->graph, VMIN_SQUARE, in->du[0]));
}

static vmin_node power_and_length(const symbols *in)
{
    return vmin_graph_binary(in->graph, VMIN_ADD, power_of_length(in), length_of_slope(in));
}

static bool is_smooth_at(formula *integrand, double parameter)
{
    fixture f;
    open_fixture(&f, (shape){{4, 4}, LEFT_SIDE, {0}}, integrand, parameter, 1);
    const bool smooth = f.problem->is_smooth;
    close_fixture(&f);
    return smooth;
}

static bool is_smooth(formula *integrand)
{
    return is_smooth_at(integrand, 2);
}

static void a_norm_is_smooth_above_its_second_power(void)
{
    const double powers[] = {0.7, 1, 1.5, 1.9, 2.2, 3, 5};
    for (size_t n = 0; n < COUNT(powers); n++) {
        const double p = powers[n];
        CU_ASSERT_EQUAL(is_smooth_at(power_of_length, p), p > 2);
        CU_ASSERT_EQUAL(is_smooth_at(power_of_size, p), p > 2);
        CU_ASSERT_EQUAL(is_smooth_at(power_of_square, p / 2), p > 2);
        CU_ASSERT(!is_smooth_at(power_and_length, p));
    }
}

static void only_kinks_in_the_unknowns_spoil_smoothness(void)
{
    CU_ASSERT(is_smooth(area));
    CU_ASSERT(is_smooth(inclusion));
    CU_ASSERT(!is_smooth(length_of_slope));
    CU_ASSERT(!is_smooth(area_with_unused_max));
}

/* Q diag(values) Q, where Q is a random reflection. */
static void random_matrix(uint64_t *seed, int dimension, const double *values, double *slots)
{
    double v[VMIN_AXES], square = 0;
    for (int a = 0; a < dimension; a++) v[a] = uniform(seed, -1, 1), square += v[a] * v[a];
    for (int a = 0; a < dimension; a++)
        for (int b = 0; b <= a; b++) {
            double sum = 0;
            for (int k = 0; k < dimension; k++)
                sum += ((a == k) - 2 * v[a] * v[k] / square) * values[k] *
                       ((b == k) - 2 * v[b] * v[k] / square);
            slots[vmin_second_slot(1 + a, 1 + b)] = sum;
        }
}

static void eigenvalues_at_a_point_are_enclosed_closely(void)
{
    uint64_t seed = 3;
    double slots[VMIN_SLOTS] = {0}, least, most;
    const double *results[VMIN_SLOTS];
    for (int slot = 0; slot < VMIN_SLOTS; slot++) results[slot] = &slots[slot];
    for (int trial = 0; trial < 6000; trial++) {
        const double scale = pow(10, uniform(&seed, -40, 40)), low = scale * uniform(&seed, -1, 1);
        const double gap = scale * pow(10, uniform(&seed, -8, 1));
        const double between = fmin(1, fmax(0, uniform(&seed, -0.5, 1.5)));
        const double values[] = {low, low + gap, low + between * gap};
        const int dimension = 2 + trial % 2;
        random_matrix(&seed, dimension, values, slots);
        vmin_slope_eigenvalues(dimension, 1, results, &least, &most);
        const double rounding = 4 * DBL_EPSILON * (fabs(low) + gap);
        ASSERT_WITHIN(least, low - 0.02 * gap, low + rounding);
        ASSERT_WITHIN(most, low + gap - rounding, low + 1.02 * gap);
    }
}

void add_pointwise_suite(void)
{
    static const test_case cases[] = {
        {"the pointwise bounds enclose the spectrum", the_pointwise_bounds_enclose_the_spectrum},
        {"the bounds hold on the general path", the_bounds_hold_on_the_general_path},
        {"poincares constant is sharp", poincares_constant_is_sharp},
        {"a ball moves u no further than its reach", a_ball_moves_u_no_further_than_its_reach},
        {"the gradient bound is tight and trusts no solution",
         the_gradient_bound_is_tight_and_trusts_no_solution},
        {"a flat point within the ball is found", a_flat_point_within_the_ball_is_found},
        {"eigenvalues at a point are enclosed closely",
         eigenvalues_at_a_point_are_enclosed_closely},
        {"only kinks in the unknowns spoil smoothness",
         only_kinks_in_the_unknowns_spoil_smoothness},
        {"a norm is smooth above its second power", a_norm_is_smooth_above_its_second_power},
        {NULL, NULL}};
    add_suite("pointwise", cases);
}
