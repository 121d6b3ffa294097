/* The pencil of a problem in a vector. A second derivative that is known only by its products is
 * written out where that is affordable, since a matrix can be shifted and factorised. */
#include "core/alarm.h"
#include "core/driver.h"
#include "core/hessian.h"
#include "core/linalg/dense.h"
#include "core/linalg/factor.h"
#include "problems/eigen/pencil.h"

#include <math.h>

/* Up to this size it is written out at once. Beyond it, only if it is sparse and iteration slow. */
enum { MOST_WRITTEN_OUT = 1500, MOST_A_ROW = 200 };

/* How far from symmetric a matrix may be, beside its largest entry, if exact and if differenced. */
static const double EXACT_SKEW = 1e-9, DIFFERENCED_SKEW = 1e-4;

typedef struct {
    vmin_pencil pencil;
    const vmin_matrix *matrix; /* the source's, or `written`; NULL if there are only products */
    vmin_matrix written;
    vmin_factor *factor;
    vmin_solver *solver; /* at the source's start: it differences the gradient if need be */
} vector_pencil;

static void destroy(vmin_pencil *pencil)
{
    vector_pencil *own = (vector_pencil *)pencil;
    vmin_factor_destroy(own->factor);
    vmin_matrix_release(&own->written);
    vmin_destroy(own->solver);
    pencil->source->operations->destroy(pencil->source);
    vmin_free(own);
}

static vmin_error product(vmin_pencil *pencil, const double *x, double *out)
{
    const vector_pencil *own = (const vector_pencil *)pencil;
    if (!own->matrix) return vmin_hessian_product(own->solver, x, out);
    vmin_matrix_product(pencil->source->space.context, own->matrix, x, out);
    return VMIN_OK;
}

static vmin_error linearise_at_start(vector_pencil *own)
{
    vmin_problem *source = own->pencil.source;
    const vmin_options options = vmin_default_options();
    vmin_error error = vmin_create(source, &options, &own->solver);
    vmin_solver *s = own->solver;
    if (!error) error = source->operations->start(source, s->here.x);
    if (!error) error = vmin_take_start(s);
    if (!error) error = vmin_test_start(s);
    if (!error) error = vmin_linearise(s, s->here.x);
    if (!error && s->hessian.differenced)
        vmin_note(source->space.context,
                  "the second derivative was found by differences, whose error is in the "
                  "eigenvalues and not in `error_bound`");
    return error;
}

static vmin_error refuse_skew(const vector_pencil *own, double difference, double size)
{
    const vmin_problem *source = own->pencil.source;
    if (!isfinite(size)) return vmin_pencil_refuse(&own->pencil);
    if (difference <= (own->solver->hessian.differenced ? DIFFERENCED_SKEW : EXACT_SKEW) * size)
        return VMIN_OK;
    return vmin_fail(source->space.context, VMIN_ERROR_INPUT,
                     "%sthe second derivative of `of` must be symmetric, but it differs from its "
                     "transpose by %.2g of its size",
                     source->place.functional, difference / size);
}

/* Compares (Ax, y) with (x, Ay), for random x and y. */
static vmin_error test_products(vector_pencil *own)
{
    const vmin_space *space = &own->pencil.source->space;
    const size_t n = space->size;
    double *x = vmin_allocate(space->context, n, 4 * sizeof *x);
    if (!x) return VMIN_ERROR_MEMORY;
    double *y = x + n, *x_image = x + 2 * n, *y_image = x + 3 * n;
    uint64_t seed = 1;
    vmin_pencil_randomise(&own->pencil, &seed, 2, x);
    vmin_error error = vmin_pencil_multiply(&own->pencil, 2, x, x_image);
    if (!error)
        error = refuse_skew(own, fabs(vmin_dot(space, x_image, y) - vmin_dot(space, x, y_image)),
                            sqrt((double)n) * vmin_largest(space, x_image));
    vmin_free(x);
    return error;
}

static vmin_error find_row(vector_pencil *own, size_t j, double *row)
{
    double *axis = own->solver->direction;
    vmin_zero(own->solver->space, axis);
    axis[j] = 1;
    return vmin_hessian_product(own->solver, axis, row);
}

static vmin_error write_rows(vector_pencil *own, double *rows)
{
    const vmin_space *space = own->solver->space;
    const size_t n = space->size;
    double skew = 0;
    for (size_t j = 0; j < n; j++) {
        const vmin_error error = find_row(own, j, rows + j * n);
        if (error) return error;
        for (size_t i = 0; i < j; i++) skew = fmax(skew, fabs(rows[i * n + j] - rows[j * n + i]));
    }
    vmin_dense_symmetrise(n, rows);
    return refuse_skew(own, skew, vmin_largest(&(vmin_space){space->context, n * n}, rows));
}

