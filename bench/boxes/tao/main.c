/* Solves on each grid in turn, from the linear interpolant of the last one's answer, with geometric
 * multigrid. Besides PETSc's own options it takes:
 *
 *   -cells N              a power of two
 *   -accuracy A           stop when the gradient's norm is below A h^(d/2)
 *   -coarse_accuracy A    the same for the coarser grids
 *   -galerkin             form Galerkin's coarse matrices; otherwise the coarser grids' last
 *                         Hessians serve, at no cost
 *   -verify               then solve on, and print how far the answer was off, relative, in H1 */
#include "peer.h"

enum { COARSEST = 4, MOST_GRIDS = 16 };

/* The problem's own tuning comes after these. Its accuracy is about the loosest at which -verify
 * finds an error below vmin's tolerance, 1e-8, on the grid of the race. */
static const char TUNING[] = "-coarse_accuracy 1e-2 -tao_type nls "
                             "-mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1 "
                             "-mg_levels_pc_type sor -mg_coarse_pc_type svd";

static double number_option(const char *name, double value)
{
    PetscOptionsGetReal(NULL, NULL, name, &value, NULL);
    return value;
}

static bool has_option(const char *name)
{
    PetscBool value = PETSC_FALSE;
    PetscOptionsGetBool(NULL, NULL, name, &value, NULL);
    return value;
}

static PetscErrorCode value_and_gradient(Tao tao, Vec point, double *f, Vec gradient, void *data)
{
    const grid *g = data;
    (void)tao;
    load(g, point, g->u);
    *f = energy(g);
    store(g, g->work, gradient);
    return 0;
}

static PetscErrorCode hessian(Tao tao, Vec point, Mat matrix, Mat same, void *data)
{
    const grid *g = data;
    (void)tao, (void)matrix, (void)same;
    load(g, point, g->u);
    fill_hessian(g);
    return 0;
}

static PC multigrid(const grid *grids, int finest)
{
    const bool galerkin = has_option("-galerkin");
    PC cycle;
    PCCreate(PETSC_COMM_SELF, &cycle);
    PCSetType(cycle, PCMG);
    PCMGSetLevels(cycle, finest + 1, NULL);
    if (galerkin) PCMGSetGalerkin(cycle, PC_MG_GALERKIN_BOTH);
    for (int level = 0; level < finest; level++) {
        KSP smoother;
        PCMGSetInterpolation(cycle, level + 1, grids[level + 1].interpolation);
        PCMGGetSmoother(cycle, level, &smoother);
        if (!galerkin) KSPSetOperators(smoother, grids[level].hessian, grids[level].hessian);
    }
    PCSetFromOptions(cycle);
    return cycle;
}

/* The cycle sits in a shell, since TAO's methods for bounds reset their preconditioner at each
 * step, and it would lose its grids. */
static PetscErrorCode apply_cycle(PC shell, Vec residual, Vec correction)
{
    PC cycle;
    Mat matrix;
    PCShellGetContext(shell, &cycle);
    PCGetOperators(shell, &matrix, NULL);
    PCSetOperators(cycle, matrix, matrix);
    return PCApply(cycle, residual, correction);
}

/* No linear solve goes far below the gradient's own tolerance. */
static void set_linear_solver(Tao tao, PC cycle, double tolerance)
{
    KSP solver;
    PC shell;
    TaoGetKSP(tao, &solver);
    KSPSetType(solver, KSPCG);
    KSPSetNormType(solver, KSP_NORM_UNPRECONDITIONED);
    KSPSetTolerances(solver, 1e-3, 0.9 * tolerance, PETSC_DEFAULT, 100);
    KSPGetPC(solver, &shell);
    PCSetType(shell, PCSHELL);
    PCShellSetContext(shell, cycle);
    PCShellSetApply(shell, apply_cycle);
    KSPSetFromOptions(solver);
}

