#include "tests/problems/element/fixture.h"

vmin_grid make_grid(shape wanted)
{
    vmin_grid grid = {0};
    for (int axis = 0; axis < VMIN_AXES && wanted.cells[axis] > 0; axis++) {
        grid.dimension++;
        grid.cells[axis] = wanted.cells[axis];
        grid.high[axis] = wanted.length[axis] > 0 ? wanted.length[axis] : 1;
        for (int side = 0; side < 2; side++)
            grid.lattice.fixed[axis][side] = wanted.sides >> (2 * axis + side) & 1;
    }
    vmin_grid_finish(&grid);
    return grid;
}

static vmin_node number(const symbols *in, double value)
{
    return vmin_graph_constant(in->graph, value);
}

static vmin_node plus(const symbols *in, vmin_node a, vmin_node b)
{
    return vmin_graph_binary(in->graph, VMIN_ADD, a, b);
}

static vmin_node times(const symbols *in, vmin_node a, vmin_node b)
{
    return vmin_graph_binary(in->graph, VMIN_MULTIPLY, a, b);
}

static vmin_node scaled(const symbols *in, double factor, vmin_node a)
{
    return times(in, number(in, factor), a);
}

static vmin_node square(const symbols *in, vmin_node a)
{
    return times(in, a, a);
}

static vmin_node squared_slope(const symbols *in)
{
    vmin_node sum = VMIN_ZERO;
    for (int axis = 0; axis < in->dimension; axis++) sum = plus(in, sum, square(in, in->du[axis]));
    return sum;
}

static vmin_node loaded(const symbols *in, vmin_node twice_energy)
{
    return plus(in, scaled(in, 0.5, twice_energy), scaled(in, -1, in->u));
}

vmin_node anisotropic(const symbols *in)
{
    return loaded(
        in, plus(in, squared_slope(in), scaled(in, in->parameter - 1, square(in, in->du[0]))));
}

vmin_node inclusion(const symbols *in)
{
    vmin_node distance = VMIN_ZERO;
    for (int axis = 0; axis < in->dimension; axis++)
        distance = plus(in, distance, square(in, plus(in, in->x[axis], number(in, -0.43))));
    const vmin_node inside = vmin_graph_binary(in->graph, VMIN_LESS, distance, number(in, 0.07));
    const vmin_node weight =
        vmin_graph_select(in->graph, inside, number(in, in->parameter), VMIN_ONE);
    return loaded(in, times(in, weight, squared_slope(in)));
}

vmin_node area(const symbols *in)
{
    return vmin_graph_unary(in->graph, VMIN_SQRT, plus(in, VMIN_ONE, squared_slope(in)));
}

vmin_node coupled(const symbols *in)
{
    vmin_node sum = plus(in, area(in), vmin_graph_unary(in->graph, VMIN_COSH, in->u));
    vmin_node mixed = in->u, wave = VMIN_ONE;
    for (int axis = 0; axis < in->dimension; axis++) {
        mixed = plus(in, mixed, scaled(in, 0.3 + 0.1 * axis, in->du[axis]));
        wave = times(in, wave, vmin_graph_unary(in->graph, VMIN_COS, in->x[axis]));
    }
    sum = plus(in, sum, times(in, plus(in, wave, number(in, 2)), squared_slope(in)));
    sum = plus(in, sum, plus(in, scaled(in, 0.2, square(in, mixed)), times(in, wave, in->u)));
    return scaled(in, in->parameter, sum);
}

vmin_node reaction(const symbols *in)
{
    return scaled(in, 0.5,
                  plus(in, squared_slope(in), scaled(in, in->parameter, square(in, in->u))));
}

vmin_node quartic(const symbols *in)
{
    const vmin_node well = square(in, square(in, plus(in, in->u, number(in, -1.0 / 3))));
    return plus(in, square(in, squared_slope(in)), scaled(in, in->parameter, well));
}

double smooth_field(const double *x)
{
    return sin(1 + x[0] + 0.5 * x[1]) * exp(0.3 * x[2]) + x[0] * x[1] / 4;
}

void sample_field(const vmin_grid *grid, double (*field)(const double *x), double *values)
{
    const size_t *nodes = grid->lattice.nodes;
    for (size_t index = 0; index < vmin_lattice_size(&grid->lattice); index++) {
        const size_t node[] = {index % nodes[0], index / nodes[0] % nodes[1],
                               index / nodes[0] / nodes[1]};
        double x[VMIN_AXES];
        for (int axis = 0; axis < VMIN_AXES; axis++)
            x[axis] = vmin_grid_coordinate(grid, axis, (double)node[axis]);
        values[index] = field(x);
    }
}

