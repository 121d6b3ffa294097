/* The value and the gradient, in loops that the compiler vectorises. */
#include "peer.h"

enum { BLOCK = 128, MOST_VERTICES = 4 };

/* A simplex is a path along the edges of a cell, from the corner (1, 0, 0) to the opposite one. */
static const int ORDERS[][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};

/* The mean of the integrand on a simplex, whose derivatives by the vertices go to `slopes`. */
static inline double simplex(const double *u, double inverse_area, double *slopes)
{
    const int d = PROBLEM.dimension;
    double square = 0, total = u[d];
    for (int v = 0; v < d; v++) square += (u[v + 1] - u[v]) * (u[v + 1] - u[v]), total += u[v];
    square *= inverse_area;
    const jet s = PROBLEM.stretching ? PROBLEM.stretching(square) : (jet){square / 2, 0.5, 0};
    slopes[0] = 0;
    for (int v = 0; v < d; v++) {
        slopes[v + 1] = 2 * s.first * inverse_area * (u[v + 1] - u[v]);
        slopes[v] -= slopes[v + 1];
    }
    if (!PROBLEM.potential) return s.value;

    /* The rule of degree 2, with a point near each vertex. */
    const double weight = 1.0 / (d + 1), near = 1 / sqrt(d + 2), far = (1 - near) * weight;
    double value = s.value, shared = 0;
#pragma GCC unroll 4
    for (int v = 0; v <= d; v++) {
        const jet p = PROBLEM.potential(far * total + near * u[v]);
        value += weight * p.value;
        slopes[v] += weight * near * p.first;
        shared += weight * far * p.first;
    }
    for (int v = 0; v <= d; v++) slopes[v] += shared;
    return value;
}

/* One simplex in each of `count` cells in a row. `path` has the nodes of the first. */
static double add_simplices(const grid *g, const int *path, int count, double volume)
{
    const double inverse_area = 1 / (g->spacing * g->spacing);
    double terms[MOST_VERTICES][BLOCK], sum = 0;
    for (int i = 0; i < count; i++) {
        double u[MOST_VERTICES], slopes[MOST_VERTICES];
        for (int v = 0; v <= PROBLEM.dimension; v++) u[v] = (g->u + path[v])[i];
        sum += simplex(u, inverse_area, slopes);
        for (int v = 0; v <= PROBLEM.dimension; v++) terms[v][i] = slopes[v];
    }
    for (int v = 0; v <= PROBLEM.dimension; v++)
        for (int i = 0; i < count; i++) (g->work + path[v])[i] += volume * terms[v][i];
    return sum;
}

double energy(const grid *g)
{
    const int d = PROBLEM.dimension, cells = g->cells, simplices = d == 3 ? 6 : 2;
    const double volume = pow(g->spacing, d) / simplices;
    long double sum = 0;
    memset(g->work, 0, (size_t)g->stride[d - 1] * (cells + 1) * sizeof *g->work);
    for (int row = 0; row < (d == 3 ? cells * cells : cells); row++)
        for (int i = 0; i < cells; i += BLOCK)
            for (int s = 0; s < simplices; s++) {
                int path[MOST_VERTICES];
                path[0] = i + 1 + row % cells * g->stride[1] + row / cells * g->stride[2];
                for (int v = 0; v < d; v++)
                    path[v + 1] = path[v] + (ORDERS[s][v] ? g->stride[ORDERS[s][v]] : -1);
                sum += add_simplices(g, path, PetscMin(BLOCK, cells - i), volume);
            }
    return (double)(sum * volume);
}
