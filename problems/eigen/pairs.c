/* From a block to the eigenpairs that the user sees. */
#include "problems/eigen/parts.h"

#include "problems/eigen/ritz.h"

#include <math.h>

/* Entries within this share of the largest count as largest, so that the errors in a symmetric
 * vector do not choose its sign. */
static const double AS_LARGE = 0.999;

static vmin_error rotate(vmin_eigen *eigen, const double *x, double *values, double *vectors)
{
    const size_t k = eigen->request.count, size = eigen->problem.space.size;
    const vmin_columns block = {x, k};
    vmin_ritz ritz = {0};
    vmin_error error = vmin_ritz_reserve(eigen->problem.space.context, k, &ritz);
    if (!error) error = vmin_pencil_multiply(eigen->pencil, k, x, eigen->images);
    if (!error) {
        ritz.size = k;
        vmin_pencil_weigh(eigen->pencil, k, x, eigen->images + size);
        vmin_block_products(&eigen->work, block, (vmin_columns){eigen->images, k}, k, ritz.energy);
        vmin_block_products(&eigen->work, block, (vmin_columns){eigen->images + size, k}, k,
                            ritz.gram);
        vmin_ritz_whiten(&ritz);
        vmin_ritz_solve(&ritz, eigen->pencil);
        for (size_t j = 0; j < k; j++) values[j] = j < ritz.rank ? ritz.values[j] : NAN;
        vmin_block_combine(&eigen->work, block, ritz.weights, k, false, vectors);
    }
    vmin_ritz_release(&ritz);
    return error;
}

/* out += (re + i im) v */
static void add_complex(size_t size, double re, double im, const double *v, double *out)
{
    for (size_t i = 0; i < size; i += 2) {
        out[i] += re * v[i] - im * v[i + 1];
        out[i + 1] += re * v[i + 1] + im * v[i];
    }
}

static void remove_complex_part(const vmin_space *space, const double *unit, double *v)
{
    double im = 0;
    for (size_t i = 0; i < space->size; i += 2) im += unit[i] * v[i + 1] - unit[i + 1] * v[i];
    add_complex(space->size, -vmin_dot(space, unit, v), -im, unit, v);
}

/* The real form has both v and iv for each eigenvector. Keeps those that are new to the complex
 * span: the ones that are passed over hold too little to make up a whole vector. */
static size_t keep_independent(const vmin_space *space, size_t count, double *values,
                               double *vectors)
{
    size_t kept = 0;
    for (size_t j = 0; j < count && 2 * kept < count; j++) {
        double *v = vectors + j * space->size;
        for (size_t i = 0; i < kept; i++) remove_complex_part(space, vectors + i * space->size, v);
        const double square = vmin_dot(space, v, v);
        if (!(square >= 0.5 / (double)count)) continue;
        vmin_scale(space, 1 / sqrt(square), v, vectors + kept * space->size);
        values[kept++] = values[j];
    }
    return kept;
}

static double size_at(const double *v, bool is_complex)
{
    return is_complex ? hypot(v[0], v[1]) : fabs(v[0]);
}

/* Makes the first of the largest entries real and positive. */
static void orient(const vmin_space *space, bool is_complex, double *v, double *work)
{
    const size_t step = is_complex ? 2 : 1;
    double largest = 0;
    for (size_t i = 0; i < space->size; i += step)
        largest = fmax(largest, size_at(v + i, is_complex));
    size_t first = 0;
    while (size_at(v + first, is_complex) < AS_LARGE * largest) first += step;
    if (!is_complex) {
        for (size_t i = 0, turn = v[first] < 0; turn && i < space->size; i++) v[i] = 0 - v[i];
        return;
    }
    const double size = size_at(v + first, true);
    vmin_copy(space, v, work);
    vmin_zero(space, v);
    add_complex(space->size, work[first] / size, -work[first + 1] / size, work, v);
    v[first + 1] = 0;
}

vmin_error vmin_eigen_pairs(vmin_problem *problem, const double *x, bool is_complex,
                            vmin_eigenpairs *pairs)
{
    vmin_eigen *eigen = (vmin_eigen *)problem;
    const vmin_space *space = &eigen->work.space;
    size_t count = eigen->request.count;
    if (!eigen->surveyed)
        return vmin_fail(problem->space.context, VMIN_ERROR_HALTED, "there are no eigenvalues yet");
    vmin_error error =
        vmin_reserve(&(vmin_space){space->context, count + problem->space.size}, &eigen->pairs);
    if (error) return error;
    double *values = eigen->pairs, *vectors = values + count;
    error = rotate(eigen, x, values, vectors);
    if (error) return error;
    if (is_complex) count = keep_independent(space, count, values, vectors);
    for (size_t j = 0; j < count; j++)
        orient(space, is_complex, vectors + j * space->size, eigen->images);
    *pairs = (vmin_eigenpairs){count, values, vectors};
    return VMIN_OK;
}
