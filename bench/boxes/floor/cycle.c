/* A V-cycle in two passes a level. Gauss-Seidel, row after row and red-black within a row, is
 * fused with restriction on the way down and, reversed, with prolongation on the way up. */
#include "floor.h"

#include <math.h>

static float is_odd[ROW], partial[ROW], inverse[ROW];
static float energies[ROW], sizes[ROW]; /* by column, so that they vectorise */

/* Galerkin's product, which for nested triangles is the mean of four parallel fine edges. */
void coarsen(const grid *g)
{
    for (; g->cells > 2; g--) {
        const grid coarse = g[-1];
        for (long j = 0, s = g->stride; j < coarse.cells; j++) {
            const float *e = g->east + 2 * j * s, *n = g->north + 2 * j * s;
            const float *a = g->across + 2 * j * s;
            const long row = j * coarse.stride, last = coarse.cells - 1;
            EACH (i, 0, j > 0 ? last : -1)
                coarse.east[row + i] =
                    (e[2 * i] + e[2 * i + 1] + e[2 * i + s] + e[2 * i + 1 - s]) / 4;
            EACH (i, 0, last)
                coarse.north[row + i] =
                    (n[2 * i] + n[2 * i + 1] + n[2 * i + s] + n[2 * i - 1 + s]) / 4;
            EACH (i, 0, last)
                coarse.across[row + i] =
                    (a[2 * i] + a[2 * i + 1] + a[2 * i + s] + a[2 * i + 1 + s]) / 4;
        }
    }
}

static inline float diagonal(const grid *g, long k)
{
    return g->east[k] + g->east[k - 1] + g->north[k] + g->north[k - g->stride] + g->across[k - 1] +
           g->across[k - g->stride];
}

static inline float from_below(const grid *g, long k)
{
    const long south = k - g->stride;
    return g->north[south] * g->x[south] + g->across[south] * g->x[south + 1];
}

static inline float from_above(const grid *g, long k)
{
    return g->north[k] * g->x[k + g->stride] + g->across[k - 1] * g->x[k + g->stride - 1];
}

static inline float from_beside(const grid *g, long k, const float *own)
{
    return g->east[k] * own[1] + g->east[k - 1] * own[-1];
}

/* Completes a row from `partial`, in which the nodes outside the mask are solved already. */
static inline void solve_other_colour(const grid *g, long row, const float *mask)
{
    partial[g->cells] = 0;
    EACH (i, 1, g->cells)
        g->x[row + i] = partial[i] + mask[i] * inverse[i] * from_beside(g, row + i, partial + i);
    g->x[row + g->cells] = 0;
}

static void descend(grid g, grid coarse)
{
    static float residuals[3][ROW], weighted[ROW];
    for (long j = 1; j <= g.cells; j++) {
        const long row = j * g.stride;
        float *top = residuals[(j + 2) % 3];
        const float *middle = residuals[(j + 1) % 3], *bottom = residuals[j % 3];
        if (j < g.cells) {
            EACH (i, 1, g.cells) {
                inverse[i] = 1 / diagonal(&g, row + i);
                partial[i] = inverse[i] * (g.b[row + i] + from_below(&g, row + i));
            }
            solve_other_colour(&g, row, is_odd);
        }
        EACH (i, 1, j > 1 ? g.cells : 0) {
            const long k = row - g.stride + i;
            top[i] = from_above(&g, k) + is_odd[i + 1] * from_beside(&g, k, g.x + k);
        }
        if (j < 4 || j % 2) continue;
        EACH (i, 1, g.cells)
            weighted[i] = middle[i] + (middle[i - 1] + middle[i + 1] + top[i - 1] + top[i] +
                                       bottom[i] + bottom[i + 1]) /
                                          2;
        EACH (i, 1, coarse.cells) coarse.b[(j / 2 - 1) * coarse.stride + i] = weighted[2 * i];
    }
}

static void ascend(grid g, grid coarse, bool measure)
{
    for (long j = g.cells; j > 0; j--) {
        const long row = j * g.stride;
        float *x = g.x + row, *under = x - g.stride;
        const float *south = coarse.x + (j - 1) / 2 * coarse.stride;
        const float *north = coarse.x + j / 2 * coarse.stride;
        EACH (i, 1, j > 1 ? coarse.cells : 0) {
            under[2 * i - 1] += (south[i] + north[i - 1]) / 2;
            under[2 * i] += (south[i] + north[i]) / 2;
        }
        if (j == g.cells) continue;
        EACH (i, 1, g.cells) {
            const long k = row + i;
            inverse[i] = 1 / diagonal(&g, k);
            partial[i] = inverse[i] * (g.b[k] + from_below(&g, k) + from_above(&g, k) +
                                       is_odd[i] * from_beside(&g, k, x + i));
        }
        solve_other_colour(&g, row, is_odd + 1);
        EACH (i, 1, measure ? g.cells : 0) {
            const float size = fabsf(x[i]);
            energies[i] += x[i] * g.b[row + i];
            sizes[i] = size > sizes[i] ? size : sizes[i];
        }
    }
}

static void cycle_from(const grid *g, bool measure)
{
    if (g->cells == 2) {
        g->x[g->stride + 1] = g->b[g->stride + 1] / diagonal(g, g->stride + 1);
        return;
    }
    descend(g[0], g[-1]);
    cycle_from(g - 1, false);
    ascend(g[0], g[-1], measure);
}

cycle_sizes cycle(const grid *g)
{
    cycle_sizes found = {0, 0};
    EACH (i, 0, g->cells + 1) {
        is_odd[i] = (float)(i % 2);
        energies[i] = sizes[i] = 0;
    }
    cycle_from(g, true);
    for (long i = 1; i < g->cells; i++) {
        found.energy += energies[i];
        if (sizes[i] > found.largest) found.largest = sizes[i];
    }
    return found;
}
