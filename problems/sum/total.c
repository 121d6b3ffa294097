#include "problems/sum/total.h"

#include "core/linalg/vector.h"
#include "core/parallel.h"
#include "problems/kernel/program.h"

enum { LANES = 8 };

VMIN_VECTORISED static double add_all(vmin_total *total, size_t count, const double *values)
{
    double high[LANES] = {0}, low[LANES] = {0}, sizes[LANES] = {0}, size = 0;
    size_t k = 0;
    for (; k + LANES <= count; k += LANES)
        for (size_t j = 0; j < LANES; j++) {
            vmin_add_exactly(&high[j], &low[j], values[k + j]);
            sizes[j] += fabs(values[k + j]);
        }
    for (size_t j = 0; j < LANES && k > 0; j++) {
        vmin_total_add(total, high[j]);
        total->low += low[j];
        size += sizes[j];
    }
    for (; k < count; k++) {
        vmin_total_add(total, values[k]);
        size += fabs(values[k]);
    }
    return size;
}

double vmin_total_add_all(vmin_total *total, size_t count, const double *values)
{
    return add_all(total, count, values);
}

/* For at least LANES items. */
VMIN_UNROLLED void add_products(size_t count, const double *a, size_t width, const double *const *b,
                                double *sums)
{
    double lanes[4][LANES];
    size_t k = LANES;
    for (size_t j = 0; j < width; j++)
        for (size_t i = 0; i < LANES; i++) lanes[j][i] = a[i] * b[j][i];
    for (; k + LANES <= count; k += LANES)
        for (size_t j = 0; j < width; j++)
#pragma GCC unroll 1
            for (size_t i = 0; i < LANES; i++) lanes[j][i] += a[k + i] * b[j][k + i];
    for (size_t j = 0; j < width; j++) {
        const double *part = lanes[j];
        double sum = ((part[0] + part[4]) + (part[2] + part[6])) +
                     ((part[1] + part[5]) + (part[3] + part[7]));
        for (size_t i = count - count % LANES; i < count; i++) sum += a[i] * b[j][i];
        sums[j] = sum;
    }
}

VMIN_UNROLLED void add_all_products(size_t count, const double *a, size_t width,
                                    const double *const *b, double *sums)
{
    for (; width >= 4; width -= 4, b += 4, sums += 4) add_products(count, a, 4, b, sums);
    if (width == 3) add_products(count, a, 3, b, sums);
    if (width == 2) add_products(count, a, 2, b, sums);
    if (width == 1) add_products(count, a, 1, b, sums);
}

VMIN_VECTORISED static void multiply(size_t count, const double *weight, const double *a,
                                     size_t width, const double *const *b, double *sums)
{
    double weighted[VMIN_BLOCK];
    for (size_t k = 0; weight && k < count; k++) weighted[k] = weight[k] * a[k];
    if (weight) a = weighted;
    if (count == VMIN_BLOCK)
        add_all_products(VMIN_BLOCK, a, width, b, sums);
    else if (count >= LANES)
        add_all_products(count, a, width, b, sums);
    else
        for (size_t j = 0; j < width; j++) sums[j] = vmin_short_dot(count, a, b[j]);
}

void vmin_sum_products(size_t count, const double *weight, const double *a, size_t width,
                       const double *const *b, double *sums)
{
    multiply(count, weight, a, width, b, sums);
}

double vmin_sum_chain(size_t count, const double *weight, const double *a, const double *b)
{
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += vmin_chain(weight ? vmin_chain(weight[k], a[k]) : a[k], b[k]);
    return sum;
}
