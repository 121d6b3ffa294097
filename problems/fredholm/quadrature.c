#include "problems/fredholm/quadrature.h"

#include <math.h>

enum { GRADED_REACH = 3 };

/* By dimension. The orders are 8, 6 and 4, since a box has little memory to spare. */
static const int POINTS[VMIN_AXES] = {VMIN_MOST_AXIS_NODES, 3, 2};

/* Each step of a graded rule comes this many times closer. It ends at a share of the size of the
 * coordinates that leaves x - y six digits, and so after at most 17 steps. */
static const double GRADING = 4, CLOSEST = 0x1p-33;

/* The Legendre polynomial of a degree, and its slope. */
static double legendre(int degree, double z, double *slope)
{
    double before = 1, now = z;
    for (int k = 2; k <= degree; k++) {
        const double next = ((2 * k - 1) * z * now - (k - 1) * before) / k;
        before = now;
        now = next;
    }
    *slope = degree * (z * now - before) / (z * z - 1);
    return now;
}

static vmin_gauss gauss_rule(int count)
{
    enum { NEWTON_STEPS = 6 };
    vmin_gauss gauss = {.count = count};
    for (int k = 0; k < count; k++) {
        double z = -cos(acos(-1) * (k + 0.75) / (count + 0.5)), slope = 1;
        for (int step = 0; step < NEWTON_STEPS; step++) {
            const double value = legendre(count, z, &slope);
            z -= value / slope;
        }
        gauss.point[k] = (1 + z) / 2;
        gauss.weight[k] = 1 / ((1 - z * z) * slope * slope);
    }
    return gauss;
}

vmin_quadrature vmin_quadrature_on(const vmin_grid *grid)
{
    const int points = POINTS[grid->dimension - 1];
    vmin_quadrature rule = {.grid = *grid, .cells = 1, .per_cell = 1};
    rule.gauss = gauss_rule(points);
    rule.fine = rule.panel = gauss_rule(points + (grid->dimension == 1 ? 2 : 1));
    for (int axis = 0; axis < grid->dimension; axis++) {
        rule.cells *= grid->cells[axis];
        rule.per_cell *= (size_t)points;
    }
    rule.count = rule.cells * rule.per_cell;
    return rule;
}

void vmin_quadrature_grade(vmin_quadrature *rule, double exponent)
{
    const vmin_grid *grid = &rule->grid;
    rule->reach = GRADED_REACH;
    rule->panel = gauss_rule(VMIN_MOST_GAUSS);
    rule->exponent = exponent;
    rule->closest = fmin(CLOSEST * fmax(-grid->low[0], grid->high[0]), grid->width[0] / 1024);
}

vmin_quadrature vmin_quadrature_recut(const vmin_quadrature *rule, bool finer)
{
    vmin_grid grid = rule->grid;
    for (int axis = 0; axis < grid.dimension; axis++) {
        const size_t cells = grid.cells[axis];
        grid.cells[axis] = finer || cells == 1 ? 2 * cells : cells / 2;
    }
    vmin_grid_finish(&grid);
    vmin_quadrature other = vmin_quadrature_on(&grid);
    if (rule->reach > 0) vmin_quadrature_grade(&other, rule->exponent);
    return other;
}

double vmin_quadrature_node(const vmin_quadrature *rule, size_t node, double x[VMIN_AXES])
{
    const vmin_grid *grid = &rule->grid;
    const size_t points = (size_t)rule->gauss.count;
    size_t cell = node / rule->per_cell, within = node % rule->per_cell;
    double weight = 1;
    for (int axis = 0; axis < grid->dimension; axis++) {
        const size_t k = within % points, along = cell % grid->cells[axis];
        x[axis] = vmin_grid_coordinate(grid, axis, (double)along + rule->gauss.point[k]);
        weight *= rule->gauss.weight[k] * grid->width[axis];
        within /= points;
        cell /= grid->cells[axis];
    }
    return weight;
}

