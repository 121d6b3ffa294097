#include "config.h"

#include "core/linalg/cholesky.h"
#include "core/linalg/library.h"
#include "tests/core/matrices.h"

#include <math.h>

/* Solves for a random vector, and gives the largest error relative to the terms of its row. */
static double backward_error(vmin_factor *factor, const vmin_matrix *a, double shift)
{
    const size_t n = a->rows;
    vmin_matrix space = random_matrix(factor->context, 4, n, 1);
    double *b = space.value, *x = b + n, *image = x + n, *size = image + n, worst = 0;
    CU_ASSERT_EQUAL(vmin_factor_solve(factor, b, x), VMIN_OK);
    vmin_matrix_product(factor->context, a, x, image);
    vmin_matrix_absolute_product(factor->context, a, x, size);
    for (size_t i = 0; i < n; i++) {
        const double error = fabs(image[i] + shift * x[i] - b[i]) / (size[i] + fabs(b[i]));
        if (isnan(error) || error > worst) worst = error;
    }
    vmin_matrix_release(&space);
    return worst;
}

static void assert_outcome(const vmin_matrix *a, double shift, vmin_factor_outcome expected)
{
    vmin_context context = {.threads = 1};
    vmin_factor *factor;
    vmin_factor_outcome outcome;
    CU_ASSERT_EQUAL(vmin_factorise(&context, a, shift, &factor, &outcome), VMIN_OK);
    CU_ASSERT_EQUAL(outcome, expected);
    CU_ASSERT_EQUAL(factor == NULL, expected == VMIN_FACTOR_NOT_DEFINITE);
    if (factor) ASSERT_WITHIN(backward_error(factor, a, shift), 0, 1e-12);
    vmin_factor_destroy(factor);
}

/* Small cubes go to the project's own code, and large ones to the libraries if there are any. */
static void on_every_path(void (*test)(vmin_matrix *a))
{
    static const size_t sides[] = {2, 3, 4, 5, 6, 7, 9, 20};
    vmin_context context = {.threads = 1};
    for (size_t k = 0; k < sizeof sides / sizeof *sides; k++) {
        vmin_matrix sparse = cube_laplacian(&context, sides[k], k % 2 ? 1e6 : 3);
        if (sides[k] < 10) {
            vmin_matrix dense = dense_copy(&context, &sparse);
            test(&dense);
            vmin_matrix_release(&dense);
        }
        test(&sparse);
        vmin_matrix_release(&sparse);
    }
}

static void try_shifts(vmin_matrix *a)
{
    assert_outcome(a, 1e-6, VMIN_FACTOR_EXACT);
    assert_outcome(a, 0, VMIN_FACTOR_NOT_DEFINITE);
    assert_outcome(a, -0.5, VMIN_FACTOR_NOT_DEFINITE);
}

static void a_laplacian_is_definite_only_when_shifted_up(void)
{
    on_every_path(try_shifts);
}

static double scale_of(size_t i)
{
    return pow(10, 40 * sin((double)i));
}

static void try_scaled(vmin_matrix *a)
{
    for (size_t i = 0; i < a->rows; i++)
        for (size_t p = vmin_matrix_row_start(a, i); p < vmin_matrix_row_start(a, i + 1); p++)
            a->value[p] *= scale_of(i) * scale_of(a->row_start ? a->column[p] : p % a->columns);
    assert_outcome(a, 0, VMIN_FACTOR_NOT_DEFINITE);
    a->value[0] *= 2;
    assert_outcome(a, 0, VMIN_FACTOR_EXACT);
}

static void scaling_the_unknowns_changes_no_outcome(void)
{
    on_every_path(try_scaled);
}

static void dependent_columns_give_no_factor(void)
{
    vmin_context context = {.threads = 1};
    for (size_t rows = 10; rows <= 100000; rows *= 10)
        for (size_t columns = 3; columns < 9; columns++) {
            vmin_matrix a = random_matrix(&context, rows, columns, 1), gram;
            for (double *row = a.value; row < a.value + rows * columns; row += columns)
                row[1] = 0.3 * row[0] - row[2] / 7;
            CU_ASSERT_EQUAL(vmin_matrix_gram(&context, &a, &gram), VMIN_OK);
            assert_outcome(&gram, 0, VMIN_FACTOR_NOT_DEFINITE);
            vmin_matrix_release(&gram);
            vmin_matrix_release(&a);
        }
}

static void a_lopsided_pattern_and_a_missing_diagonal_are_factorised(void)
{
    size_t row_start[] = {0, 2, 3, 3, 5}, column[] = {0, 3, 1, 1, 3};
    double value[] = {2, 1e-20, 3, 0, 4};
    const vmin_matrix a = {4, 4, row_start, column, value};
    assert_outcome(&a, 1, VMIN_FACTOR_EXACT);
    assert_outcome(&a, 0, VMIN_FACTOR_NOT_DEFINITE);
}

