/* The Hessian, written straight into the matrix's array, which is faster than MatSetValues. P'' is
 * lumped on the diagonal: with S = |du|^2 / 2 that leaves 5 or 7 entries in a row, not 7 or 15. */
#include "peer.h"

enum { MOST_ENTRIES = 7 };

/* Keeps the p-Laplacian's Hessian definite where u is level. */
static const double LEAST_SQUARE = 1e-12;

/* Steps to the neighbours that come later. Those that come earlier are their opposites. */
static const int SQUARE[][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
static const int TRIANGULAR[][3] = {{1, 0, 0}, {-1, 1, 0}, {0, 1, 0}};

static int reach(void)
{
    return PROBLEM.stretching ? 3 : PROBLEM.dimension;
}

/* The step along an axis to an entry of a row, which is numbered from -reach to reach. */
static int step(int entry, int axis)
{
    const int(*steps)[3] = PROBLEM.stretching ? TRIANGULAR : SQUARE;
    return entry == 0 ? 0 : entry > 0 ? steps[entry - 1][axis] : -steps[-entry - 1][axis];
}

static inline bool is_unknown(const grid *g, const int *at, int entry)
{
    bool inside = true;
    for (int axis = 0; axis < PROBLEM.dimension; axis++)
        inside &= (unsigned)(at[axis] + step(entry, axis)) < (unsigned)g->cells - 1;
    return inside;
}

Mat hessian_pattern(const grid *g)
{
    static const double zeros[MOST_ENTRIES];
    const int side = g->cells - 1;
    Mat matrix;
    MatCreateSeqAIJ(PETSC_COMM_SELF, g->unknowns, g->unknowns, 2 * reach() + 1, NULL, &matrix);
    MatSetOption(matrix, MAT_USE_INODES, PETSC_FALSE);
    MatSetOption(matrix, MAT_SPD, PETSC_TRUE);
    for (int row = 0, n = 0; row < g->rows; row++)
        for (int at[] = {0, row % side, row / side}; at[0] < side; at[0]++, n++) {
            int columns[MOST_ENTRIES], count = 0;
#pragma GCC unroll 7
            for (int e = -reach(); e <= reach(); e++)
                if (is_unknown(g, at, e))
                    columns[count++] = n + step(e, 0) + side * (step(e, 1) + side * step(e, 2));
            MatSetValues(matrix, 1, &n, count, columns, zeros, INSERT_VALUES);
        }
    MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY);
    MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
    return matrix;
}

/* The entries for the edges of a triangle. The two legs meet in the right angle. */
typedef struct {
    double level, upright, slanted;
} triangle;

static inline triangle triangle_at(const grid *g, int corner, int sign)
{
    const double *u = g->u + corner;
    const double p = (u[sign] - *u) / g->spacing, q = (u[sign * g->stride[1]] - *u) / g->spacing;
    const jet s = PROBLEM.stretching(p * p + q * q + LEAST_SQUARE);
    return (triangle){-s.first - 2 * s.second * p * (p + q), -s.first - 2 * s.second * q * (p + q),
                      2 * s.second * p * q};
}

/* Both triangles of each cell in one row of them. */
static void fill_strip(const grid *g, int j, triangle (*strip)[2])
{
    for (int i = 0; i < g->cells; i++) {
        strip[i][0] = triangle_at(g, i + j * g->stride[1], 1);
        strip[i][1] = triangle_at(g, i + 1 + (j + 1) * g->stride[1], -1);
    }
}

/* For the node between cells i and i + 1 of two strips. */
static inline void couple(triangle (*below)[2], triangle (*above)[2], int i, double *entries)
{
    entries[-3] = below[i][1].upright + below[i + 1][0].upright;
    entries[-2] = below[i + 1][0].slanted + below[i + 1][1].slanted;
    entries[-1] = below[i][1].level + above[i][0].level;
    entries[1] = below[i + 1][1].level + above[i + 1][0].level;
    entries[2] = above[i][0].slanted + above[i][1].slanted;
    entries[3] = above[i][1].upright + above[i + 1][0].upright;
}

void fill_hessian(const grid *g)
{
    const int side = g->cells - 1;
    const double edge = pow(g->spacing, PROBLEM.dimension - 2);
    triangle strips[2][g->cells][2];
    double *values, *next;
    MatSeqAIJGetArray(g->hessian, &values);
    next = values;
    if (PROBLEM.stretching) fill_strip(g, 0, strips[0]);
    for (int row = 0; row < g->rows; row++) {
        const double *u = g->u + first_node_of_row(g, row);
        if (PROBLEM.stretching) fill_strip(g, row + 1, strips[1 - row % 2]);
        for (int at[] = {0, row % side, row / side}; at[0] < side; at[0]++) {
            double stencil[MOST_ENTRIES] = {-edge, -edge, -edge, 0, -edge, -edge, -edge};
            double *entries = stencil + MOST_ENTRIES / 2;
            if (PROBLEM.stretching) couple(strips[row % 2], strips[1 - row % 2], at[0], entries);
            for (int e = 1; e <= reach(); e++) entries[0] -= entries[e] + entries[-e];
            if (PROBLEM.potential)
                entries[0] += edge * g->spacing * g->spacing * PROBLEM.potential(u[at[0]]).second;
#pragma GCC unroll 7
            for (int e = -reach(); e <= reach(); e++)
                if (is_unknown(g, at, e)) *next++ = entries[e];
        }
    }
    MatSeqAIJRestoreArray(g->hessian, &values);
    MatAssemblyBegin(g->hessian, MAT_FINAL_ASSEMBLY);
    MatAssemblyEnd(g->hessian, MAT_FINAL_ASSEMBLY);
}
