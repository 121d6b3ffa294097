/* Each function has a form without branches for its usual arguments. Any other goes to libm. */
#include "core/parallel.h"

#include "problems/kernel/elementary.h"

#include "core/bits.h"

#include <float.h>
#include <math.h>
#include <stdint.h>

enum { FRACTION_BITS = 52, BIAS = 1023 };

/* log 2 and pi/2 in parts. All but the last have 33 bits at most, so their products with a small
 * integer are exact. */
static const double LOG2_HIGH = 0x1.62e42feep-1, LOG2_LOW = 0x1.a39ef35793c76p-33;
static const double TURN_HIGH = 0x1.921fb544p0, TURN_MIDDLE = 0x1.0b4611a6p-34,
                    TURN_LOW = 0x1.3198a2e037073p-69;

/* Adding this rounds a small number to an integer, and leaves that in the low bits. */
static const double ROUNDER = 0x1.8p52;

/* Up to here e^x and e^-x are both normal numbers. */
static const double MOST_LOGARITHM = 708;

/* An exponent multiplies the error of the base's logarithm. */
static const double MOST_EXPONENT = 8, MOST_ANGLE = 1e5;

/* 2^k (1 + rest), with k in the place of a double's exponent. */
typedef struct {
    uint64_t k;
    double rest;
} scaled;

/* e^(x + extra) = 2^k e^r with |r| <= log(2)/2, and e^r by Taylor's series. Its terms are paired,
 * so that few operations wait for one another. `extra` is small. */
