/* Usage: scherk_floor CELLS, a power of two from 8 to 8192. */
#include "floor.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* The coarsest grid that is solved, and the first that has two answers to extrapolate from. */
enum { FIRST_LEVEL = 3, FIRST_EXTRAPOLATED = 6 };

/* On the largest entry of the cycle of the gradient, which is about a third of the nodal error. */
static const double TOLERANCE = 3e-10;

/* Takes an array from the pool, such that column 1 starts a cache line. */
static void *take(char **pool, const grid *g, size_t size)
{
    char *array = *pool + 128 - (uintptr_t)*pool % 64 - size;
    *pool = array + (size_t)((g->cells + 1) * g->stride) * size;
    return array;
}

static void lay_out(grid *grids, int top, char *pool)
{
    for (int level = top; level > 0; level--) {
        grid *g = &grids[level];
        g->cells = 1L << level;
        g->stride = g->cells + 16;
        float **arrays[] = {&g->east, &g->north, &g->across, &g->b, &g->x, &g->direction, &g->step};
        for (size_t n = 0; n < sizeof arrays / sizeof *arrays; n++)
            *arrays[n] = take(&pool, g, sizeof(float));
        g->u = take(&pool, g, sizeof(double));
    }
    /* Fresh pages are dear, so the next finest grid borrows the finest one's idle Hessian. */
    if (top <= FIRST_EXTRAPOLATED) return;
    grids[top - 1].direction = grids[top].east;
    grids[top - 1].step = grids[top].north;
    grids[top - 1].u = (void *)(grids[top].across + 1);
}

/* Richardson: u(h) is near u(2h) + (u(2h) - u(4h)) / 4. The result borrows the fine grid's b. */
static const double *extrapolate(const grid *g)
{
    const grid *coarse = g - 1, *coarser = g - 2;
    for (long j = 0; j <= coarser->cells; j++) {
        double *change = coarser->u + j * coarser->stride;
        EACH (i, 0, coarser->cells)
            change[i] = (coarse->u[2 * (j * coarse->stride + i)] - change[i]) / 4;
    }
    double *spare = (void *)(g->b + 1);
    refine(coarser, coarser->u, coarse, coarse->u, spare);
    return spare;
}

static void set_boundary(const grid *g)
{
    const long cells = g->cells;
    for (long i = 0; i <= cells; i++) {
        const double x = 2 * HALF_WIDTH * (double)i / (double)cells - HALF_WIDTH;
        const double height = log(cos(x) / cos(HALF_WIDTH));
        g->u[i] = g->u[cells * g->stride + i] = -height;
        g->u[i * g->stride] = g->u[i * g->stride + cells] = height;
    }
}

static int fail(const char *why)
{
    fprintf(stderr, "scherk_floor: %s\n", why);
    return 1;
}

int main(int argc, char **argv)
{
    const long cells = argc == 2 ? strtol(argv[1], NULL, 10) : 0;
    int top = FIRST_LEVEL;
    while (top < LEVELS && 1L << top < cells) top++;
    if (cells != 1L << top) return fail("give the cells, a power of two from 8 to 8192");
    /* About half of the pool is never touched. */
    char *pool = calloc((size_t)((cells + 32) * (cells + 32) + 1024),
                        2 * (7 * sizeof(float) + sizeof(double)));
    if (!pool) return fail("out of memory");
    grid grids[LEVELS + 1] = {{0}};
    lay_out(grids, top, pool);

    double area = 0;
    for (int level = FIRST_LEVEL; level <= top && !isnan(area); level++) {
        const grid *g = &grids[level];
        if (level > FIRST_LEVEL)
            refine(g - 1, level >= FIRST_EXTRAPOLATED ? extrapolate(g) : g[-1].u, g, NULL, g->u);
        set_boundary(g);
        area = newton(g, level < top ? TOLERANCE / 2 : TOLERANCE);
    }
    free(pool);
    if (isnan(area)) return fail("Newton's method failed");
    printf("cells %ld value %.12f\n", cells, area);
    return 0;
}
