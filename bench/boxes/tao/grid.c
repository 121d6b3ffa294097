/* Nodes, unknowns, and the way from one grid to the next. */
#include "peer.h"

static int power(int base, int exponent)
{
    return exponent ? base * power(base, exponent - 1) : 1;
}

static int node_count(const grid *g)
{
    return power(g->cells + 1, PROBLEM.dimension);
}

void grid_open(grid *g, int cells)
{
    *g = (grid){.cells = cells,
                .unknowns = power(cells - 1, PROBLEM.dimension),
                .rows = power(cells - 1, PROBLEM.dimension - 1),
                .stride = {1, cells + 1, PROBLEM.dimension == 3 ? power(cells + 1, 2) : 0},
                .spacing = (PROBLEM.high - PROBLEM.low) / cells};
    PetscCallAbort(PETSC_COMM_SELF, PetscCalloc2(node_count(g), &g->u, node_count(g), &g->work));
    for (int j = 0; PROBLEM.boundary && j <= cells; j++)
        for (int i = 0; i <= cells; i += j % cells ? cells : 1) {
            const double x[] = {PROBLEM.low + i * g->spacing, PROBLEM.low + j * g->spacing};
            g->u[i + j * g->stride[1]] = PROBLEM.boundary(x);
        }
}

void grid_close(grid *g)
{
    PetscFree2(g->u, g->work);
    MatDestroy(&g->hessian);
    MatDestroy(&g->interpolation);
}

static int node(const grid *g, int i, int j, int k)
{
    return i + j * g->stride[1] + k * g->stride[2];
}

int first_node_of_row(const grid *g, int row)
{
    return node(g, 1, 1 + row % (g->cells - 1), 1 + row / (g->cells - 1));
}

void load(const grid *g, Vec point, double *nodes)
{
    const size_t length = (size_t)g->cells - 1;
    const double *x;
    VecGetArrayRead(point, &x);
    for (int row = 0; row < g->rows; row++)
        memcpy(nodes + first_node_of_row(g, row), x + row * length, length * sizeof *x);
    VecRestoreArrayRead(point, &x);
}

void store(const grid *g, const double *nodes, Vec point)
{
    const size_t length = (size_t)g->cells - 1;
    double *x;
    VecGetArrayWrite(point, &x);
    for (int row = 0; row < g->rows; row++)
        memcpy(x + row * length, nodes + first_node_of_row(g, row), length * sizeof *x);
    VecRestoreArrayWrite(point, &x);
}

void sample(const grid *g, double (*function)(const double *x), double *nodes)
{
    for (int j = 0; j <= g->cells; j++)
        for (int i = 0; i <= g->cells; i++) {
            const double x[] = {PROBLEM.low + i * g->spacing, PROBLEM.low + j * g->spacing};
            nodes[node(g, i, j, 0)] = function(x);
        }
}

/* Each fine node is the middle of a coarse edge, which may have no length. */
void interpolate(const grid *coarse, const grid *g)
{
    for (int row = 0; row < g->rows; row++) {
        const int j = 1 + row % (g->cells - 1), k = 1 + row / (g->cells - 1);
        for (int i = 1; i < g->cells; i++)
            g->u[node(g, i, j, k)] = (coarse->u[node(coarse, (i + 1) / 2, j / 2, k / 2)] +
                                      coarse->u[node(coarse, i / 2, (j + 1) / 2, (k + 1) / 2)]) /
                                     2;
    }
}

/* The number of an inner node, or -1, which PETSc ignores. */
static int unknown(const grid *g, int i, int j, int k)
{
    const int cells = g->cells, layer = PROBLEM.dimension == 3 ? k : 1;
    if (i == 0 || i == cells || j == 0 || j == cells || layer == 0 || layer == cells) return -1;
    return i - 1 + (cells - 1) * (j - 1 + (cells - 1) * (layer - 1));
}

Mat interpolation(const grid *coarse, const grid *g)
{
    static const double halves[] = {0.5, 0.5};
    Mat matrix;
    MatCreateSeqAIJ(PETSC_COMM_SELF, g->unknowns, coarse->unknowns, 2, NULL, &matrix);
    for (int row = 0, fine = 0; row < g->rows; row++) {
        const int j = 1 + row % (g->cells - 1), k = 1 + row / (g->cells - 1);
        for (int i = 1; i < g->cells; i++, fine++) {
            const int ends[] = {unknown(coarse, (i + 1) / 2, j / 2, k / 2),
                                unknown(coarse, i / 2, (j + 1) / 2, (k + 1) / 2)};
            MatSetValues(matrix, 1, &fine, 2, ends, halves, ADD_VALUES);
        }
    }
    MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY);
    MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
    return matrix;
}

/* Edges within the boundary count in full, which matters little for a relative error. */
double h1_norm(const grid *g, const double *nodes)
{
    double sum = 0;
    for (int axis = 0; axis < PROBLEM.dimension; axis++)
        for (int n = 0; n < node_count(g); n++)
            if (n / g->stride[axis] % (g->cells + 1) < g->cells)
                sum += pow(nodes[n + g->stride[axis]] - nodes[n], 2);
    return sqrt(sum * pow(g->spacing, PROBLEM.dimension - 2));
}
