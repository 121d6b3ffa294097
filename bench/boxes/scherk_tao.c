/* Scherk's minimal surface on [-1.2, 1.2]^2 with linear triangles, by PETSc's TAO, with a
 * hand-written gradient and Hessian. Besides TAO's own options it takes:
 *
 *   -cells N     a power of two
 *   -multigrid   geometric, with Galerkin's coarse matrices
 *   -sequence    start from the coarser grid's answer, not from zero */
#include <petsctao.h>

static const double HALF_WIDTH = 1.2;

typedef struct {
    int cells;
    double *u; /* at all nodes */
} grid;

typedef struct {
    PetscBool multigrid, sequence;
} settings;

static double spacing(const grid *g)
{
    return 2 * HALF_WIDTH / g->cells;
}

static double *node(const grid *g, int i, int j)
{
    return &g->u[j * (g->cells + 1) + i];
}

/* The number of a free node, or -1, which PETSc ignores. */
static int unknown(int cells, int i, int j)
{
    return i > 0 && j > 0 && i < cells && j < cells ? (j - 1) * (cells - 1) + i - 1 : -1;
}

static double exact(const grid *g, int i, int j)
{
    return log(cos(j * spacing(g) - HALF_WIDTH) / cos(i * spacing(g) - HALF_WIDTH));
}

static void load(const grid *g, Vec point)
{
    const double *x;
    VecGetArrayRead(point, &x);
    for (int j = 1; j < g->cells; j++)
        memcpy(node(g, 1, j), x + unknown(g->cells, 1, j), (size_t)(g->cells - 1) * sizeof *x);
    VecRestoreArrayRead(point, &x);
}

/* The first corner has the right angle, and p and q are the slopes away from it. */
typedef struct {
    int unknowns[3];
    double p, q, stretch;
} triangle;

static inline triangle triangle_at(const grid *g, double inverse_spacing, int i, int j, int upper)
{
    const int step = 1 - 2 * upper, a = i + upper, b = j + upper, cells = g->cells;
    const double p = (*node(g, a + step, b) - *node(g, a, b)) * inverse_spacing;
    const double q = (*node(g, a, b + step) - *node(g, a, b)) * inverse_spacing;
    return (triangle){
        {unknown(cells, a, b), unknown(cells, a + step, b), unknown(cells, a, b + step)},
        p,
        q,
        sqrt(1 + p * p + q * q)};
}

static PetscErrorCode value_and_gradient(Tao tao, Vec point, double *f, Vec gradient, void *data)
{
    const grid *g = data;
    const double h = spacing(g);
    long double sum = 0;
    double *entries;
    (void)tao;
    load(g, point);
    VecSet(gradient, 0);
    VecGetArray(gradient, &entries);
    for (int j = 0; j < g->cells; j++)
        for (int i = 0; i < g->cells; i++)
            for (int upper = 0; upper < 2; upper++) {
                const triangle t = triangle_at(g, 1 / h, i, j, upper);
                const double weight = h / 2 / t.stretch;
                const double terms[3] = {-(t.p + t.q) * weight, t.p * weight, t.q * weight};
                sum += t.stretch;
                for (int k = 0; k < 3; k++)
                    if (t.unknowns[k] >= 0) entries[t.unknowns[k]] += terms[k];
            }
    *f = (double)(sum * h * h / 2);
    return VecRestoreArray(gradient, &entries);
}

static void add_stiffness(const triangle *t, Mat matrix)
{
    static const double by_p[3] = {-1, 1, 0}, by_q[3] = {-1, 0, 1};
    const double weight = 0.5 / (t->stretch * t->stretch * t->stretch);
    const double pp = (1 + t->q * t->q) * weight, qq = (1 + t->p * t->p) * weight;
    const double pq = -t->p * t->q * weight;
    double block[9];
    for (int k = 0; k < 3; k++)
        for (int l = 0; l < 3; l++)
            block[3 * k + l] = pp * by_p[k] * by_p[l] + qq * by_q[k] * by_q[l] +
                               pq * (by_p[k] * by_q[l] + by_q[k] * by_p[l]);
    MatSetValues(matrix, 3, t->unknowns, 3, t->unknowns, block, ADD_VALUES);
}

static PetscErrorCode assemble(Mat matrix)
{
    MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY);
    return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode hessian(Tao tao, Vec point, Mat matrix, Mat same, void *data)
{
    const grid *g = data;
    const double inverse_spacing = 1 / spacing(g);
    (void)tao, (void)same;
    load(g, point);
    MatZeroEntries(matrix);
    for (int j = 0; j < g->cells; j++)
        for (int i = 0; i < g->cells; i++)
            for (int upper = 0; upper < 2; upper++) {
                const triangle t = triangle_at(g, inverse_spacing, i, j, upper);
                add_stiffness(&t, matrix);
            }
    return assemble(matrix);
}

