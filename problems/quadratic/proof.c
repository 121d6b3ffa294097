/* Proofs about a stored matrix and right-hand side, whose entries are taken as exact. A sum of k
 * products, in any order, is off by at most k DBL_EPSILON times the sum of their sizes. */
#include "problems/quadratic/parts.h"

#include "problems/kernel/profile.h"

#include <stdio.h>

static const double MOST_ENTRIES = 2e7, MOST_WORK = 4e10;

static void say(char *obstacle, const char *text)
{
    snprintf(obstacle, VMIN_NOTE_SIZE, "%s", text);
}

static double error_of_sum(size_t terms)
{
    return (double)(terms + 4) * DBL_EPSILON;
}

/* From above, with squares that underflow counted. */
static double bound_norm(const vmin_space *space, const double *x)
{
    const double square = vmin_dot(space, x, x) + (double)space->size * DBL_MIN;
    return vmin_above(sqrt(square * (1 + error_of_sum(space->size))));
}

static double bound_frobenius(const vmin_quadratic *q)
{
    const vmin_space entries = vmin_quadratic_entries(q);
    return bound_norm(&entries, q->system.matrix.value);
}

static vmin_error prove_gradient(vmin_problem *problem, const double *x, const double *solved,
                                 double *bound, char *obstacle)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    const vmin_matrix *a = &q->system.matrix;
    (void)solved;
    *bound = NAN;
    if (q->system.product.apply)
        say(obstacle, "the `operator` is a function, whose rounding is not known");
    if (q->system.root_weights) say(obstacle, "the kernel's quadrature has no interval form");
    const vmin_error error = obstacle[0] ? VMIN_OK : vmin_quadratic_residual(q, x);
    if (error || obstacle[0]) return error;
    vmin_matrix_absolute_product(q->rows.context, a, x, q->image);
    for (size_t i = 0; i < a->rows; i++)
        q->image[i] = (q->image[i] + fabs(q->system.rhs[i])) *
                      error_of_sum(vmin_matrix_row_start(a, i + 1) - vmin_matrix_row_start(a, i));
    const double residual = bound_norm(&q->rows, q->residual),
                 rounding = bound_norm(&q->rows, q->image);
    *bound = residual + rounding;
    if (q->system.least_squares) {
        vmin_matrix_transposed_product(q->rows.context, a, q->residual, q->z);
        *bound = bound_norm(&problem->space, q->z) +
                 bound_frobenius(q) * (rounding + error_of_sum(a->rows) * residual);
    }
    *bound *= 1 + error_of_sum(4);
    if (!isfinite(*bound)) say(obstacle, "the gradient's enclosure overflows");
    return VMIN_OK;
}

/* first[i] is the lowest column that row i or its mirror image reaches. Gives their total. */
static double find_profile(const vmin_matrix *a, size_t *first)
{
    double total = 0;
    for (size_t i = 0; i < a->rows; i++) first[i] = a->row_start ? i : 0;
    for (size_t i = 0; a->row_start && i < a->rows; i++) {
        for (size_t k = a->row_start[i]; k < a->row_start[i + 1]; k++) {
            const size_t j = a->column[k], high = i > j ? i : j, low = i + j - high;
            if (low < first[high]) first[high] = low;
        }
    }
    for (size_t i = 0; i < a->rows; i++) total += (double)(i + 1 - first[i]);
    return total;
}

/* The matrix may be symmetric only to rounding, so each entry is enclosed with its mirror image. */
static vmin_error enclose(const vmin_matrix *a, const size_t *first, vmin_profile *profile)
{
    vmin_interval *row = vmin_allocate(profile->context, a->rows, sizeof *row);
    vmin_error error = row ? VMIN_OK : VMIN_ERROR_MEMORY;
    for (size_t i = 0; i < a->rows && !error; i++) {
        for (size_t j = first[i]; j <= i; j++) {
            const double own = vmin_matrix_entry(a, i, j), mirrored = vmin_matrix_entry(a, j, i);
            row[j] = (vmin_interval){fmin(own, mirrored), fmax(own, mirrored)};
        }
        error = vmin_profile_append(profile, row);
        for (size_t j = first[i]; j <= i; j++) row[j] = (vmin_interval){0, 0};
    }
    vmin_free(row);
    return error;
}

static vmin_error bound_spectrum(vmin_context *context, const vmin_matrix *a,
                                 vmin_interval *spectrum, char *obstacle)
{
    vmin_profile profile = {.context = context};
    size_t *first = vmin_allocate(context, a->rows, sizeof *first);
    if (!first) return VMIN_ERROR_MEMORY;
    bool fits = a->rows > 0 && (double)a->rows * (double)a->rows <= MOST_WORK / 10 &&
                find_profile(a, first) <= MOST_ENTRIES;
    vmin_error error = fits ? enclose(a, first, &profile) : VMIN_OK;
    fits = fits && !error && vmin_profile_work(&profile) <= MOST_WORK;
    if (fits) error = vmin_profile_spectrum(&profile, spectrum);
    if (!fits) say(obstacle, "the matrix is too large for a proof");
    vmin_profile_release(&profile);
    vmin_free(first);
    return error;
}

static vmin_error prove_curvature(vmin_problem *problem, const double *x, double radius,
                                  vmin_curvature *found)
{
    vmin_quadratic *q = (vmin_quadratic *)problem;
    vmin_context *context = problem->space.context;
    const vmin_matrix *a = &q->system.matrix;
    const bool squared = q->system.least_squares;
    vmin_matrix gram = {0};
    vmin_interval spectrum = {found->m, found->M};
    (void)x, (void)radius;
    vmin_error error = squared ? vmin_matrix_gram(context, a, &gram) : VMIN_OK;
    if (!error) error = bound_spectrum(context, squared ? &gram : a, &spectrum, found->obstacle);
    const double rounding = squared ? error_of_sum(a->rows) * pow(bound_frobenius(q), 2) : 0;
    found->m = vmin_below(spectrum.low - rounding);
    found->M = vmin_above(spectrum.high + rounding);
    vmin_matrix_release(&gram);
    return error;
}

const vmin_proof_operations vmin_quadratic_proof = {prove_gradient, prove_curvature};
