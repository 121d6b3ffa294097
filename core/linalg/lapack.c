#include "config.h"

#include "core/linalg/lapack.h"

#include "core/alarm.h"
#include "core/linalg/library.h"

#include <limits.h>
#include <math.h>

/* In multiplications: what the project's own loops do while the libraries load. */
static const double LEAST_WORK = 5e7;

/* The pieces between polls: tiles of a factor, and multiplications of a product. */
enum { PANEL = 256, STRIP = 1024 };
static const double PIECE_WORK = 1e9;

/* Fortran stores by columns, so its upper triangle is the lower one here, and its A is A'. It takes
 * the length of each string after the other arguments. */
typedef void cholesky_routine(const char *triangle, const int *n, double *a, const int *stride,
                              int *failed_pivot, size_t);
typedef void rank_update_routine(const char *triangle, const char *transposed, const int *n,
                                 const int *rank, const double *alpha, const double *a,
                                 const int *stride, const double *beta, double *c,
                                 const int *c_stride, size_t, size_t);
typedef void product_routine(const char *a_transposed, const char *b_transposed, const int *m,
                             const int *n, const int *k, const double *alpha, const double *a,
                             const int *a_stride, const double *b, const int *b_stride,
                             const double *beta, double *c, const int *c_stride, size_t, size_t);
typedef void division_routine(const char *side, const char *triangle, const char *transposed,
                              const char *diagonal, const int *m, const int *n, const double *alpha,
                              const double *a, const int *a_stride, double *b, const int *b_stride,
                              size_t, size_t, size_t, size_t);

typedef struct {
    cholesky_routine *factorise;
    rank_update_routine *update;
    product_routine *multiply;
    division_routine *divide;
    double *a;
    int n;
} factorisation;

static int least(int a, int b)
{
    return a < b ? a : b;
}

static void *load_for(double work)
{
#ifdef LAPACK_SONAME
    const char *soname = LAPACK_SONAME;
#else
    const char *soname = NULL;
#endif
    return soname && work >= LEAST_WORK ? vmin_load_library(soname) : NULL;
}

/* The tile on the diagonal, from the finished columns to its left. */
static bool factorise_tile(const factorisation *f, int first, int width)
{
    const double one = 1, minus_one = -1;
    double *rows = f->a + (size_t)first * (size_t)f->n;
    int failed_pivot = 0;
    f->update("U", "T", &width, &first, &minus_one, rows, &f->n, &one, rows + first, &f->n, 1, 1);
    f->factorise("U", &width, rows + first, &f->n, &failed_pivot, 1);
    return failed_pivot == 0;
}

/* The strip that begins at row `top`, below that tile. */
static void eliminate_strip(const factorisation *f, int first, int width, int top)
{
    const double one = 1, minus_one = -1, *above = f->a + (size_t)first * (size_t)f->n;
    double *rows = f->a + (size_t)top * (size_t)f->n;
    const int height = least(STRIP, f->n - top);
    f->multiply("T", "N", &width, &height, &first, &minus_one, above, &f->n, rows, &f->n, &one,
                rows + first, &f->n, 1, 1);
    f->divide("L", "U", "T", "N", &width, &height, &one, above + first, &f->n, rows + first, &f->n,
              1, 1, 1, 1);
}

bool vmin_lapack_cholesky(const vmin_context *context, size_t n, double *a, bool *is_definite)
{
    void *library = n < INT_MAX / 2 ? load_for((double)n * (double)n * (double)n / 6) : NULL;
    factorisation f = {(cholesky_routine *)vmin_find_function(library, "dpotrf_"),
                       (rank_update_routine *)vmin_find_function(library, "dsyrk_"),
                       (product_routine *)vmin_find_function(library, "dgemm_"),
                       (division_routine *)vmin_find_function(library, "dtrsm_"),
                       NULL,
                       (int)n};
    f.a = a;
    if (!f.factorise || !f.update || !f.multiply || !f.divide) return false;
    const vmin_library_threads before = vmin_use_one_thread(library);
    *is_definite = true;
    for (int first = 0; first < f.n && *is_definite && !vmin_poll(context); first += PANEL) {
        const int width = least(PANEL, f.n - first);
        *is_definite = factorise_tile(&f, first, width);
        for (int top = first + width; top < f.n && *is_definite && !vmin_poll(context);
             top += STRIP)
            eliminate_strip(&f, first, width, top);
    }
    vmin_restore_threads(library, before);
    return true;
}

bool vmin_lapack_gram(const vmin_context *context, const vmin_matrix *a, double *gram)
{
    const double row_work = (double)a->columns * (double)a->columns / 2;
    void *library = load_for((double)a->rows * row_work);
    rank_update_routine *update = (rank_update_routine *)vmin_find_function(library, "dsyrk_");
    if (!update || a->columns > INT_MAX) return false;
    const size_t piece = (size_t)fmax(PANEL, PIECE_WORK / (1 + row_work));
    const int columns = (int)a->columns;
    const vmin_library_threads before = vmin_use_one_thread(library);
    for (size_t top = 0; top < a->rows && !vmin_poll(context); top += piece) {
        const int rows = (int)(a->rows - top < piece ? a->rows - top : piece);
        const double one = 1, kept = top > 0;
        update("U", "N", &columns, &rows, &one, a->value + top * a->columns, &columns, &kept, gram,
               &columns, 1, 1);
    }
    vmin_restore_threads(library, before);
    return true;
}
