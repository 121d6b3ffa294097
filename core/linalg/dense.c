#include "core/parallel.h"

#include "core/linalg/dense.h"

#include <float.h>
#include <math.h>

enum { LANES = 8 };

VMIN_VECTORISED static double row_dot(size_t count, const double *a, const double *b)
{
    double lanes[LANES] = {0}, sum = 0;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (size_t k = 0; k < LANES; k++) lanes[k] += a[i + k] * b[i + k];
    for (; i < count; i++) sum += a[i] * b[i];
    for (size_t k = 0; k < LANES; k++) sum += lanes[k];
    return sum;
}

void vmin_dense_product(size_t n, const double *a, const double *x, double *out)
{
    for (size_t i = 0; i < n; i++) out[i] = row_dot(n, a + i * n, x);
}

void vmin_dense_symmetrise(size_t n, double *a)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++)
            a[i * n + j] = a[j * n + i] = (a[i * n + j] + a[j * n + i]) / 2;
}

size_t vmin_dense_cholesky(size_t n, double *a)
{
    return vmin_dense_cholesky_rows(n, a, 0, n);
}

size_t vmin_dense_cholesky_rows(size_t n, double *a, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++) {
        double *row = a + i * n;
        size_t first = 0; /* leading zeros stay zero */
        while (first < i && row[first] == 0) first++;
        for (size_t j = first; j < i; j++)
            row[j] = (row[j] - row_dot(j - first, row + first, a + j * n + first)) / a[j * n + j];
        const double pivot = row[i] - row_dot(i - first, row + first, row + first);
        if (!(pivot > 4 * DBL_EPSILON * fabs(row[i]))) return i;
        row[i] = sqrt(pivot);
    }
    return to;
}

/* x = L'^-1 x, for the first `count` rows. */
static void solve_upward(size_t n, const double *factor, size_t count, double *x)
{
    for (size_t i = count; i-- > 0;) {
        const double *row = factor + i * n;
        x[i] /= row[i];
        for (size_t j = 0; j < i; j++) x[j] -= row[j] * x[i];
    }
}

void vmin_dense_solve(size_t n, const double *factor, double *x)
{
    for (size_t i = 0; i < n; i++)
        x[i] = (x[i] - row_dot(i, factor + i * n, x)) / factor[i * n + i];
    solve_upward(n, factor, n, x);
}

void vmin_dense_flat_direction(size_t n, const double *factor, size_t row, double *v)
{
    for (size_t j = 0; j < n; j++) v[j] = j < row ? -factor[row * n + j] : j == row;
    solve_upward(n, factor, row, v);
}

static void rotate(size_t count, size_t stride, double cosine, double sine, double *p, double *q)
{
    for (size_t k = 0; k < count * stride; k += stride) {
        const double old = p[k];
        p[k] = cosine * old - sine * q[k];
        q[k] = sine * old + cosine * q[k];
    }
}

/* Makes entry (p, q) zero. False if it is negligible already. */
static bool annihilate(size_t n, double *a, double *vectors, size_t p, size_t q)
{
    const double first = a[p * n + p], second = a[q * n + q], between = a[p * n + q];
    if (!(fabs(between) > DBL_EPSILON * sqrt(fabs(first)) * sqrt(fabs(second)))) return false;
    const double cotangent = (second - first) / (2 * between), size = fabs(cotangent);
    const double tangent =
        copysign(1, cotangent) / (size + (size > 1e8 ? size : sqrt(1 + size * size)));
    const double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine;
    rotate(n, 1, cosine, sine, a + p * n, a + q * n);
    rotate(n, n, cosine, sine, a + p, a + q);
    rotate(n, 1, cosine, sine, vectors + p * n, vectors + q * n);
    a[p * n + p] = first - tangent * between;
    a[q * n + q] = second + tangent * between;
    a[p * n + q] = a[q * n + p] = 0;
    return true;
}

void vmin_dense_diagonalise(size_t n, double *a, double *vectors)
{
    for (size_t k = 0; k < n * n; k++) vectors[k] = k % (n + 1) == 0;
    bool rotated = true;
    for (int sweep = 0; sweep < 40 && rotated; sweep++) {
        rotated = false;
        for (size_t q = 1; q < n; q++)
            for (size_t p = 0; p < q; p++) rotated |= annihilate(n, a, vectors, p, q);
    }
}