static Mat interpolation(int cells)
{
    const int coarse = cells / 2;
    Mat matrix;
    MatCreateSeqAIJ(PETSC_COMM_SELF, (cells - 1) * (cells - 1), (coarse - 1) * (coarse - 1), 2,
                    NULL, &matrix);
    for (int j = 1; j < cells; j++)
        for (int i = 1; i < cells; i++) {
            const int row = unknown(cells, i, j);
            MatSetValue(matrix, row, unknown(coarse, i / 2, (j + 1) / 2), 0.5, ADD_VALUES);
            MatSetValue(matrix, row, unknown(coarse, (i + 1) / 2, j / 2), 0.5, ADD_VALUES);
        }
    assemble(matrix);
    return matrix;
}

static void use_multigrid(Tao tao, int cells)
{
    const int levels = (int)log2(cells) - 1;
    KSP solver;
    PC preconditioner;
    TaoGetKSP(tao, &solver);
    KSPGetPC(solver, &preconditioner);
    PCSetType(preconditioner, PCMG);
    PCMGSetLevels(preconditioner, levels, NULL);
    PCMGSetGalerkin(preconditioner, PC_MG_GALERKIN_BOTH);
    for (int level = 1; level < levels; level++) {
        Mat matrix = interpolation(4 << level);
        PCMGSetInterpolation(preconditioner, level, matrix);
        MatDestroy(&matrix);
    }
}

/* Sets the boundary values too. `coarse` has no values if there is no coarser answer. */
static Vec start(const grid *g, const grid *coarse)
{
    Vec point;
    double *x;
    VecCreateSeq(PETSC_COMM_SELF, (g->cells - 1) * (g->cells - 1), &point);
    VecSet(point, 0);
    VecGetArray(point, &x);
    for (int j = 0; j <= g->cells; j++)
        for (int i = 0; i <= g->cells; i++) {
            const int index = unknown(g->cells, i, j);
            if (index < 0)
                *node(g, i, j) = exact(g, i, j);
            else if (coarse->u)
                x[index] =
                    (*node(coarse, i / 2, (j + 1) / 2) + *node(coarse, (i + 1) / 2, j / 2)) / 2;
        }
    VecRestoreArray(point, &x);
    return point;
}

/* Leaves in *tao the solver that ran, for its status. */
static grid solve(int cells, settings chosen, Tao *tao)
{
    const int unknowns = (cells - 1) * (cells - 1);
    grid g = {cells, NULL}, coarse = {0, NULL};
    if (chosen.sequence && cells > 8) {
        coarse = solve(cells / 2, chosen, tao);
        TaoDestroy(tao);
    }
    PetscCallAbort(PETSC_COMM_SELF, PetscCalloc1((cells + 1) * (cells + 1), &g.u));
    Vec point = start(&g, &coarse);
    PetscFree(coarse.u);

    Mat matrix;
    MatCreateSeqAIJ(PETSC_COMM_SELF, unknowns, unknowns, 7, NULL, &matrix);
    MatSetOption(matrix, MAT_SPD, PETSC_TRUE);
    TaoCreate(PETSC_COMM_SELF, tao);
    TaoSetType(*tao, TAONLS);
    TaoSetSolution(*tao, point);
    TaoSetObjectiveAndGradient(*tao, NULL, value_and_gradient, &g);
    TaoSetHessian(*tao, matrix, matrix, hessian, &g);
    TaoSetTolerances(*tao, 1e-8 * spacing(&g), 0, 0);
    if (chosen.multigrid) use_multigrid(*tao, cells);
    TaoSetFromOptions(*tao);
    PetscCallAbort(PETSC_COMM_SELF, TaoSolve(*tao));
    load(&g, point);
    VecDestroy(&point);
    MatDestroy(&matrix);
    return g;
}

int main(int argc, char **argv)
{
    int cells = 256, iterations;
    settings chosen = {PETSC_FALSE, PETSC_FALSE};
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscOptionsGetInt(NULL, NULL, "-cells", &cells, NULL);
    PetscOptionsGetBool(NULL, NULL, "-multigrid", &chosen.multigrid, NULL);
    PetscOptionsGetBool(NULL, NULL, "-sequence", &chosen.sequence, NULL);

    Tao tao;
    TaoConvergedReason reason;
    double area;
    grid g = solve(cells, chosen, &tao);
    TaoGetSolutionStatus(tao, &iterations, &area, NULL, NULL, NULL, &reason);
    printf("cells %d iterations %d %s value %.12f\n", cells, iterations,
           TaoConvergedReasons[reason], area);
    TaoDestroy(&tao);
    PetscFree(g.u);
    return PetscFinalize() || reason <= 0;
}