/* False if the row would take the matrix past `room` entries. */
static bool append_row(vmin_matrix *a, size_t i, const double *row, size_t room)
{
    size_t at = a->row_start[i];
    for (size_t j = 0; j < a->columns; j++) {
        if (row[j] == 0) continue;
        if (at == room) return false;
        a->column[at] = j;
        a->value[at++] = row[j];
    }
    a->row_start[i + 1] = at;
    return true;
}

/* Replaces a dense matrix that is mostly zeros by a sparse one. */
static vmin_error compress(vmin_context *context, vmin_matrix *a)
{
    const size_t n = a->rows;
    size_t entries = 0;
    for (size_t k = 0; k < n * n; k++) entries += a->value[k] != 0;
    if (entries > n * n / 4) return VMIN_OK;
    vmin_matrix dense = *a;
    *a = (vmin_matrix){0};
    const vmin_error error = vmin_matrix_sparse(context, n, n, entries, a);
    for (size_t i = 0; i < n && !error; i++) append_row(a, i, dense.value + i * n, entries);
    vmin_matrix_release(&dense);
    return error;
}

static vmin_error prepare(vmin_pencil *pencil)
{
    vector_pencil *own = (vector_pencil *)pencil;
    const vmin_space *space = &pencil->source->space;
    if (own->matrix) return VMIN_OK;
    vmin_error error = linearise_at_start(own);
    if (error || !pencil->operations->shift) return error ? error : test_products(own);
    error = vmin_matrix_dense(space->context, space->size, space->size, &own->written);
    if (!error) error = write_rows(own, own->written.value);
    if (!error) error = compress(space->context, &own->written);
    own->matrix = &own->written;
    return error;
}

static vmin_error shift(vmin_pencil *pencil, double amount, bool *definite)
{
    vector_pencil *own = (vector_pencil *)pencil;
    vmin_factor_outcome outcome = VMIN_FACTOR_NOT_DEFINITE;
    vmin_factor_destroy(own->factor);
    own->factor = NULL;
    const vmin_error error =
        vmin_factorise(pencil->source->space.context, own->matrix, -amount, &own->factor, &outcome);
    *definite = outcome != VMIN_FACTOR_NOT_DEFINITE;
    return error;
}

static vmin_error precondition(vmin_pencil *pencil, const double *r, double *out)
{
    return vmin_factor_solve(((vector_pencil *)pencil)->factor, r, out);
}

static const vmin_pencil_operations BY_PRODUCTS = {
    .destroy = destroy, .prepare = prepare, .product = product};

static const vmin_pencil_operations BY_FACTORS = {.destroy = destroy,
                                                  .prepare = prepare,
                                                  .product = product,
                                                  .shift = shift,
                                                  .precondition = precondition};

/* Differences are not symmetric enough to be stored as they come. */
static vmin_error write_out(vmin_pencil *pencil)
{
    vector_pencil *own = (vector_pencil *)pencil;
    const size_t n = pencil->source->space.size, room = MOST_A_ROW * n;
    double *row = own->solver->trial.g;
    pencil->operations = &BY_PRODUCTS;
    if (own->solver->hessian.differenced) return VMIN_OK;
    vmin_error error = vmin_matrix_sparse(pencil->source->space.context, n, n, room, &own->written);
    for (size_t i = 0; i < n && !error; i++) {
        error = find_row(own, i, row);
        if (error || vmin_is_due(pencil->source->space.context) ||
            !append_row(&own->written, i, row, room)) {
            vmin_matrix_release(&own->written);
            return error;
        }
    }
    if (error) return error;
    own->matrix = &own->written;
    pencil->operations = &BY_FACTORS;
    return VMIN_OK;
}

static const vmin_pencil_operations BY_PRODUCTS_AT_FIRST = {
    .destroy = destroy, .prepare = prepare, .product = product, .write_out = write_out};

static vmin_error create(vmin_pencil model, const vmin_matrix *stored, vmin_pencil **pencil)
{
    vector_pencil *own = vmin_allocate(model.source->space.context, 1, sizeof *own);
    if (!own) return VMIN_ERROR_MEMORY;
    own->pencil = model;
    own->matrix = stored;
    *pencil = &own->pencil;
    return VMIN_OK;
}

vmin_error vmin_pencil_of_vector(vmin_problem *source, const vmin_matrix *stored,
                                 vmin_pencil **pencil)
{
    const bool has_matrix = stored || source->space.size <= MOST_WRITTEN_OUT;
    return create((vmin_pencil){has_matrix ? &BY_FACTORS : &BY_PRODUCTS_AT_FIRST, source, false},
                  stored, pencil);
}

vmin_error vmin_pencil_of_kernel(vmin_problem *source, const vmin_matrix *stored,
                                 vmin_pencil **pencil)
{
    return create((vmin_pencil){&BY_PRODUCTS, source, true}, stored, pencil);
}
