/* Between near cells, an entry is the integral of K(x, y) against the polynomials of two nodes:
 * Galerkin's method, which keeps symmetry. The square of the two cells is cut along its diagonal,
 * and each triangle is swept by lines on which x - y is constant. So no rule crosses x = y. */
#include "problems/fredholm/assembly.h"

#include <math.h>

/* On one axis, for a cell of x and a cell of y that is not beyond it. */
typedef struct {
    double fraction[2], weight; /* in the cells of x and y */
    double basis[2][VMIN_MOST_AXIS_NODES];
} sample;

typedef struct {
    const vmin_kernel *kernel;
    const vmin_quadrature *rule;
    double scale[VMIN_MOST_CELL_NODES]; /* of a node's polynomial, to a norm of 1 */
    sample *samples;
    size_t count, combinations; /* of samples; and of one sample for each axis */
} sweep;

typedef struct {
    size_t cell[2]; /* of x and y */
    int ahead;      /* which of them has the samples' first fraction */
    double sums[VMIN_MOST_CELL_NODES][VMIN_MOST_CELL_NODES];
} block;

/* The line on which the fraction in x's cell exceeds that in y's by `lead`. */
static void add_line(sweep *job, double lead, double weight)
{
    const vmin_gauss *fine = &job->rule->fine;
    const double length = 1 - fabs(lead);
    for (int k = 0; k < fine->count; k++) {
        sample *next = &job->samples[job->count++];
        for (int side = 0; side < 2; side++) {
            next->fraction[side] = fine->point[k] * length + fmax(side ? -lead : lead, 0);
            vmin_quadrature_basis(job->rule, next->fraction[side], next->basis[side]);
        }
        next->weight = weight * length * fine->weight[k];
    }
}

static void choose_samples(sweep *job, size_t apart)
{
    const double width = job->rule->grid.width[0], gap = (double)apart;
    vmin_distances rule;
    job->count = 0;
    vmin_distance_rule(job->rule, gap * width, (gap + 1) * width, &rule);
    for (int k = 0; k < rule.count; k++)
        add_line(job, rule.distance[k] / width - gap, rule.weight[k] / width);
    if (apart > 0) vmin_distance_rule(job->rule, (gap - 1) * width, gap * width, &rule);
    for (int k = 0; k < rule.count; k++)
        add_line(job, (apart > 0 ? 1 : -1) * rule.distance[k] / width - gap,
                 rule.weight[k] / width);
    job->combinations = 1;
    for (int axis = 0; axis < job->rule->grid.dimension; axis++) job->combinations *= job->count;
}

static void add_pair(const sweep *job, const block *b, size_t combination, vmin_pairs *pairs)
{
    const vmin_grid *grid = &job->rule->grid;
    double at[2][VMIN_AXES];
    size_t cell[2] = {b->cell[0], b->cell[1]};
    for (int axis = 0; axis < grid->dimension; axis++, combination /= job->count) {
        const sample *chosen = &job->samples[combination % job->count];
        for (int side = 0; side < 2; side++) {
            const double along = (double)(cell[side] % grid->cells[axis]);
            at[side][axis] =
                vmin_grid_coordinate(grid, axis, along + chosen->fraction[side ^ b->ahead]);
            cell[side] /= grid->cells[axis];
        }
    }
    vmin_pairs_add(pairs, grid->dimension, at[0], at[1]);
}

static void add_value(const sweep *job, block *b, size_t combination, double value)
{
    const vmin_quadrature *rule = job->rule;
    const double *factors[2][VMIN_AXES] = {{NULL}};
    double products[2][VMIN_MOST_CELL_NODES];
    for (int axis = 0; axis < rule->grid.dimension; axis++, combination /= job->count) {
        const sample *chosen = &job->samples[combination % job->count];
        for (int side = 0; side < 2; side++) factors[side][axis] = chosen->basis[side ^ b->ahead];
        value *= chosen->weight * rule->grid.width[axis] * rule->grid.width[axis];
    }
    for (int side = 0; side < 2; side++)
        vmin_quadrature_tensor(rule, factors[side], products[side]);
    for (size_t i = 0; i < rule->per_cell; i++)
        for (size_t j = 0; j < rule->per_cell; j++)
            b->sums[i][j] += value * (products[0][i] * products[1][j]);
}

static vmin_error integrate(const sweep *job, block *b)
{
    for (size_t first = 0; first < job->combinations; first += VMIN_BLOCK) {
        vmin_pairs pairs;
        pairs.count = 0;
        while (pairs.count < VMIN_BLOCK && first + pairs.count < job->combinations)
            add_pair(job, b, first + pairs.count, &pairs);
        const vmin_error error = vmin_kernel_evaluate(job->kernel, &pairs);
        if (error) return error;
        for (size_t k = 0; k < pairs.count; k++) add_value(job, b, first + k, pairs.value[k]);
    }
    return VMIN_OK;
}

/* Returns the sum of the squares. */
static double store(const sweep *job, const block *b, double factor, vmin_matrix *matrix)
{
    const size_t size = job->rule->per_cell;
    double squares = 0;
    for (size_t i = 0; i < size; i++) {
        double *row = matrix->value + (b->cell[0] * size + i) * matrix->columns + b->cell[1] * size;
        for (size_t j = 0; j < size; j++) {
            row[j] = factor * b->sums[i][j] * (job->scale[i] * job->scale[j]);
            squares += row[j] * row[j];
        }
    }
    return squares;
}

static vmin_error fill_band(sweep *job, size_t apart, double factor, vmin_matrix *matrix,
                            double *squares)
{
    choose_samples(job, apart);
    for (size_t cell = apart; cell < job->rule->cells; cell++) {
        for (int ahead = 0; ahead < (apart > 0 ? 2 : 1); ahead++) {
            block b = {.ahead = ahead};
            b.cell[ahead] = cell;
            b.cell[1 - ahead] = cell - apart;
            const vmin_error error = integrate(job, &b);
            if (error) return error;
            *squares += store(job, &b, factor, matrix);
        }
    }
    return VMIN_OK;
}

vmin_error vmin_assemble_near(const vmin_kernel *kernel, const vmin_quadrature *rule, double factor,
                              vmin_matrix *matrix, double *squares)
{
    sweep job = {.kernel = kernel, .rule = rule};
    for (size_t node = 0; node < rule->per_cell; node++) {
        double x[VMIN_AXES];
        job.scale[node] = 1 / sqrt(vmin_quadrature_node(rule, node, x));
    }
    job.samples = vmin_allocate(kernel->context, (size_t)rule->fine.count * 2 * VMIN_MOST_DISTANCES,
                                sizeof *job.samples);
    vmin_error error = job.samples ? VMIN_OK : VMIN_ERROR_MEMORY;
    for (size_t apart = 0; !error && apart <= rule->reach; apart++)
        error = fill_band(&job, apart, factor, matrix, squares);
    vmin_free(job.samples);
    return error;
}
