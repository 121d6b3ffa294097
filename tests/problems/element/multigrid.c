/* Stencils and multigrid, on the matrices that integrals give. */
#include "tests/problems/element/fixture.h"

#include "core/linalg/galerkin.h"
#include "problems/element/assembly.h"
#include "problems/element/parts.h"

static const shape SHAPES[] = {
    {{1}, LEFT_SIDE, {0}},          {{97}, NO_SIDES, {0}},
    {{2, 2}, ALL_SIDES, {0}},       {{1, 40}, LEFT_SIDE, {0}},
    {{64, 64}, ALL_SIDES, {0}},     {{61, 47}, LEFT_SIDE, {0}},
    {{53, 90}, NO_SIDES, {3, 0.2}}, {{13, 11, 17}, ALL_SIDES, {0}},
    {{12, 9, 14}, 36, {1, 5, 1}},   {{1, 40, 37}, NO_SIDES, {1e-3, 1, 1}},
    {{40, 37, 1}, 3, {1, 1, 1e-3}}};

static void assert_symmetric_and_definite(fixture *f, vmin_operator a)
{
    double *v = f->vectors[0], *w = f->vectors[1], *av = f->vectors[2], *aw = f->vectors[3];
    random_direction(f, v);
    random_direction(f, w);
    vmin_randomise(f->space, &f->seed, av);
    CU_ASSERT(!a.apply(a.data, v, av) && !a.apply(a.data, w, aw));
    const double vav = vmin_dot(f->space, v, av), waw = vmin_dot(f->space, w, aw);
    CU_ASSERT(vav > 0 && waw > 0);
    ASSERT_NEAR(vmin_dot(f->space, w, av), vmin_dot(f->space, v, aw), 1e-10 * sqrt(vav * waw));

    vmin_copy(f->space, av, aw);
    f->operations->fix(f->problem, true, aw);
    vmin_add(f->space, av, -1, aw, aw);
    CU_ASSERT(vmin_largest(f->space, aw) == 0);
}

static void every_operator_is_symmetric_and_zero_on_fixed_nodes(void)
{
    for (size_t n = 0; n < COUNT(SHAPES); n++) {
        fixture f;
        open_fixture(&f, SHAPES[n], coupled, 1, 1);
        linearise_at(&f, f.x);
        assert_symmetric_and_definite(&f, (vmin_operator){apply_hessian, &f});
        assert_symmetric_and_definite(&f, (vmin_operator){apply_preconditioner, &f});
        assert_symmetric_and_definite(&f, (vmin_operator){apply_metric, &f});
        assert_symmetric_and_definite(&f, (vmin_operator){apply_cycle, &f});
        close_fixture(&f);
    }
}

/* The power method finds the top of the spectrum of B T, which must be 1. */
static void the_cycle_is_never_above_the_inverse(void)
{
    for (size_t n = 0; n < COUNT(SHAPES); n++)
        for (int metric = VMIN_METRIC_EUCLIDEAN; metric <= VMIN_METRIC_H1; metric++) {
            fixture f;
            open_fixture(&f, SHAPES[n], area, 0, 1);
            CU_ASSERT(!f.operations->metric->choose(f.problem, (vmin_metric)metric));
            double *v = f.vectors[0], *image = f.vectors[1], quotient = 0;
            random_direction(&f, v);
            for (int step = 0; step < 20; step++) {
                apply_metric(&f, v, image);
                const double square = vmin_dot(f.space, v, image);
                apply_cycle(&f, image, v);
                quotient = vmin_dot(f.space, v, image) / square;
            }
            ASSERT_WITHIN(quotient, 0.9, 1 + 1e-9);
            ASSERT_WITHIN((double)solve(&f, (vmin_operator){apply_metric, &f},
                                        (vmin_operator){apply_cycle, &f}, image, v),
                          1, 18);
            close_fixture(&f);
        }
}

/* The power method on I - B T finds the bottom. */
static double least_share(shape wanted, vmin_metric metric)
{
    fixture f;
    open_fixture(&f, wanted, area, 0, 1);
    CU_ASSERT(!f.operations->metric->choose(f.problem, metric));
    double *v = f.vectors[0], *image = f.vectors[1], *cycled = f.vectors[2], share = 1;
    random_direction(&f, v);
    for (int step = 0; step < 12; step++) {
        apply_metric(&f, v, image);
        apply_cycle(&f, image, cycled);
        share = vmin_dot(f.space, cycled, image) / vmin_dot(f.space, v, image);
        if (share > 0.999) break;
        vmin_add(f.space, v, -1, cycled, v);
    }
    close_fixture(&f);
    return share;
}