static void set_obstacle(Tao tao, const grid *g, Vec point)
{
    Vec lower, upper;
    VecDuplicate(point, &lower);
    VecDuplicate(point, &upper);
    sample(g, PROBLEM.lower, g->work);
    store(g, g->work, lower);
    VecSet(upper, PETSC_INFINITY);
    TaoSetVariableBounds(tao, lower, upper);
    VecDestroy(&lower);
    VecDestroy(&upper);
}

typedef struct {
    int iterations, cycles;
    double value;
    TaoConvergedReason reason;
} outcome;

/* From the values in the grid, and into them. */
static outcome solve(grid *grids, int level, double accuracy)
{
    grid *g = &grids[level];
    const double tolerance = accuracy * pow(g->spacing, PROBLEM.dimension / 2.0);
    PC cycle = multigrid(grids, level);
    Vec point;
    Tao tao;
    outcome result;
    VecCreateSeq(PETSC_COMM_SELF, g->unknowns, &point);
    store(g, g->u, point);
    TaoCreate(PETSC_COMM_SELF, &tao);
    TaoSetSolution(tao, point);
    TaoSetObjectiveAndGradient(tao, NULL, value_and_gradient, g);
    TaoSetHessian(tao, g->hessian, g->hessian, hessian, g);
    TaoSetTolerances(tao, tolerance, 0, 0);
    if (PROBLEM.lower) set_obstacle(tao, g, point);
    TaoSetFromOptions(tao);
    set_linear_solver(tao, cycle, tolerance);
    PetscCallAbort(PETSC_COMM_SELF, TaoSolve(tao));
    TaoGetSolutionStatus(tao, &result.iterations, &result.value, NULL, NULL, NULL, &result.reason);
    TaoGetLinearSolveIterations(tao, &result.cycles);
    load(g, point, g->u);
    TaoDestroy(&tao);
    PCDestroy(&cycle);
    VecDestroy(&point);
    return result;
}

static double relative_error(grid *grids, int level)
{
    const grid *g = &grids[level];
    const int nodes = g->stride[PROBLEM.dimension - 1] * (g->cells + 1);
    double *answer;
    PetscCallAbort(PETSC_COMM_SELF, PetscMalloc1(nodes, &answer));
    memcpy(answer, g->u, nodes * sizeof *answer);
    /* A line search would see only rounding, but it is what keeps a step within the bounds. */
    PetscOptionsInsertString(NULL,
                             PROBLEM.lower ? "-tao_max_it 3" : "-tao_max_it 3 -tao_ls_type unit");
    solve(grids, level, 0);
    for (int n = 0; n < nodes; n++) answer[n] -= g->u[n];
    const double error = h1_norm(g, answer) / h1_norm(g, g->u);
    PetscFree(answer);
    return error;
}

int main(int argc, char **argv)
{
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscOptionsInsertString(NULL, TUNING);
    PetscOptionsInsertString(NULL, PROBLEM.tuning);
    PetscOptionsInsert(NULL, &argc, &argv, NULL);
    const int cells = (int)number_option("-cells", 64);
    const int finest = (int)lround(log2((double)cells / COARSEST));
    PetscCheck(cells >= COARSEST && finest < MOST_GRIDS && COARSEST << finest == cells,
               PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "-cells must be a power of two, from 4");

    grid grids[MOST_GRIDS];
    outcome result = {0};
    for (int level = 0; level <= finest; level++) {
        grid *g = &grids[level];
        grid_open(g, COARSEST << level);
        g->hessian = hessian_pattern(g);
        if (level > 0) {
            g->interpolation = interpolation(g - 1, g);
            interpolate(g - 1, g);
        }
        result = solve(grids, level,
                       number_option(level < finest ? "-coarse_accuracy" : "-accuracy", 1e-8));
    }
    printf("cells %d iterations %d cycles %d %s value %.15g\n", cells, result.iterations,
           result.cycles, TaoConvergedReasons[result.reason], result.value);
    if (has_option("-verify")) printf("error %.2g\n", relative_error(grids, finest));
    for (int level = 0; level <= finest; level++) grid_close(&grids[level]);
    return PetscFinalize() || result.reason <= 0;
}