static vmin_error boundary_value(void *data, const double *x, double *value)
{
    (void)data;
    *value = smooth_field(x);
    return VMIN_OK;
}

void open_fixture(fixture *f, shape wanted, formula *integrand, double parameter, int threads)
{
    *f = (fixture){.seed = 7};
    vmin_context_init(&f->context);
    f->context.threads = threads;
    static const vmin_term WHOLE = {.group = VMIN_WHOLE, .name = "integrand", .place = ""};
    vmin_integral_definition definition = {.grid = make_grid(wanted),
                                           .components = 1,
                                           .is_vector = wanted.sides & AS_MESH,
                                           .degree = wanted.sides & QUADRATIC ? 2 : 1,
                                           .order = 1,
                                           .conditions = f->conditions,
                                           .terms = &WHOLE,
                                           .term_count = 1};
    for (int side = 0; side < 2 * definition.grid.dimension; side++)
        if (wanted.sides >> side & 1)
            f->conditions[definition.condition_count++] =
                (vmin_condition){side, false, {.call = boundary_value}};
    CU_ASSERT_FATAL(!vmin_integral_create(&f->context, &definition, &f->problem));

    symbols in = {.dimension = definition.grid.dimension, .parameter = parameter};
    CU_ASSERT_FATAL(!vmin_integral_graph(f->problem, 0, &in.graph));
    in.u = vmin_graph_input(in.graph, 0);
    for (int axis = 0; axis < in.dimension; axis++) {
        in.du[axis] = vmin_graph_input(in.graph, 1 + axis);
        in.x[axis] = vmin_graph_input(in.graph, 1 + in.dimension + axis);
    }
    CU_ASSERT_FATAL(!vmin_integral_compile(f->problem, 0, integrand(&in)));
    f->operations = f->problem->operations;
    f->space = &f->problem->space;
    CU_ASSERT_FATAL(!f->operations->metric->choose(f->problem, VMIN_METRIC_H1));
    CU_ASSERT_FATAL(!vmin_reserve(f->space, &f->x));
    for (int n = 0; n < FIXTURE_VECTORS; n++)
        CU_ASSERT_FATAL(!vmin_reserve(f->space, &f->vectors[n]));
    CU_ASSERT(!vmin_integral_interpolate(f->problem, &(vmin_field){.call = boundary_value}, f->x));
}

void close_fixture(fixture *f)
{
    for (int n = 0; n < FIXTURE_VECTORS; n++) vmin_free(f->vectors[n]);
    vmin_free(f->x);
    f->operations->destroy(f->problem);
}

void random_direction(fixture *f, double *h)
{
    vmin_randomise(f->space, &f->seed, h);
    f->operations->fix(f->problem, true, h);
}

void linearise_at(fixture *f, const double *x)
{
    bool available = false;
    CU_ASSERT(!f->operations->linearise(f->problem, x, &available));
    CU_ASSERT(available);
}

vmin_error apply_hessian(void *f, const double *in, double *out)
{
    const fixture *own = f;
    return own->operations->hessian_product(own->problem, in, out);
}

vmin_error apply_preconditioner(void *f, const double *in, double *out)
{
    const fixture *own = f;
    return own->operations->precondition(own->problem, own->x, in, out);
}

vmin_error apply_metric(void *f, const double *in, double *out)
{
    const fixture *own = f;
    return own->operations->metric->product(own->problem, in, out);
}

vmin_error apply_cycle(void *f, const double *in, double *out)
{
    const fixture *own = f;
    return own->operations->metric->cycle(own->problem, in, out);
}

size_t solve(fixture *f, vmin_operator a, vmin_operator preconditioner, const double *b, double *x)
{
    const vmin_cg_goal goal = {.relative = 1e-10, .most_iterations = 200};
    vmin_cg_work work = {0};
    vmin_cg_outcome outcome;
    CU_ASSERT(!vmin_cg(f->space, a, &preconditioner, b, goal, &work, x, &outcome));
    CU_ASSERT(outcome.reached);
    vmin_cg_release(&work);
    return outcome.iterations;
}