static void the_cycle_is_no_less_than_its_share(void)
{
    static const shape shapes[] = {
        {{129, 131}, ALL_SIDES, {0}},          {{120, 90}, NO_SIDES, {0}},
        {{90, 90}, LEFT_SIDE, {1, 1.57}},      {{90, 90}, ALL_SIDES, {1.57, 1}},
        {{25, 24, 27}, ALL_SIDES, {0}},        {{24, 24, 24}, LEFT_SIDE, {1, 1, 1.57}},
        {{24, 24, 24}, NO_SIDES, {1.57, 1, 1}}};
    for (size_t n = 0; n < COUNT(shapes); n++)
        for (int metric = VMIN_METRIC_L2; metric <= VMIN_METRIC_H1; metric++)
            ASSERT_WITHIN(least_share(shapes[n], (vmin_metric)metric),
                          1.2 * vmin_integral_metric.least_share, 1 + 1e-9);
}

static double iterations(shape wanted, formula *integrand, double parameter)
{
    fixture f;
    open_fixture(&f, wanted, integrand, parameter, 1);
    double *b = f.vectors[0], *x = f.vectors[1], *residual = f.vectors[2];
    linearise_at(&f, f.x);
    random_direction(&f, b);
    const size_t count = solve(&f, (vmin_operator){apply_hessian, &f},
                               (vmin_operator){apply_preconditioner, &f}, b, x);
    apply_hessian(&f, x, residual);
    vmin_add(f.space, residual, -1, b, residual);
    ASSERT_WITHIN(vmin_largest(f.space, residual), 0, 1e-5);
    close_fixture(&f);
    return (double)count;
}

static void iterations_do_not_depend_on_the_cell_counts(void)
{
    static const shape shapes[] = {{{256, 256}, ALL_SIDES, {0}},
                                   {{257, 257}, ALL_SIDES, {0}},
                                   {{251, 199}, LEFT_SIDE, {0}},
                                   {{30, 900}, ALL_SIDES, {0}},
                                   {{700, 23}, 4, {0}},
                                   {{150, 150}, ALL_SIDES, {100, 1}},
                                   {{33, 31, 37}, ALL_SIDES, {0}},
                                   {{9, 80, 20}, LEFT_SIDE, {0}}};
    for (size_t n = 0; n < COUNT(shapes); n++)
        ASSERT_WITHIN(iterations(shapes[n], anisotropic, 1), 4, 16);
}

static void intervals_and_narrow_boxes_are_solved_directly(void)
{
    ASSERT_WITHIN(iterations((shape){{20011}, LEFT_SIDE, {0}}, coupled, 1), 1, 1);
    ASSERT_WITHIN(iterations((shape){{3, 5000}, ALL_SIDES, {0}}, coupled, 1), 1, 1);
    ASSERT_WITHIN(iterations((shape){{500, 2}, NO_SIDES, {0}}, coupled, 1), 1, 1);
}

static void anisotropy_jumps_and_scales_cost_few_iterations(void)
{
    const shape plane = {{130, 127}, ALL_SIDES, {0}}, cube = {{24, 25, 23}, ALL_SIDES, {0}};
    for (int sign = -1; sign <= 1; sign += 2) {
        ASSERT_WITHIN(iterations(plane, anisotropic, pow(1e4, sign)), 1, 16);
        ASSERT_WITHIN(iterations(cube, anisotropic, pow(1e4, sign)), 1, 16);
        ASSERT_WITHIN(iterations(plane, inclusion, pow(1e6, sign)), 1, 35);
        ASSERT_WITHIN(iterations(cube, inclusion, pow(1e6, sign)), 1, 35);
        ASSERT_WITHIN(iterations(plane, coupled, pow(1e30, sign)), 1, 16);
    }
}

static void the_preconditioner_is_definite_where_the_hessian_is_not(void)
{
    static const struct {
        formula *integrand;
        double parameter;
    } cases[] = {{reaction, -500},    {reaction, -1e6}, {reaction, 0},
                 {anisotropic, -0.4}, {anisotropic, 0}, {quartic, 0}};
    for (size_t n = 0; n < COUNT(SHAPES); n++)
        for (size_t k = 0; k < COUNT(cases); k++) {
            fixture f;
            open_fixture(&f, SHAPES[n], cases[k].integrand, cases[k].parameter, 1);
            vmin_zero(f.space, f.x);
            linearise_at(&f, f.x);
            assert_symmetric_and_definite(&f, (vmin_operator){apply_preconditioner, &f});
            close_fixture(&f);
        }
}

static void prolong(const vmin_coarsening *coarsening, const double *coarse, double *fine)
{
    const vmin_lattice *lattice = &coarsening->fine;
    double scratch[64];
    for (size_t k = 0; k < lattice->nodes[2]; k++)
        for (size_t j = 0; j < lattice->nodes[1]; j++)
            vmin_prolong_row(coarsening, (vmin_row){j, k, 0, 0}, coarse, scratch,
                             fine + vmin_lattice_row(lattice, j, k));
}

