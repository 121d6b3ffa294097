/* Many small solves in one process: Rosenbrock's function of two unknowns, with its gradient. */
#include "rosenbrock.h"

#include <time.h>
#include <vmin.h>

enum { SOLVES = 5000 };

static int evaluate(void *data, size_t n, const double *x, double *value, double *g)
{
    (void)data;
    *value = rosenbrock(n, x, g);
    return 0;
}

int main(void)
{
    const double start[] = {-1.2, 1};
    const clock_t began = clock();
    int converged = 1;
    for (int k = 0; k < SOLVES && converged; k++) {
        vmin_run *run = vmin_run_new(2, start);
        vmin_run_set_functional_and_gradient(run, evaluate, NULL);
        const vmin_outcome *outcome = vmin_run_minimize(run);
        converged = outcome && outcome->converged;
        if (converged && k == 0) print_answer(2, outcome->x, outcome->functional_evaluations);
        vmin_run_free(run);
    }
    printf("seconds %.3g\n", (double)(clock() - began) / CLOCKS_PER_SEC / SOLVES);
    return !converged;
}
