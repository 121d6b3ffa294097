#include "problems/eigen/ritz.h"

#include "core/linalg/dense.h"

#include <math.h>
#include <string.h>

/* A vector is kept if this share of its squared norm lies outside the span of the earlier ones. */
static const double INDEPENDENT = 1e-11;

vmin_error vmin_ritz_reserve(vmin_context *context, size_t most, vmin_ritz *ritz)
{
    const size_t square = most * most;
    double *memory = vmin_allocate(context, most, (5 * most + 1) * sizeof *memory);
    if (!memory) return VMIN_ERROR_MEMORY;
    *ritz = (vmin_ritz){.energy = memory,
                        .gram = memory + square,
                        .weights = memory + 2 * square,
                        .whitening = memory + 3 * square,
                        .rotation = memory + 4 * square,
                        .values = memory + 5 * square};
    return VMIN_OK;
}

void vmin_ritz_release(vmin_ritz *ritz)
{
    vmin_free(ritz->energy);
    *ritz = (vmin_ritz){0};
}

/* Fills the upper triangles, and blanks the vectors that are not finite. */
static void fill_in(vmin_ritz *ritz)
{
    const size_t n = ritz->size;
    double *a = ritz->energy, *b = ritz->gram;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++) {
            const bool finite = isfinite(a[i * n + j]) && isfinite(b[i * n + j]);
            a[j * n + i] = a[i * n + j] = finite ? a[i * n + j] : 0;
            b[j * n + i] = b[i * n + j] = finite ? b[i * n + j] : 0;
        }
}

void vmin_ritz_whiten(vmin_ritz *ritz)
{
    const size_t n = ritz->size;
    fill_in(ritz);
    ritz->rank = 0;
    ritz->independence = 1;
    for (size_t i = 0; i < n; i++) {
        const double *products = ritz->gram + i * n;
        double *row = ritz->whitening + ritz->rank * n, rest = products[i];
        for (size_t j = 0; j < n; j++) row[j] = j == i;
        for (size_t k = 0; k < ritz->rank; k++) {
            const double *earlier = ritz->whitening + k * n;
            const double along = vmin_row_product(i, earlier, products);
            for (size_t j = 0; j < i; j++) row[j] -= along * earlier[j];
            rest -= along * along;
        }
        if (!(rest > INDEPENDENT * products[i])) continue;
        for (size_t j = 0; j <= i; j++) row[j] /= sqrt(rest);
        ritz->independence = fmin(ritz->independence, rest / products[i]);
        ritz->rank++;
    }
}

/* Leaves A in the orthonormal basis, `rank` by `rank`, in `gram`. */
static void project(vmin_ritz *ritz)
{
    const size_t n = ritz->size, rank = ritz->rank;
    for (size_t i = 0; i < rank; i++) {
        vmin_dense_product(n, ritz->energy, ritz->whitening + i * n, ritz->values);
        for (size_t j = 0; j <= i; j++)
            ritz->gram[i * rank + j] = ritz->gram[j * rank + i] =
                vmin_row_product(n, ritz->whitening + j * n, ritz->values);
    }
}

/* Takes the first of the pairs that are left, and marks it as taken. Its rotation is kept, in
 * order, in `energy`. */
static void take_next(vmin_ritz *ritz, const vmin_pencil *pencil, size_t position)
{
    const size_t n = ritz->size, rank = ritz->rank;
    size_t best = 0;
    double least = INFINITY, *weights = ritz->weights + position * n;
    for (size_t k = 0; k < rank; k++) {
        const double key = vmin_pencil_key(pencil, ritz->gram[k * (rank + 1)]);
        if (key < least) least = key, best = k;
    }
    ritz->values[position] = ritz->gram[best * (rank + 1)];
    ritz->gram[best * (rank + 1)] = NAN;
    memcpy(ritz->energy + position * rank, ritz->rotation + best * rank, rank * sizeof(double));
    memset(weights, 0, n * sizeof *weights);
    vmin_add_rows(rank, n, n, ritz->whitening, ritz->rotation + best * rank, weights);
}

void vmin_ritz_solve(vmin_ritz *ritz, const vmin_pencil *pencil)
{
    project(ritz);
    /* Jacobi's method keeps the small values accurate beside those of rough search directions. */
    vmin_dense_diagonalise(ritz->rank, ritz->gram, ritz->rotation);
    for (size_t position = 0; position < ritz->rank; position++) take_next(ritz, pencil, position);
}

/* Makes the last row orthonormal to those before it. False if too little of it is left. */
static bool orthonormalise(size_t length, const double *rows, double *last)
{
    const double before = vmin_row_product(length, last, last);
    for (int pass = 0; pass < 2; pass++)
        for (const double *row = rows; row < last; row += length) {
            const double along = vmin_row_product(length, row, last);
            for (size_t i = 0; i < length; i++) last[i] -= along * row[i];
        }
    const double after = vmin_row_product(length, last, last);
    if (!(after > INDEPENDENT * INDEPENDENT * before)) return false;
    for (size_t i = 0; i < length; i++) last[i] /= sqrt(after);
    return true;
}

/* In terms of the later Ritz vectors this needs no product with a long vector, and no difference
 * of nearly equal ones. */
size_t vmin_ritz_complete(vmin_ritz *ritz, size_t width, const bool *chosen)
{
    const size_t n = ritz->size, later = ritz->rank - width;
    double *rest = ritz->weights + width * n;
    size_t count = 0;
    for (size_t j = 0; j < width && count < later; j++) {
        double *row = ritz->gram + count * later;
        for (size_t i = 0; i < later; i++) row[i] = ritz->energy[(width + i) * ritz->rank + j];
        count += chosen[j] && orthonormalise(later, ritz->gram, row);
    }
    memset(ritz->rotation, 0, count * n * sizeof *rest);
    for (size_t j = 0; j < count; j++)
        vmin_add_rows(later, n, n, rest, ritz->gram + j * later, ritz->rotation + j * n);
    memcpy(rest, ritz->rotation, count * n * sizeof *rest);
    return count;
}
