/* Rosenbrock's valley, from its values alone.
 *   cc minimal.c $(pkg-config --cflags --libs vmin) */
#include <stdio.h>
#include <vmin.h>

static int valley(void *data, size_t n, const double *x, double *f)
{
    (void)data, (void)n;
    *f = (1 - x[0]) * (1 - x[0]) + 100 * (x[1] - x[0] * x[0]) * (x[1] - x[0] * x[0]);
    return 0;
}

int main(void)
{
    vmin_run *run = vmin_run_new(2, (const double[]){-1.2, 1});
    vmin_run_set_functional(run, valley, NULL);
    const vmin_outcome *outcome = vmin_run_minimize(run);
    if (outcome)
        printf("%s at %.6f %.6f\n", outcome->status_name, outcome->x[0], outcome->x[1]);
    else
        fprintf(stderr, "%s\n", vmin_run_error_message(run));
    const int failed = !outcome || !outcome->converged;
    vmin_run_free(run);
    return failed;
}
