/* Interval arithmetic with outward rounding.
 *
 * Each end is computed to nearest and then moved outward by a unit in the last place or more. No
 * rounding mode is set, so there is nothing for an optimiser to reorder, and fusing a product with
 * the widening only drops a rounding. What is assumed:
 *   - doubles are IEEE 754, rounded to nearest, and the build does not use -ffast-math;
 *   - +, -, *, /, sqrt and fma are correctly rounded, and floor and fmod are exact;
 *   - exp, expm1, log, log2, log10, log1p, pow, sin, cos, tan, asin, acos, atan2, sinh, cosh, tanh,
 *     hypot and erf are within VMIN_LIBM_ULPS units in the last place.
 *
 * An interval is valid if its width is finite. An operation that overflows, leaves its domain or is
 * given an invalid operand gives an invalid result, so one test at the end is enough. */
#ifndef VMIN_INTERVAL_H
#define VMIN_INTERVAL_H

#include <float.h>
#include <math.h>
#include <stdbool.h>

enum { VMIN_LIBM_ULPS = 8 };

typedef struct {
    double low, high;
} vmin_interval;

/* Why an enclosure is not valid. */
typedef enum {
    VMIN_ENCLOSED,
    VMIN_LEFT_DOMAIN, /* or overflowed */
    VMIN_UNDECIDED    /* a branch or a kink that depends on the unknowns lies in the box */
} vmin_enclosure;

/* Bounds on the exact result of one correctly rounded operation that gave x. */
static inline double vmin_below(double x)
{
    return x - (fabs(x) * DBL_EPSILON + DBL_MIN);
}

static inline double vmin_above(double x)
{
    return x + (fabs(x) * DBL_EPSILON + DBL_MIN);
}

/* Unlike fmin and fmax, these are one instruction. They give b if either is NaN. */
static inline double vmin_lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double vmin_greater(double a, double b)
{
    return a > b ? a : b;
}

static inline vmin_interval vmin_interval_point(double x)
{
    return (vmin_interval){x, x};
}

static inline vmin_interval vmin_interval_outward(double low, double high)
{
    return (vmin_interval){vmin_below(low), vmin_above(high)};
}

static inline bool vmin_interval_valid(vmin_interval a)
{
    return a.high - a.low <= DBL_MAX;
}

static inline bool vmin_interval_is_zero(vmin_interval a)
{
    return a.low == 0 && a.high == 0;
}

/* 0 if a is valid and NaN if not: a term that passes invalidity on without a branch. */
static inline double vmin_interval_taint(vmin_interval a)
{
    return 0 * (a.high - a.low);
}

/* The largest and the smallest |x| in a valid interval. */
static inline double vmin_interval_magnitude(vmin_interval a)
{
    return vmin_greater(-a.low, a.high);
}

static inline double vmin_interval_mignitude(vmin_interval a)
{
    return vmin_greater(vmin_greater(a.low, -a.high), 0);
}

static inline vmin_interval vmin_interval_negate(vmin_interval a)
{
    return (vmin_interval){-a.high, -a.low};
}

static inline vmin_interval vmin_interval_add(vmin_interval a, vmin_interval b)
{
    const double taint = vmin_interval_taint(a) + vmin_interval_taint(b);
    return vmin_interval_outward(a.low + b.low + taint, a.high + b.high);
}

static inline vmin_interval vmin_interval_subtract(vmin_interval a, vmin_interval b)
{
    return vmin_interval_add(a, vmin_interval_negate(b));
}

/* Encloses four rounded numbers, unless `taint` is NaN. */
static inline vmin_interval vmin_interval_span(double p, double q, double r, double s, double taint)
{
    return vmin_interval_outward(vmin_lesser(vmin_lesser(p, q), vmin_lesser(r, s)) + taint,
                                 vmin_greater(vmin_greater(p, q), vmin_greater(r, s)));
}

static inline vmin_interval vmin_interval_multiply(vmin_interval a, vmin_interval b)
{
    return vmin_interval_span(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high,
                              vmin_interval_taint(a) + vmin_interval_taint(b));
}

static inline vmin_interval vmin_interval_divide(vmin_interval a, vmin_interval b)
{
    const double pole = vmin_interval_mignitude(b) > 0 ? 0 : NAN;
    return vmin_interval_span(a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high,
                              vmin_interval_taint(a) + vmin_interval_taint(b) + pole);
}

static inline vmin_interval vmin_interval_square(vmin_interval a)
{
    const double least = vmin_interval_mignitude(a), most = vmin_interval_magnitude(a);
    return (vmin_interval){vmin_greater(vmin_below(least * least), 0) + vmin_interval_taint(a),
                           vmin_above(most * most)};
}

static inline vmin_interval vmin_interval_sqrt(vmin_interval a)
{
    return (vmin_interval){vmin_greater(0, vmin_below(sqrt(a.low))), vmin_above(sqrt(a.high))};
}

/* Encloses an entry of a gradient, less any part of it that pushes against a bound on which the
 * unknown lies. */
static inline vmin_interval vmin_unresisted(vmin_interval slope, bool on_lower, bool on_upper)
{
    if (on_lower) slope = (vmin_interval){fmin(slope.low, 0), fmin(slope.high, 0)};
    if (on_upper) slope = (vmin_interval){fmax(slope.low, 0), fmax(slope.high, 0)};
    return slope;
}

#endif
