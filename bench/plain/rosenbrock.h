/* Extended Rosenbrock for the C programs: independent pairs, from a slightly uneven start. */
#ifndef BENCH_ROSENBROCK_H
#define BENCH_ROSENBROCK_H

#include <math.h>
#include <stddef.h>
#include <stdio.h>

static inline void write_start(size_t n, double *x)
{
    for (size_t i = 0; i < n; i++) x[i] = (i % 2 ? 1 : -1.2) + 0.1 * sin((double)i + 1);
}

/* g may be NULL. */
static inline double rosenbrock(size_t n, const double *x, double *g)
{
    double f = 0;
    for (size_t i = 0; i + 1 < n; i += 2) {
        const double a = 1 - x[i], b = 10 * (x[i + 1] - x[i] * x[i]);
        if (g) {
            g[i] = -2 * (20 * b * x[i] + a);
            g[i + 1] = 20 * b;
        }
        f += a * a + b * b;
    }
    return f;
}

static inline void print_answer(size_t n, const double *x, size_t calls)
{
    double error = 0;
    for (size_t i = 0; i < n; i++)
        if (!(fabs(x[i] - 1) <= error)) error = fabs(x[i] - 1);
    printf("error %.3g calls %zu\n", error, calls);
}

#endif