static void the_incomplete_factor_of_a_full_pattern_is_exact(void)
{
    vmin_context context = {.threads = 1};
    vmin_matrix root = random_matrix(&context, 30, 20, 1), gram;
    CU_ASSERT_EQUAL(vmin_matrix_gram(&context, &root, &gram), VMIN_OK);
    vmin_matrix a = sparse_copy(&context, &gram);
    vmin_factor factor = {.context = &context, .size = a.rows};
    CU_ASSERT_EQUAL(vmin_cholesky_incomplete(&factor, &a, 0.5), VMIN_OK);
    CU_ASSERT_EQUAL(factor.outcome, VMIN_FACTOR_APPROXIMATE);
    ASSERT_WITHIN(backward_error(&factor, &a, 0.5), 0, 1e-14);
    factor.release(factor.data);
    vmin_matrix_release(&a);
    vmin_matrix_release(&gram);
    vmin_matrix_release(&root);
}

/* Kershaw's matrix is definite, and yet its incomplete factorisation meets a negative pivot. */
static void the_incomplete_factor_survives_a_breakdown(void)
{
    size_t row_start[] = {0, 3, 6, 9, 12}, column[] = {0, 1, 3, 0, 1, 2, 1, 2, 3, 0, 2, 3};
    double value[] = {3, -2, 2, -2, 3, -2, -2, 3, -2, 2, -2, 3};
    const vmin_matrix a = {4, 4, row_start, column, value};
    vmin_context context = {.threads = 1};
    vmin_factor factor = {.context = &context, .size = 4};
    CU_ASSERT_EQUAL(vmin_cholesky_incomplete(&factor, &a, 0), VMIN_OK);
    CU_ASSERT_EQUAL(factor.outcome, VMIN_FACTOR_APPROXIMATE);
    for (int k = 0; k < 4; k++) {
        double x[4] = {0};
        x[k] = 1;
        CU_ASSERT_EQUAL(vmin_factor_solve(&factor, x, x), VMIN_OK);
        ASSERT_WITHIN(x[k], 0.1, 100);
    }
    factor.release(factor.data);
}

static void the_skyline_declines_past_its_cost(void)
{
    vmin_context context = {.threads = 1};
    vmin_matrix a = cube_laplacian(&context, 8, 1);
    vmin_factor factor = {.context = &context, .size = a.rows};
    CU_ASSERT(!vmin_cholesky_skyline(&factor, &a, 1, 1e4) && !factor.data);
    /* The natural order would cost 512 times 64^2 / 2. */
    CU_ASSERT_FATAL(!vmin_cholesky_skyline(&factor, &a, 1, 5e5) && factor.data);
    factor.release(factor.data);
    vmin_matrix_release(&a);
}

static void a_missing_library_is_no_error(void)
{
    void *library = vmin_load_library("libvmin-absent.so.0");
    CU_ASSERT_PTR_NULL(library);
    CU_ASSERT(!vmin_find_function(library, "dpotrf_"));
}

#ifdef CHOLMOD_SONAME
static void cholmod_is_used_where_it_loads(void)
{
    vmin_context context = {.threads = 1};
    vmin_matrix a = cube_laplacian(&context, 5, 10);
    vmin_factor factor = {.context = &context, .size = a.rows};
    CU_ASSERT_EQUAL(vmin_cholesky_cholmod(&factor, &a, 1, INFINITY), VMIN_OK);
    CU_ASSERT_EQUAL(factor.data != NULL, vmin_load_library(CHOLMOD_SONAME) != NULL);
    if (factor.data) {
        ASSERT_WITHIN(backward_error(&factor, &a, 1), 0, 1e-14);
        factor.release(factor.data);
    }
    vmin_matrix_release(&a);
}
#endif

void add_factor_suite(void)
{
    static const test_case cases[] = {
        {"a Laplacian is definite only when shifted up",
         a_laplacian_is_definite_only_when_shifted_up},
        {"scaling the unknowns changes no outcome", scaling_the_unknowns_changes_no_outcome},
        {"dependent columns give no factor", dependent_columns_give_no_factor},
        {"a lopsided pattern and a missing diagonal are factorised",
         a_lopsided_pattern_and_a_missing_diagonal_are_factorised},
        {"the incomplete factor of a full pattern is exact",
         the_incomplete_factor_of_a_full_pattern_is_exact},
        {"the incomplete factor survives a breakdown", the_incomplete_factor_survives_a_breakdown},
        {"the skyline declines past its cost", the_skyline_declines_past_its_cost},
        {"a missing library is no error", a_missing_library_is_no_error},
#ifdef CHOLMOD_SONAME
        {"CHOLMOD is used where it loads", cholmod_is_used_where_it_loads},
#endif
        {NULL, NULL}};
    add_suite("factor", cases);
}
