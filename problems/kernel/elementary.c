#include "core/parallel.h"

#include "problems/kernel/elementary.h"

#include "core/bits.h"

#include <float.h>
#include <math.h>
#include <stdint.h>

enum { FRACTION_BITS = 52, BIAS = 1023 };

/* log 2 in two parts. The first has 32 bits, so its product with an exponent is exact. */
static const double LOG2_HIGH = 0x1.62e42feep-1, LOG2_LOW = 0x1.a39ef35793c76p-33;

/* Adding this rounds a small number to an integer, and leaves that in the low bits. */
static const double ROUNDER = 0x1.8p52;

/* Up to here e^x and e^-x are both normal numbers. */
static const double USUAL = 708;

/* e^x = 2^k e^r with |r| <= log(2)/2, and e^r by Taylor's series. Its terms are paired, so that few
 * operations wait for one another. */
static inline double usual_exp(double x)
{
    const double rounded = x * 1.4426950408889634 + ROUNDER, k = rounded - ROUNDER;
    const double r = x - k * LOG2_HIGH - k * LOG2_LOW, r2 = r * r, r4 = r2 * r2;
    const double low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    const double middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    const double high =
        (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
    const double series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
    return vmin_of_bits(vmin_bits_of(series) + (vmin_bits_of(rounded) << FRACTION_BITS));
}

/* Whether some x was not usual, and so has the wrong result. */
VMIN_VECTORISED static bool exp_of_usual(size_t count, const double *x, double *restrict out)
{
    int64_t others = 0;
    for (size_t i = 0; i < count; i++) {
        out[i] = usual_exp(x[i]);
        others += !(fabs(x[i]) <= USUAL);
    }
    return others > 0;
}

void vmin_exp_each(size_t count, const double *x, double *out)
{
    if (!exp_of_usual(count, x, out)) return;
    for (size_t i = 0; i < count; i++)
        if (!(fabs(x[i]) <= USUAL)) out[i] = x[i] < -746 ? 0 : exp(x[i]);
}

/* x = 2^k (1 + f) with 1 + f within a factor of sqrt 2 of 1. Then log(1 + f) = 2 atanh s for
 * s = f/(2 + f), and 2 s = f - s f keeps the leading term exact. `extra` is small, and is added. */
static inline double usual_log(double x, double extra)
{
    const uint64_t exponent =
        (vmin_bits_of(x) + (vmin_bits_of(1) - vmin_bits_of(0.7071067811865476))) >> FRACTION_BITS;
    const double k = vmin_of_bits(vmin_bits_of(ROUNDER) + exponent) - (ROUNDER + BIAS);
    const double f = vmin_of_bits(vmin_bits_of(x) - ((exponent - BIAS) << FRACTION_BITS)) - 1;
    const double s = f / (2 + f), z = s * s, z2 = z * z, z4 = z2 * z2;
    const double low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
    const double middle = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
    const double rest = z * (low + z4 * (middle + z4 * (2.0 / 19 + z * (2.0 / 21))));
    return k * LOG2_HIGH + (f - (s * (f - rest) - (k * LOG2_LOW + extra)));
}

static inline bool is_normal_and_positive(double x)
{
    return (x >= DBL_MIN) & (x <= DBL_MAX);
}

VMIN_VECTORISED static bool log_of_usual(size_t count, const double *x, double *restrict out)
{
    int64_t others = 0;
    for (size_t i = 0; i < count; i++) {
        out[i] = usual_log(x[i], 0);
        others += !is_normal_and_positive(x[i]);
    }
    return others > 0;
}

void vmin_log_each(size_t count, const double *x, double *out)
{
    if (!log_of_usual(count, x, out)) return;
    for (size_t i = 0; i < count; i++)
        if (!is_normal_and_positive(x[i])) out[i] = log(x[i]);
}

/* What rounding took from 1 + x is put back, to first order. */
VMIN_VECTORISED static bool log1p_of_usual(size_t count, const double *x, double *restrict out)
{
    int64_t others = 0;
    for (size_t i = 0; i < count; i++) {
        const double sum = 1 + x[i];
        out[i] = copysign(usual_log(sum, (x[i] - (sum - 1)) / sum), x[i]);
        others += !is_normal_and_positive(sum);
    }
    return others > 0;
}

void vmin_log1p_each(size_t count, const double *x, double *out)
{
    if (!log1p_of_usual(count, x, out)) return;
    for (size_t i = 0; i < count; i++)
        if (!is_normal_and_positive(1 + x[i])) out[i] = log1p(x[i]);
}
