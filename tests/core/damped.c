/* Damped least squares, by QR and by iteration. */
#include "core/linalg/damped.h"
#include "core/linalg/vector.h"
#include "tests/harness.h"

#include <math.h>

enum { MOST = 700, BAND = 4 };

typedef struct {
    vmin_context context;
    vmin_matrix a;
    vmin_damped damped;
    double b[MOST], unit[MOST], x[MOST], image[MOST], gradient[MOST];
    bool pinned[MOST];
} fixture;

/* A band of random entries, with columns of sizes from 1e-100 to 1e100. */
static void make(fixture *f, size_t rows, size_t columns, uint64_t seed)
{
    *f = (fixture){.a = {0}};
    vmin_context_init(&f->context);
    CU_ASSERT_FATAL(!vmin_matrix_sparse(&f->context, rows, columns, BAND * rows, &f->a));
    for (size_t j = 0; j < columns; j++) f->unit[j] = pow(10, uniform(&seed, -100, 100));
    for (size_t i = 0, p = 0; i < rows; i++) {
        for (size_t k = 0; k < BAND; k++, p++) {
            f->a.column[p] = i * (columns - BAND + 1) / rows + k;
            f->a.value[p] = uniform(&seed, -1, 1) * f->unit[f->a.column[p]];
        }
        f->a.row_start[i + 1] = p;
        f->b[i] = uniform(&seed, -1, 1);
    }
}

static void solve(fixture *f, double lambda)
{
    CU_ASSERT(!vmin_damped_take(&f->context, &f->a, f->b, &f->damped));
    CU_ASSERT(!vmin_damped_pin(&f->damped, f->pinned));
    CU_ASSERT(!vmin_damped_factorise(&f->damped, f->unit, lambda));
    CU_ASSERT(!vmin_damped_solve(&f->damped, NULL, f->x));
}

static void assert_stationary(fixture *f, double lambda)
{
    vmin_matrix_product(&f->context, &f->a, f->x, f->image);
    vmin_add(&(vmin_space){&f->context, f->a.rows}, f->image, 1, f->b, f->image);
    vmin_matrix_transposed_product(&f->context, &f->a, f->image, f->gradient);
    for (size_t j = 0; j < f->a.columns; j++) {
        const double slope = f->gradient[j] / f->unit[j] + lambda * f->unit[j] * f->x[j];
        ASSERT_NEAR(f->pinned[j] ? f->x[j] : slope, 0, f->pinned[j] ? 0 : 1e-6);
    }
}

static void release(fixture *f)
{
    vmin_damped_release(&f->damped);
    vmin_matrix_release(&f->a);
}

static void solutions_are_stationary(void)
{
    static const size_t shapes[][2] = {{MOST, 5}, {6, 20}, {300, 140}, {MOST, 400}, {300, MOST}};
    static const double lambdas[] = {0, 1e-3, 1e60};
    fixture f;
    for (size_t k = 0; k < sizeof shapes / sizeof *shapes; k++) {
        make(&f, shapes[k][0], shapes[k][1], k);
        f.pinned[2] = k % 2;
        for (size_t l = 0; l < sizeof lambdas / sizeof *lambdas; l++) {
            solve(&f, lambdas[l]);
            CU_ASSERT(f.damped.by_qr == (k < 3));
            assert_stationary(&f, lambdas[l]);
            CU_ASSERT(!vmin_damped_solve(&f.damped, f.b, f.x));
            if (lambdas[l] > 0) assert_stationary(&f, lambdas[l]);
        }
        release(&f);
    }
}

/* Lauchli's matrix, whose A'A rounds to a singular one. */
static void qr_does_not_square_the_condition(void)
{
    const double small = 1e-10, entries[] = {1, 1, small, 0, 0, small};
    fixture f = {.b = {-3, -small, -2 * small}};
    vmin_context_init(&f.context);
    CU_ASSERT_FATAL(!vmin_matrix_dense(&f.context, 3, 2, &f.a));
    for (size_t p = 0; p < 6; p++) f.a.value[p] = entries[p];
    solve(&f, 0);
    ASSERT_NEAR(f.x[0], 1, 1e-5);
    ASSERT_NEAR(f.x[1], 2, 1e-5);
    release(&f);
}

static void both_ways_give_up_when_the_run_halts(void)
{
    fixture f;
    make(&f, MOST, 100, 1);
    solve(&f, 0);
    f.context.alarm.halted = true;
    CU_ASSERT_EQUAL(vmin_damped_take(&f.context, &f.a, f.b, &f.damped), VMIN_ERROR_HALTED);
    release(&f);
    make(&f, MOST, 400, 1);
    solve(&f, 0);
    f.context.alarm.halted = true;
    CU_ASSERT_EQUAL(vmin_damped_solve(&f.damped, NULL, f.x), VMIN_ERROR_HALTED);
    release(&f);
}

void add_damped_suite(void)
{
    static const test_case cases[] = {
        {"solutions are stationary, for any shape, scale and damping", solutions_are_stationary},
        {"QR does not square the condition", qr_does_not_square_the_condition},
        {"both ways give up when the run halts", both_ways_give_up_when_the_run_halts},
        {NULL, NULL}};
    add_suite("damped", cases);
}
