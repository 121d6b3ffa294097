#include "core/linalg/normal.h"

#include "core/alarm.h"
#include "core/linalg/vector.h"

#include <float.h>
#include <math.h>

enum { MOST_ITERATIONS = 500, ALWAYS_SHORT = 32 };

static const double FIRST_SHIFT = 64 * DBL_EPSILON, SHIFT_GROWTH = 100;

/* The iteration ends when a step adds less than this share to the decrease. */
static const double ENOUGH = 1e-16;

static vmin_error copy_scaled(const vmin_matrix *a, const double *unit, const bool *pinned,
                              vmin_normal *normal)
{
    vmin_matrix *out = &normal->a;
    const size_t entries = vmin_matrix_row_start(a, a->rows);
    const vmin_error error =
        a->row_start ? vmin_matrix_sparse(normal->context, a->rows, a->columns, entries, out)
                     : vmin_matrix_dense(normal->context, a->rows, a->columns, out);
    for (size_t i = 0; !error && a->row_start && i <= a->rows; i++)
        out->row_start[i] = a->row_start[i];
    for (size_t p = 0; !error && p < entries; p++) {
        const size_t j = a->row_start ? (out->column[p] = a->column[p]) : p % a->columns;
        out->value[p] = unit[j] > 0 && !(pinned && pinned[j]) ? a->value[p] / unit[j] : 0;
    }
    return error;
}

/* The rows of up to `longest` entries, and below them a zero for each place of the diagonal. */
static vmin_error keep_short_rows(const vmin_normal *normal, size_t longest, vmin_matrix *kept)
{
    const vmin_matrix *a = &normal->a;
    const vmin_error error = vmin_matrix_sparse(normal->context, a->rows + a->columns, a->columns,
                                                a->row_start[a->rows] + a->columns, kept);
    for (size_t i = 0, q = 0; !error && i < kept->rows; i++) {
        if (i >= a->rows) {
            kept->column[q++] = i - a->rows;
        } else if (a->row_start[i + 1] - a->row_start[i] <= longest) {
            for (size_t p = a->row_start[i]; p < a->row_start[i + 1]; p++, q++) {
                kept->column[q] = a->column[p];
                kept->value[q] = a->value[p];
            }
        }
        kept->row_start[i + 1] = q;
    }
    return error;
}

/* One long row would fill A'A. Left out of it, each costs only one more iteration. */
static vmin_error form_sparse_gram(vmin_normal *normal)
{
    const double entries = (double)normal->a.row_start[normal->a.rows];
    size_t longest = ALWAYS_SHORT + (size_t)sqrt(entries);
    vmin_error error = VMIN_OK;
    for (; !error && !normal->gram.value; longest /= 4) {
        vmin_matrix kept = {0};
        error = keep_short_rows(normal, longest, &kept);
        if (!error) error = vmin_matrix_gram(normal->context, &kept, &normal->gram);
        vmin_matrix_release(&kept);
    }
    return error;
}

vmin_error vmin_normal_take(vmin_context *context, const vmin_matrix *a, const double *unit,
                            const bool *pinned, vmin_normal *normal)
{
    normal->context = context;
    vmin_matrix_release(&normal->a);
    vmin_matrix_release(&normal->gram);
    vmin_error error = vmin_reserve(&(vmin_space){context, a->columns}, &normal->diagonal);
    if (!error) error = copy_scaled(a, unit, pinned, normal);
    if (!error)
        error = a->row_start ? form_sparse_gram(normal)
                             : vmin_matrix_gram(context, &normal->a, &normal->gram);
    for (size_t j = 0; !error && j < a->columns; j++) {
        const double entry = normal->gram.value ? vmin_matrix_entry(&normal->gram, j, j) : 0;
        normal->diagonal[j] = entry > DBL_MIN / DBL_EPSILON ? entry : 1;
    }
    /* A shift that was needed once is likely to be needed again, but it must be able to fall. */
    if (normal->shift > FIRST_SHIFT) normal->shift /= SHIFT_GROWTH;
    return error;
}

static double damped_diagonal(const vmin_normal *normal, size_t j)
{
    return normal->diagonal[j] * (1 + normal->shift) + normal->weights[j] * normal->weights[j];
}

