/* Extended Rosenbrock by liblbfgs. */
#include "rosenbrock.h"

#include <lbfgs.h>
#include <stdlib.h>

static double evaluate(void *calls, const double *x, double *g, int n, double step)
{
    (void)step;
    ++*(size_t *)calls;
    return rosenbrock((size_t)n, x, g);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: rosenbrock_liblbfgs UNKNOWNS PAIRS\n", stderr);
        return 2;
    }
    const int n = (int)strtol(argv[1], NULL, 10);
    double *x = lbfgs_malloc(n), f = 0;
    if (!x) return 2;
    write_start((size_t)n, x);
    lbfgs_parameter_t options;
    lbfgs_parameter_init(&options);
    options.m = (int)strtol(argv[2], NULL, 10);
    options.epsilon = 1e-8;
    size_t calls = 0;
    const int code = lbfgs(n, x, &f, evaluate, NULL, &calls, &options);
    print_answer((size_t)n, x, calls);
    lbfgs_free(x);
    return code != LBFGS_SUCCESS;
}