VMIN_UNROLLED scaled split_exp(double x, double extra)
{
    const double rounded = x * 1.4426950408889634 + ROUNDER, k = rounded - ROUNDER;
    const double r = x - k * LOG2_HIGH - (k * LOG2_LOW - extra), r2 = r * r, r4 = r2 * r2;
    const double low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    const double middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    const double high =
        (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
    return (scaled){vmin_bits_of(rounded) << FRACTION_BITS,
                    r + r2 * (low + r4 * (middle + r4 * high))};
}

VMIN_UNROLLED double usual_exp(double x, double extra)
{
    const scaled e = split_exp(x, extra);
    return vmin_of_bits(vmin_bits_of(1 + e.rest) + e.k);
}

VMIN_UNROLLED double usual_expm1(double x)
{
    const scaled e = split_exp(x, 0);
    const double power = vmin_of_bits(vmin_bits_of(1) + e.k);
    return copysign(power * e.rest + (power - 1), x);
}

/* k log 2 + f - correction */
typedef struct {
    double k, f, correction;
} logarithm;

/* x = 2^k (1 + f) with 1 + f within a factor of sqrt 2 of 1. Then log(1 + f) = 2 atanh s for
 * s = f/(2 + f), and 2 s = f - s f keeps the leading term exact. */
VMIN_UNROLLED logarithm split_log(double x)
{
    const uint64_t exponent =
        (vmin_bits_of(x) + (vmin_bits_of(1) - vmin_bits_of(0.7071067811865476))) >> FRACTION_BITS;
    const double k = vmin_of_bits(vmin_bits_of(ROUNDER) + exponent) - (ROUNDER + BIAS);
    const double f = vmin_of_bits(vmin_bits_of(x) - ((exponent - BIAS) << FRACTION_BITS)) - 1;
    const double s = f / (2 + f), z = s * s, z2 = z * z, z4 = z2 * z2;
    const double low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
    const double middle = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
    const double rest = z * (low + z4 * (middle + z4 * (2.0 / 19 + z * (2.0 / 21))));
    return (logarithm){k, f, s * (f - rest)};
}

/* `extra` is small, and is added. */
VMIN_UNROLLED double usual_log(double x, double extra)
{
    const logarithm l = split_log(x);
    return l.k * LOG2_HIGH + (l.f - (l.correction - (l.k * LOG2_LOW + extra)));
}

/* What rounding took from 1 + x is put back, to first order. */
VMIN_UNROLLED double usual_log1p(double x)
{
    const double sum = 1 + x;
    return copysign(usual_log(sum, (x - (sum - 1)) / sum), x);
}

/* The product of two such numbers is exact. */
VMIN_UNROLLED double first_26_bits(double x)
{
    return vmin_of_bits(vmin_bits_of(x) >> 27 << 27);
}

/* b log a needs more digits than a double has, so it is kept in two parts. */
VMIN_UNROLLED double usual_power(double a, double b)
{
    const logarithm l = split_log(a);
    const double whole = l.k * LOG2_HIGH, small = l.correction - l.k * LOG2_LOW;
    const double high = first_26_bits(whole + (l.f - small)), low = (whole - high + l.f) - small;
    const double b_high = first_26_bits(b);
    return usual_exp(b_high * high, (b - b_high) * high + b * low);
}

/* sin(x + quarters pi/2), from Taylor's series within pi/4 of the nearest quarter turn. */
VMIN_UNROLLED double usual_sin(double x, uint64_t quarters)
{
    const double rounded = x * 0.6366197723675814 + ROUNDER, n = rounded - ROUNDER;
    const double r = x - n * TURN_HIGH - n * TURN_MIDDLE - n * TURN_LOW;
    const double z = r * r, z2 = z * z, z4 = z2 * z2;
    const double odd = (1.0 / 6 - z * (1.0 / 120)) + z2 * (1.0 / 5040 - z * (1.0 / 362880)) +
                       z4 * ((1.0 / 39916800 - z * (1.0 / 6227020800)) +
                             z2 * (1.0 / 1307674368000 - z * (1.0 / 355687428096000)));
    const double even = (1.0 / 2 - z * (1.0 / 24)) + z2 * (1.0 / 720 - z * (1.0 / 40320)) +
                        z4 * ((1.0 / 3628800 - z * (1.0 / 479001600)) +
                              z2 * (1.0 / 87178291200 - z * (1.0 / 20922789888000)));
    const uint64_t quadrant = vmin_bits_of(rounded) + quarters, is_odd = 0 - (quadrant & 1);
    const uint64_t sine = vmin_bits_of(copysign(r - r * z * odd, r));
    const uint64_t cosine = vmin_bits_of(1 - z * even);
    return vmin_of_bits(((cosine & is_odd) | (sine & ~is_odd)) ^ quadrant >> 1 << 63);
}

VMIN_UNROLLED double usual_sinh(double x)
{
    const double t = usual_expm1(fabs(x));
    return copysign((t + t / (t + 1)) / 2, x);
}

VMIN_UNROLLED double usual_cosh(double x)
{
    const double e = usual_exp(fabs(x), 0);
    return (e + 1 / e) / 2;
}

/* From 20 on it is 1. */
VMIN_UNROLLED double usual_tanh(double x)
{
    const double t = usual_expm1(2 * vmin_lesser(fabs(x), 20));
    return copysign(t / (t + 2), x);
}

VMIN_UNROLLED double usual(vmin_opcode code, double a, double b)
{
    switch (code) {
    case VMIN_POWER: return usual_power(a, b);
    case VMIN_EXP: return usual_exp(a, 0);
    case VMIN_EXPM1: return usual_expm1(a);
    case VMIN_LOG: return usual_log(a, 0);
    case VMIN_LOG1P: return usual_log1p(a);
    case VMIN_SIN: return usual_sin(a, 0);
    case VMIN_COS: return usual_sin(a, 1);
    case VMIN_SINH: return usual_sinh(a);
    case VMIN_COSH: return usual_cosh(a);
    default: return usual_tanh(a);
    }
}

VMIN_UNROLLED bool is_between(double x, double low, double high)
{
    return (x >= low) & (x <= high);
}

/* A whole or a half power is often exact, and libm keeps it so. */
VMIN_UNROLLED bool is_usual(vmin_opcode code, double a, double b)
{
    switch (code) {
    case VMIN_POWER:
        return is_between(a, 1e-38, 1e38) & (fabs(b) <= MOST_EXPONENT) &
               (2 * b + ROUNDER - ROUNDER != 2 * b);
    case VMIN_LOG: return is_between(a, DBL_MIN, DBL_MAX);
    case VMIN_LOG1P: return is_between(1 + a, DBL_MIN, DBL_MAX);
    case VMIN_SIN:
    case VMIN_COS: return fabs(a) <= MOST_ANGLE;
    case VMIN_TANH: return !isnan(a);
    default: return fabs(a) <= MOST_LOGARITHM;
    }
}

VMIN_UNROLLED bool compute_all(vmin_opcode code, size_t count, const double *a, const double *b,
                               double *restrict out)
{
    int64_t others = 0;
    for (size_t i = 0; i < count; i++) {
        out[i] = usual(code, a[i], b[i]);
        others += !is_usual(code, a[i], b[i]);
    }
    for (size_t i = 0; others > 0 && i < count; i++)
        if (!is_usual(code, a[i], b[i]))
            out[i] = code == VMIN_EXP && a[i] < -746 ? 0 : vmin_compute(code, a[i], b[i]);
    return true;
}

VMIN_VECTORISED static bool compute_each(vmin_opcode code, size_t count, const double *a,
                                         const double *b, double *restrict out)
{
    switch (code) {
    case VMIN_POWER: return compute_all(VMIN_POWER, count, a, b, out);
    case VMIN_EXP: return compute_all(VMIN_EXP, count, a, b, out);
    case VMIN_EXPM1: return compute_all(VMIN_EXPM1, count, a, b, out);
    case VMIN_LOG: return compute_all(VMIN_LOG, count, a, b, out);
    case VMIN_LOG1P: return compute_all(VMIN_LOG1P, count, a, b, out);
    case VMIN_SIN: return compute_all(VMIN_SIN, count, a, b, out);
    case VMIN_COS: return compute_all(VMIN_COS, count, a, b, out);
    case VMIN_SINH: return compute_all(VMIN_SINH, count, a, b, out);
    case VMIN_COSH: return compute_all(VMIN_COSH, count, a, b, out);
    case VMIN_TANH: return compute_all(VMIN_TANH, count, a, b, out);
    default: return false;
    }
}

bool vmin_compute_each(vmin_opcode code, size_t count, const double *a, const double *b,
                       double *out)
{
    return compute_each(code, count, a, b, out);
}
