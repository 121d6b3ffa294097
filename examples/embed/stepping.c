/* A host that owns the loop: a chain of springs sags, one step to a frame.
 *   cc stepping.c $(pkg-config --cflags --libs vmin) */
#include <stdio.h>
#include <vmin.h>

enum { BEADS = 99 };

/* Both ends are held at height 0. */
static int energy(void *data, size_t n, const double *y, double *f, double *g)
{
    const double weight = *(const double *)data;
    *f = y[n - 1] * y[n - 1] / 2;
    for (size_t i = 0; i < n; i++) {
        const double left = y[i] - (i > 0 ? y[i - 1] : 0),
                     right = (i + 1 < n ? y[i + 1] : 0) - y[i];
        *f += left * left / 2 + weight * y[i];
        if (g) g[i] = left - right + weight;
    }
    return 0;
}

static int draw(void *data, const vmin_iterate *iterate)
{
    *(double *)data = iterate->x[BEADS / 2];
    return 0;
}

int main(void)
{
    const double level[BEADS] = {0};
    double weight = 0.001, middle = 0;
    vmin_run *run = vmin_run_new(BEADS, level);
    vmin_run_set_functional_and_gradient(run, energy, &weight);
    vmin_run_set_choice(run, "method", "cg");
    vmin_run_set_on_step(run, draw, &middle);
    for (int frame = 1; vmin_run_step(run); frame++)
        printf("frame %d: the middle is at %.4f\n", frame, middle);

    const vmin_outcome *outcome = vmin_run_result(run);
    const int failed = vmin_run_error(run) || !outcome->converged;
    if (vmin_run_error(run))
        fprintf(stderr, "%s\n", vmin_run_error_message(run));
    else
        printf("%s with the middle at %.6f\n", outcome->status_name, outcome->x[BEADS / 2]);
    vmin_run_free(run);
    return failed;
}
