#include "core/linalg/narrow.h"

#include "core/linalg/tiles.h"

#include <float.h>

enum { MOST_REACH = 20 };

vmin_error vmin_narrow_plan(vmin_context *context, const vmin_blocks *a, vmin_narrow *narrow)
{
    const size_t width = (size_t)a->width;
    size_t reach = width - 1;
    for (size_t i = 0; i < a->nodes && reach <= MOST_REACH; i++) {
        const size_t own = (i - a->column[a->row_start[i]] + 1) * width - 1;
        if (own > reach) reach = own;
    }
    *narrow = (vmin_narrow){.size = a->nodes * width, .reach = reach};
    if (reach > MOST_REACH) return VMIN_OK;
    narrow->rows = vmin_allocate(context, narrow->size, (reach + 1) * sizeof *narrow->rows);
    return narrow->rows ? VMIN_OK : VMIN_ERROR_MEMORY;
}

/* Entry k of row i is in column i - reach + k. */
VMIN_UNROLLED void load_row(const vmin_blocks *a, const bool *held, size_t node, size_t r,
                            size_t width, size_t reach, double *row)
{
    const size_t i = node * width + r;
    for (size_t k = 0; k <= reach; k++) row[k] = 0;
    for (size_t q = a->row_start[node]; q < a->row_start[node + 1] && a->column[q] <= node; q++)
        for (size_t c = 0, j = a->column[q] * width; c < width && j <= i; c++, j++)
            if (!held[i] && !held[j]) row[j + reach - i] = a->value[(q * width + r) * width + c];
}

/* Turns a row of A into one of L, and returns its pivot. */
VMIN_UNROLLED double eliminate(double *row, size_t i, size_t reach)
{
    double scaled[MOST_REACH], pivot = row[reach]; /* the row of L D */
    const size_t first = i < reach ? reach - i : 0;
    for (size_t k = first; k < reach; k++) {
        const double *above = row - (reach - k) * (reach + 1);
        double entry = row[k];
        for (size_t n = first; n < k; n++) entry -= scaled[n] * above[n + reach - k];
        scaled[k] = entry;
        row[k] = 0;
        /* Where the matrix falls into parts, a row then need not wait for the last division. */
        if (entry == 0) continue;
        row[k] = entry * above[reach];
        pivot -= entry * row[k];
    }
    return pivot;
}

VMIN_UNROLLED bool factorise(vmin_narrow *narrow, const vmin_blocks *a, const bool *held,
                             size_t width, size_t reach)
{
    double *row = narrow->rows, least = 1;
    for (size_t node = 0, i = 0; node < a->nodes; node++)
        for (size_t r = 0; r < width; r++, i++, row += reach + 1) {
            load_row(a, held, node, r, width, reach, row);
            if (held[i]) continue;
            const double pivot = eliminate(row, i, reach);
            if (!(pivot >= DBL_MIN && pivot <= DBL_MAX)) return false;
            if (pivot < least * row[reach]) least = pivot / row[reach];
            row[reach] = 1 / pivot;
        }
    narrow->least_share = least;
    return true;
}

bool vmin_narrow_factorise(vmin_narrow *narrow, const vmin_blocks *a, const bool *held)
{
    if (a->width > 1) return factorise(narrow, a, held, (size_t)a->width, narrow->reach);
    return narrow->reach == 1 ? factorise(narrow, a, held, 1, 1)
                              : factorise(narrow, a, held, 1, narrow->reach);
}

/* The entry that was found last stays in a register, which halves the wait for the next. */
VMIN_UNROLLED void substitute(const vmin_narrow *narrow, size_t reach, const bool *held,
                              const double *b, double *restrict x)
{
    const size_t size = narrow->size, pitch = reach + 1;
    double last = 0;
    for (size_t i = 0; i < size; i++) {
        const double *row = narrow->rows + i * pitch;
        double sum = held[i] ? 0 : b[i];
        for (size_t back = i < reach ? i : reach; back > 1; back--)
            sum -= row[reach - back] * x[i - back];
        x[i] = last = reach > 0 ? sum - row[reach - 1] * last : sum;
    }
    for (size_t i = size; i-- > 0;) {
        const double *diagonal = narrow->rows + i * pitch + reach;
        const size_t later = size - 1 - i < reach ? size - 1 - i : reach;
        double sum = x[i] * diagonal[0];
        for (size_t ahead = later; ahead > 1; ahead--)
            sum -= diagonal[ahead * reach] * x[i + ahead];
        x[i] = last = later > 0 ? sum - diagonal[reach] * last : sum;
    }
}

void vmin_narrow_solve(const vmin_narrow *narrow, const bool *held, const double *b, double *x)
{
    if (narrow->reach == 1)
        substitute(narrow, 1, held, b, x);
    else
        substitute(narrow, narrow->reach, held, b, x);
}
