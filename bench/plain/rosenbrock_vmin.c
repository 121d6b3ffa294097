/* Extended Rosenbrock through vmin's C interface, by `lbfgs`. */
#include "rosenbrock.h"

#include <stdlib.h>
#include <vmin.h>

static int evaluate(void *calls, size_t n, const double *x, double *value, double *g)
{
    ++*(size_t *)calls;
    *value = rosenbrock(n, x, g);
    return 0;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: rosenbrock_vmin UNKNOWNS\n", stderr);
        return 2;
    }
    size_t n = strtoul(argv[1], NULL, 10), calls = 0;
    double *start = calloc(n, sizeof *start);
    if (!start) return 2;
    write_start(n, start);
    vmin_run *run = vmin_run_new(n, start);
    free(start);
    vmin_run_set_functional_and_gradient(run, evaluate, &calls);
    vmin_run_set_choice(run, "method", "lbfgs");
    vmin_run_set_number(run, "threads", 1);
    const vmin_outcome *outcome = vmin_run_minimize(run);
    const int converged = outcome && outcome->converged;
    if (outcome) print_answer(n, outcome->x, calls);
    puts(outcome ? outcome->message : vmin_run_error_message(run));
    vmin_run_free(run);
    return !converged;
}