static void the_coarse_stencil_gives_the_energy_of_the_interpolant(void)
{
    for (unsigned axes = 1; axes < 8; axes++) {
        fixture f;
        open_fixture(&f, (shape){{7, 29, 24}, NO_SIDES, {1, 2, 3}}, area, 0, 1);
        const vmin_grid *grid = vmin_integral_grid(f.problem);
        vmin_stencil fine = {0}, coarse = {0};
        vmin_coarsening coarsening = {0};
        CU_ASSERT_FATAL(!vmin_assemble_gram(&f.context, grid, true, true, &fine));
        CU_ASSERT_FATAL(
            !vmin_coarsening_create(&f.context, &fine.lattice, NULL, axes, &coarsening));
        CU_ASSERT_FATAL(!vmin_galerkin_allocate(&f.context, &fine, &coarsening, &coarse));
        CU_ASSERT(vmin_stencil_repeats(&coarse, 6, 0));
        CU_ASSERT(vmin_galerkin(&f.context, &fine, &coarsening, f.vectors[2], &coarse));
        random_direction(&f, f.vectors[0]);
        prolong(&coarsening, f.vectors[0], f.vectors[1]);
        ASSERT_NEAR(vmin_stencil_energy(&f.context, &coarse, f.vectors[0]) /
                        vmin_stencil_energy(&f.context, &fine, f.vectors[1]),
                    1, 1e-12);
        vmin_stencil_release(&fine);
        vmin_stencil_release(&coarse);
        vmin_coarsening_release(&coarsening);
        close_fixture(&f);
    }
}

static vmin_error apply_hessian_without_held(void *data, const double *in, double *out)
{
    const fixture *f = data;
    const bool *held = ((vmin_integral *)f->problem)->held;
    const vmin_error error = apply_hessian(data, in, out);
    for (size_t i = 0; i < f->space->size; i++) out[i] = held[i] ? 0 : out[i];
    return error;
}

/* Holds the nodes where the smooth field is above a level, and a random share of the rest. */
static double iterations_with_held(fixture *f, bool *held, double level, double share)
{
    double *b = f->vectors[0], *x = f->vectors[1], *residual = f->vectors[2];
    const double top = vmin_largest(f->space, f->x);
    random_direction(f, b);
    for (size_t i = 0; i < f->space->size; i++) {
        held[i] = b[i] != 0 && (f->x[i] > level * top || uniform(&f->seed, 0, 1) < share);
        if (held[i]) b[i] = 0;
    }
    f->operations->hold(f->problem, held);
    linearise_at(f, f->x);
    const size_t count = solve(f, (vmin_operator){apply_hessian_without_held, f},
                               (vmin_operator){apply_preconditioner, f}, b, x);
    apply_hessian_without_held(f, x, residual);
    vmin_add(f->space, residual, -1, b, residual);
    ASSERT_WITHIN(vmin_largest(f->space, residual), 0, 1e-5);
    for (size_t i = 0; i < f->space->size; i++) residual[i] = held[i] ? x[i] : 0;
    CU_ASSERT(vmin_largest(f->space, residual) == 0);
    return (double)count;
}

static void the_rate_survives_nodes_that_are_held(void)
{
    static const shape shapes[] = {{{301}, LEFT_SIDE, {0}},
                                   {{200, 190}, ALL_SIDES, {0}},
                                   {{1, 60, 50}, LEFT_SIDE, {1e-2, 1, 1}},
                                   {{23, 21, 25}, LEFT_SIDE, {0}}};
    static const double sets[][2] = {{0.7, 0}, {2, 0}, {0.3, 0}, {2, 0.002}, {0.8, 0.5}, {-2, 0}};
    for (size_t n = 0; n < COUNT(shapes); n++) {
        fixture f;
        open_fixture(&f, shapes[n], anisotropic, 1, 1);
        bool *held = vmin_allocate(&f.context, f.space->size, sizeof *held);
        for (size_t k = 0; k < COUNT(sets); k++)
            ASSERT_WITHIN(iterations_with_held(&f, held, sets[k][0], sets[k][1]), 0, 22);
        vmin_free(held);
        close_fixture(&f);
    }
}

void add_multigrid_suite(void)
{
    static const test_case cases[] = {
        {"every operator is symmetric and zero on fixed nodes",
         every_operator_is_symmetric_and_zero_on_fixed_nodes},
        {"the cycle is never above the inverse", the_cycle_is_never_above_the_inverse},
        {"the cycle is no less than its share", the_cycle_is_no_less_than_its_share},
        {"iterations do not depend on the cell counts",
         iterations_do_not_depend_on_the_cell_counts},
        {"intervals and narrow boxes are solved directly",
         intervals_and_narrow_boxes_are_solved_directly},
        {"anisotropy jumps and scales cost few iterations",
         anisotropy_jumps_and_scales_cost_few_iterations},
        {"the preconditioner is definite where the hessian is not",
         the_preconditioner_is_definite_where_the_hessian_is_not},
        {"the coarse stencil gives the energy of the interpolant",
         the_coarse_stencil_gives_the_energy_of_the_interpolant},
        {"the rate survives nodes that are held", the_rate_survives_nodes_that_are_held},
        {NULL, NULL}};
    add_suite("multigrid", cases);
}
