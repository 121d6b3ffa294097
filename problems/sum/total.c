#include "problems/sum/total.h"

#include "core/linalg/matrix.h"
#include "core/parallel.h"
#include "problems/kernel/operation.h"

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

double vmin_block_product(size_t count, const double *a, const double *b, bool is_chain)
{
    double sum = vmin_row_product(count, a, b);
    if (!isnan(sum) || !is_chain) return sum;
    sum = 0;
    for (size_t k = 0; k < count; k++) sum += vmin_chain(a[k], b[k]);
    return sum;
}