vmin_error vmin_normal_damp(vmin_normal *normal, const double *weights)
{
    vmin_matrix *gram = &normal->gram;
    normal->weights = weights;
    vmin_factor_destroy(normal->factor);
    normal->factor = NULL;
    while (gram->value && normal->shift < 1) {
        vmin_factor_outcome outcome;
        for (size_t j = 0, p = 0; j < gram->rows; j++)
            if (vmin_matrix_find(gram, j, j, &p)) gram->value[p] = damped_diagonal(normal, j);
        const vmin_error error =
            vmin_factorise(normal->context, gram, 0, &normal->factor, &outcome);
        if (error || normal->factor) return error;
        normal->shift = fmax(FIRST_SHIFT, SHIFT_GROWTH * normal->shift);
    }
    return VMIN_OK;
}

vmin_error vmin_normal_invert(vmin_normal *normal, double *x)
{
    if (normal->factor) return vmin_factor_solve(normal->factor, x, x);
    for (size_t j = 0; j < normal->a.columns; j++) x[j] /= damped_diagonal(normal, j);
    return VMIN_OK;
}

typedef struct {
    vmin_space rows, columns;
    double *residual, *image;             /* A x + b, and A direction */
    double *gradient, *eased, *direction; /* eased = B gradient */
} iteration;

/* Turns the direction towards the gradient at x. *square is (B gradient, gradient). */
static vmin_error turn(vmin_normal *normal, const iteration *it, const double *x, double *square)
{
    const double *w = normal->weights, last = *square;
    vmin_matrix_transposed_product(normal->context, &normal->a, it->residual, it->gradient);
    for (size_t j = 0; j < it->columns.size; j++)
        it->eased[j] = it->gradient[j] += w[j] * (w[j] * x[j]);
    const vmin_error error = vmin_normal_invert(normal, it->eased);
    *square = vmin_dot(&it->columns, it->gradient, it->eased);
    vmin_add(&it->columns, it->eased, *square / last, it->direction, it->direction);
    return error;
}

/* Minimises along the direction, and gives twice the decrease. */
static double move(const vmin_normal *normal, const iteration *it, double *x)
{
    vmin_matrix_product(normal->context, &normal->a, it->direction, it->image);
    for (size_t j = 0; j < it->columns.size; j++)
        it->eased[j] = normal->weights[j] * it->direction[j];
    const double slope = vmin_dot(&it->columns, it->gradient, it->direction);
    const double length = slope / (vmin_dot(&it->rows, it->image, it->image) +
                                   vmin_dot(&it->columns, it->eased, it->eased));
    if (!isfinite(length)) return 0;
    vmin_add(&it->columns, x, -length, it->direction, x);
    vmin_add(&it->rows, it->residual, -length, it->image, it->residual);
    return length * slope;
}

vmin_error vmin_normal_solve(vmin_normal *normal, const double *b, double *x)
{
    const size_t m = normal->a.rows, n = normal->a.columns;
    vmin_error error = vmin_reserve(&(vmin_space){normal->context, 2 * m + 3 * n}, &normal->work);
    if (error) return error;
    double *by_row = normal->work, *by_column = by_row + 2 * m;
    const iteration it = {{normal->context, m}, {normal->context, n}, by_row, by_row + m, by_column,
                          by_column + n,        by_column + 2 * n};
    vmin_zero(&it.columns, x);
    vmin_zero(&it.columns, it.direction);
    vmin_copy(&it.rows, b, it.residual);
    /* What the rounding in A'b amounts to, once the factor has magnified it. */
    const double noise = DBL_EPSILON * DBL_EPSILON * vmin_dot(&it.rows, b, b) /
                         (normal->shift > 0 ? normal->shift : 1);
    double square = INFINITY, decrease = 0;
    for (int k = 0; k < MOST_ITERATIONS; k++) {
        error = vmin_poll(normal->context);
        if (!error) error = turn(normal, &it, x, &square);
        if (error || !(square > (k > 0 ? noise : 0))) break;
        const double gain = move(normal, &it, x);
        decrease += gain;
        if (!(gain > ENOUGH * decrease)) break;
    }
    return error;
}

void vmin_normal_release(vmin_normal *normal)
{
    vmin_matrix_release(&normal->a);
    vmin_matrix_release(&normal->gram);
    vmin_factor_destroy(normal->factor);
    vmin_free(normal->diagonal);
    vmin_free(normal->work);
    *normal = (vmin_normal){0};
}
