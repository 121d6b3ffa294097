#include "floor.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 100, MOST_ITERATIONS = 50 };

/* Newton's step is length * direction, and the area falls along it at this slope. */
typedef struct {
    const float *direction;
    double length, slope;
} newton_step;

/* Returns p . H p, after setting p = x + beta p, one row ahead, if that is wanted. */
static double curvature_along(grid g, float *p, bool update, float beta)
{
    static float sums[ROW];
    EACH (i, 1, g.cells) sums[i] = 0;
    for (long row = g.stride; row < g.cells * g.stride; row += g.stride) {
        for (long k = row == g.stride ? row : row + g.stride; update && k <= row + g.stride;
             k += g.stride)
            EACH (i, 0, g.cells) p[k + i] = g.x[k + i] + beta * p[k + i];
        EACH (i, 1, g.cells) sums[i] += p[row + i] * product_at(&g, p, row + i);
    }
    double sum = 0;
    for (long i = 1; i < g.cells; i++) sum += sums[i];
    return sum;
}

static void advance(grid g, float alpha, bool is_first, bool is_last)
{
    for (long row = g.stride; row < g.cells * g.stride; row += g.stride) {
        if (is_first)
            EACH (i, 1, g.cells) g.step[row + i] = alpha * g.direction[row + i];
        else
            EACH (i, 1, g.cells) g.step[row + i] += alpha * g.direction[row + i];
        EACH (i, 1, is_last ? 0 : g.cells)
            g.b[row + i] -= alpha * product_at(&g, g.direction, row + i);
    }
}

/* Conjugate gradients, after the first cycle. A single iteration touches no further memory. */
static newton_step solve(const grid *g, cycle_sizes sizes, double tolerance)
{
    const double goal = fmax(0.7 * tolerance, sizes.largest * fmin(0.1, 10 * sizes.largest));
    double rate = 0.2, slope = 0, beta = 0;
    for (int iteration = 0;; iteration++) {
        const bool is_first = iteration == 0;
        const bool is_last = sizes.largest * rate < goal || iteration == MOST_ITERATIONS;
        const double alpha = sizes.energy / curvature_along(*g, is_first ? g->x : g->direction,
                                                            !is_first, (float)beta);
        if (is_first && is_last) return (newton_step){g->x, alpha, sizes.energy};
        if (is_first)
            memcpy(g->direction, g->x, (size_t)((g->cells + 1) * g->stride) * sizeof(float));
        slope += alpha * sizes.energy;
        advance(*g, (float)alpha, is_first, is_last);
        if (is_last) return (newton_step){g->step, 1, slope};
        const cycle_sizes next = cycle(g);
        beta = next.energy / sizes.energy;
        rate = fmin(0.5, next.largest / sizes.largest);
        sizes = next;
    }
}

/* Armijo's rule, with room for rounding in the area. Returns the new area, or NaN. */
static double backtrack(const grid *g, newton_step step, double area, bool with_hessian)
{
    double move = step.length;
    while (step.length > 1e-9) {
        for (long row = g->stride; row < g->cells * g->stride; row += g->stride)
            EACH (i, 1, g->cells) g->u[row + i] += move * step.direction[row + i];
        const double next = evaluate(g, with_hessian);
        if (next <= area - 1e-4 * step.length * step.slope + 1e-14 * fabs(area)) return next;
        step.length /= 2;
        move = -step.length;
    }
    return NAN;
}

double newton(const grid *g, double tolerance)
{
    double area = evaluate(g, true);
    bool fresh = true;
    for (int steps = 0; steps < MOST_STEPS && !isnan(area); steps++) {
        if (fresh) coarsen(g);
        const cycle_sizes sizes = cycle(g);
        if (!(sizes.energy >= 0)) break;
        if (sizes.largest < tolerance) return area;
        fresh = sizes.largest > 1e-4; /* the Hessian is kept after a small step */
        area = backtrack(g, solve(g, sizes, tolerance), area, fresh);
    }
    return NAN;
}