void vmin_quadrature_basis(const vmin_quadrature *rule, double fraction,
                           double basis[VMIN_MOST_AXIS_NODES])
{
    const double *point = rule->gauss.point;
    for (int k = 0; k < rule->gauss.count; k++) {
        double above = 1, below = 1;
        for (int other = 0; other < rule->gauss.count; other++) {
            if (other == k) continue;
            above *= fraction - point[other];
            below *= point[k] - point[other];
        }
        basis[k] = above / below;
    }
}

void vmin_quadrature_tensor(const vmin_quadrature *rule, const double *const factors[VMIN_AXES],
                            double products[VMIN_MOST_CELL_NODES])
{
    int size = 1;
    products[0] = 1;
    for (int axis = 0; axis < rule->grid.dimension; axis++) {
        /* Downwards, so that the products so far are overwritten last. */
        for (int k = rule->gauss.count - 1; k >= 0; k--)
            for (int i = 0; i < size; i++) products[k * size + i] = products[i] * factors[axis][k];
        size *= rule->gauss.count;
    }
}

static double position_of(const vmin_grid *grid, int axis, double coordinate)
{
    return (coordinate - grid->low[axis]) / grid->width[axis];
}

size_t vmin_quadrature_locate(const vmin_quadrature *rule, int axis, double coordinate)
{
    const double last = (double)(rule->grid.cells[axis] - 1);
    return (size_t)fmin(fmax(position_of(&rule->grid, axis, coordinate), 0), last);
}

double vmin_quadrature_value(const vmin_quadrature *rule, const double *values, const double *x)
{
    double basis[VMIN_AXES][VMIN_MOST_AXIS_NODES] = {{0}}, products[VMIN_MOST_CELL_NODES] = {0};
    size_t cell = 0;
    for (int axis = rule->grid.dimension - 1; axis >= 0; axis--) {
        const size_t along = vmin_quadrature_locate(rule, axis, x[axis]);
        vmin_quadrature_basis(rule, position_of(&rule->grid, axis, x[axis]) - (double)along,
                              basis[axis]);
        cell = cell * rule->grid.cells[axis] + along;
    }
    vmin_quadrature_tensor(rule, (const double *const[]){basis[0], basis[1], basis[2]}, products);
    double sum = 0;
    for (size_t k = 0; k < rule->per_cell; k++)
        sum += products[k] * values[cell * rule->per_cell + k];
    return sum;
}

void vmin_scattered_point(const vmin_grid *grid, int index, double x[VMIN_AXES])
{
    for (int axis = 0; axis < grid->dimension; axis++) {
        const double share = 0.07 + 0.86 * fmod((index + 1) * sqrt(2 + 4 * axis), 1);
        x[axis] = vmin_grid_coordinate(grid, axis, share * (double)grid->cells[axis]);
    }
}

static void add_panel(const vmin_gauss *gauss, double near, double far, vmin_distances *out)
{
    for (int k = 0; k < gauss->count; k++) {
        out->distance[out->count] = near + gauss->point[k] * (far - near);
        out->weight[out->count++] = gauss->weight[k] * (far - near);
    }
}

/* One point t integrates both 1 and t^-a over [0, length], if t = length (1 - a)^(1/a). */
static void add_tail(double exponent, double length, vmin_distances *out)
{
    out->distance[out->count] = length * exp(exponent == 0 ? -1 : log1p(-exponent) / exponent);
    out->weight[out->count++] = length;
}

void vmin_distance_rule(const vmin_quadrature *rule, double near, double far, vmin_distances *out)
{
    out->count = 0;
    if (rule->reach == 0) {
        add_panel(&rule->panel, near, far, out);
        return;
    }
    const double end = near > 0 ? near : fmin(rule->closest, far);
    while (far > end) {
        const bool has_room = out->count + 2 * rule->panel.count < VMIN_MOST_DISTANCES;
        const double next = has_room ? fmax(far / GRADING, end) : end;
        add_panel(&rule->panel, next, far, out);
        far = next;
    }
    if (!(near > 0)) add_tail(rule->exponent, end, out);
}
