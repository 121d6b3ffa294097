#include "core/parallel.h"

#include "core/linalg/rows.h"

#include <float.h>
#include <math.h>

enum { LANES = 8 };

/* A pass over a row costs more than a term does, so each takes up to this many. */
enum { MOST_AT_ONCE = 6 };

VMIN_UNROLLED void mix_some(size_t length, const vmin_multiple *terms, int count, bool adds,
                            double *restrict out)
{
    const vmin_multiple a = terms[0], b = terms[1 % count], c = terms[2 % count];
    const vmin_multiple d = terms[3 % count], e = terms[4 % count], f = terms[5 % count];
    for (size_t i = 0; i < length; i++) {
        double sum = a.factor * a.values[i];
        if (count > 1) sum += b.factor * b.values[i];
        if (count > 2) sum += c.factor * c.values[i];
        if (count > 3) sum += d.factor * d.values[i];
        if (count > 4) sum += e.factor * e.values[i];
        if (count > 5) sum += f.factor * f.values[i];
        out[i] = adds ? out[i] + sum : sum;
    }
}

VMIN_UNROLLED void mix(size_t length, const vmin_multiple *terms, int count, bool adds,
                       double *restrict out)
{
    switch (count) {
    case 1: mix_some(length, terms, 1, adds, out); break;
    case 2: mix_some(length, terms, 2, adds, out); break;
    case 3: mix_some(length, terms, 3, adds, out); break;
    case 4: mix_some(length, terms, 4, adds, out); break;
    case 5: mix_some(length, terms, 5, adds, out); break;
    default: mix_some(length, terms, MOST_AT_ONCE, adds, out);
    }
}

VMIN_VECTORISED static void accumulate(size_t length, const vmin_multiple *terms, int count,
                                       double *restrict out)
{
    for (int done = 0; done < count; done += MOST_AT_ONCE)
        mix(length, terms + done, count - done, true, out);
}

void vmin_row_accumulate(size_t length, const vmin_multiple *terms, int count, double *out)
{
    accumulate(length, terms, count, out);
}

VMIN_VECTORISED static void combine(size_t length, const vmin_multiple *terms, int count,
                                    double *restrict out)
{
    mix(length, terms, count, false, out);
}

void vmin_row_combine(size_t length, const vmin_multiple *terms, int count, double *out)
{
    if (count == 0) vmin_row_fill(length, 0, out);
    if (count > 0) combine(length, terms, count, out);
    if (count > MOST_AT_ONCE) accumulate(length, terms + MOST_AT_ONCE, count - MOST_AT_ONCE, out);
}

VMIN_VECTORISED static void difference(size_t length, double factor, const double *high,
                                       const double *low, double *restrict out)
{
    for (size_t i = 0; i < length; i++) out[i] = factor * (high[i] - low[i]);
}

void vmin_row_difference(size_t length, double factor, const double *high, const double *low,
                         double *out)
{
    difference(length, factor, high, low, out);
}

VMIN_VECTORISED static void fill(size_t length, double value, double *out)
{
    for (size_t i = 0; i < length; i++) out[i] = value;
}

void vmin_row_fill(size_t length, double value, double *out)
{
    fill(length, value, out);
}

static double total(const double lanes[LANES])
{
    return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) +
           ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
}

VMIN_VECTORISED static double sum(size_t length, const double *values, double *magnitude)
{
    double sums[LANES] = {0}, sizes[LANES] = {0};
    size_t i = 0;
    for (; i + LANES <= length; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++) {
            sums[lane] += values[i + lane];
            sizes[lane] += fabs(values[i + lane]);
        }
    double result = total(sums), size = total(sizes);
    for (; i < length; i++) result += values[i], size += fabs(values[i]);
    *magnitude = size;
    return result;
}

double vmin_row_sum(size_t length, const double *values, double *magnitude)
{
    return sum(length, values, magnitude);
}

VMIN_VECTORISED static double squares(size_t length, const double *values)
{
    double sums[LANES] = {0};
    size_t i = 0;
    for (; i + LANES <= length; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++)
            sums[lane] += values[i + lane] * values[i + lane];
    double result = total(sums);
    for (; i < length; i++) result += values[i] * values[i];
    return result;
}

double vmin_row_extend_length(double so_far, size_t length, const double *values)
{
    const double square = squares(length, values);
    double own = sqrt(square);
    if (!(square > 1e-280 && square < 1e280)) sum(length, values, &own);
    return hypot(so_far, own);
}

VMIN_VECTORISED static size_t count_beyond(size_t length, const double *values, double sign,
                                           double limit)
{
    size_t count = 0;
    for (size_t i = 0; i < length; i++) count += sign * values[i] > limit;
    return count;
}

size_t vmin_row_beyond(size_t length, const double *values, double sign, double limit)
{
    return count_beyond(length, values, sign, limit);
}

VMIN_VECTORISED static size_t faults(size_t length, const double *values)
{
    size_t count = 0;
    for (size_t i = 0; i < length; i++) count += !(fabs(values[i]) <= DBL_MAX);
    return count;
}

size_t vmin_row_faults(size_t length, const double *values)
{
    return faults(length, values);
}
