/* Sums that keep their digits, in an order that no instruction set changes. */
#ifndef VMIN_TOTAL_H
#define VMIN_TOTAL_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* Start with zeros. */
typedef struct {
    double high, low;
} vmin_total;

/* Knuth's sum of two: `low` gathers what each addition to `high` rounds away. */
static inline void vmin_add_exactly(double *high, double *low, double value)
{
    const double sum = *high + value, taken = sum - *high;
    *low += (*high - (sum - taken)) + (value - taken);
    *high = sum;
}

static inline void vmin_total_add(vmin_total *total, double value)
{
    vmin_add_exactly(&total->high, &total->low, value);
}

static inline double vmin_total_value(vmin_total total)
{
    return isfinite(total.high) ? total.high + total.low : total.high;
}

/* Adds them all, and returns the sum of their sizes. */
double vmin_total_add_all(vmin_total *total, size_t count, const double *values);

/* sums[j] = the plain sum of weight[k] a[k] b[j][k] over at most VMIN_BLOCK items, for each j below
 * `width`. `weight` may be NULL. */
void vmin_sum_products(size_t count, const double *weight, const double *a, size_t width,
                       const double *const *b, double *sums);

/* One such sum, in which zero times anything, even NaN, is zero. */
double vmin_sum_chain(size_t count, const double *weight, const double *a, const double *b);

#endif
