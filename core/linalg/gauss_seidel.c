#include "core/parallel.h"

#include "core/linalg/gauss_seidel.h"

#include "core/linalg/tiles.h"

#include <float.h>
#include <string.h>

/* Short rows of single numbers cost less in arithmetic than in wrong guesses at where they end. So
 * they are filled up with zeros to whole runs, in a column that is far enough back to be ready. */
enum { RUN = 4, FAR_BACK = 16 };

static size_t padded_length(const vmin_blocks *a, size_t i)
{
    const size_t length = vmin_blocks_find(a, i, i) - a->row_start[i];
    if (a->width > 1 || i == 0) return length;
    return length == 0 ? RUN : (length + RUN - 1) / RUN * RUN;
}

static vmin_error lay_out(vmin_context *context, const vmin_blocks *a, vmin_gauss_seidel *smoother)
{
    const size_t width = (size_t)a->width, tile = width * width * sizeof(double);
    vmin_blocks *lower = &smoother->lower;
    *lower = (vmin_blocks){.nodes = a->nodes, .width = a->width};
    size_t *start = lower->row_start = vmin_allocate(context, a->nodes + 1, sizeof *start);
    if (!start) return VMIN_ERROR_MEMORY;
    for (size_t i = 0; i < a->nodes; i++) start[i + 1] = start[i] + padded_length(a, i);
    lower->column = vmin_allocate(context, start[a->nodes], sizeof *lower->column);
    lower->value = vmin_allocate(context, start[a->nodes], tile);
    if (!lower->column || !lower->value) return VMIN_ERROR_MEMORY;
    for (size_t i = 0, q = 0; i < a->nodes; i++) {
        for (size_t p = a->row_start[i]; a->column[p] < i; p++) lower->column[q++] = a->column[p];
        while (q < start[i + 1]) lower->column[q++] = (vmin_index)(i > FAR_BACK ? i - FAR_BACK : 0);
    }
    smoother->pivots = vmin_allocate(context, a->nodes + 1, tile);
    if (!smoother->pivots) return VMIN_ERROR_MEMORY;
    smoother->scratch = smoother->pivots + a->nodes * width * width;
    return VMIN_OK;
}

/* Row r of the inverse of L is what remains of a unit vector, once it is made conjugate to the
 * rows before it. */
VMIN_UNROLLED bool invert(size_t width, const double *a, const bool *held, double *pivots)
{
    for (size_t r = 0; r < width; r++) {
        double *row = pivots + r * width, pivot = a[r * width + r];
        for (size_t c = 0; c <= r; c++) row[c] = 0;
        if (held[r]) continue;
        for (size_t k = 0; k < r; k++) {
            if (held[k]) continue;
            const double *earlier = pivots + k * width;
            double coupling = a[r * width + k];
            for (size_t c = 0; c < k; c++) coupling += held[c] ? 0 : earlier[c] * a[r * width + c];
            const double share = coupling * earlier[k];
            for (size_t c = 0; c < k; c++) row[c] -= share * earlier[c];
            row[k] = -share;
            pivot -= share * coupling;
        }
        if (!(pivot >= DBL_MIN && pivot <= DBL_MAX)) return false;
        row[r] = 1 / pivot;
    }
    return true;
}

VMIN_UNROLLED bool load_rows(const vmin_gauss_seidel *smoother, const vmin_blocks *a, size_t width)
{
    const vmin_blocks *lower = &smoother->lower;
    const size_t area = width * width;
    for (size_t i = 0; i < a->nodes; i++) {
        const bool *own = smoother->held + i * width;
        const double *from = a->value + a->row_start[i] * area;
        for (size_t p = a->row_start[i], q = lower->row_start[i]; a->column[p] < i;
             p++, q++, from += area) {
            const bool *other = smoother->held + lower->column[q] * width;
            double *to = lower->value + q * area;
            for (size_t r = 0; r < width; r++)
                for (size_t c = 0; c < width; c++)
                    to[r * width + c] = own[r] || other[c] ? 0 : from[r * width + c];
        }
        if (!invert(width, from, own, smoother->pivots + i * area)) return false;
    }
    return true;
}

vmin_error vmin_gauss_seidel_load(vmin_context *context, const vmin_blocks *a, const bool *held,
                                  vmin_gauss_seidel *smoother, bool *definite)
{
    const vmin_error error = smoother->pivots ? VMIN_OK : lay_out(context, a, smoother);
    if (error) return error;
    smoother->held = held;
    *definite = a->width == 1   ? load_rows(smoother, a, 1)
                : a->width == 3 ? load_rows(smoother, a, 3)
                                : load_rows(smoother, a, (size_t)a->width);
    return VMIN_OK;
}

/* Solves for one node, and passes its pull on to the earlier ones. Going down, that is all that is
 * left of their residuals; going up, it is the upper triangle's part of their equations. */
VMIN_UNROLLED void relax(const vmin_gauss_seidel *smoother, size_t width, size_t i, const double *b,
                         double *x, double *pull)
{
    const vmin_blocks *lower = &smoother->lower;
    const size_t area = width * width, first = lower->row_start[i], end = lower->row_start[i + 1];
    double near[VMIN_WIDEST_TILE], *own = width <= VMIN_WIDEST_TILE ? near : smoother->scratch;
    for (size_t r = 0, k = i * width; r < width; r++, k++)
        own[r] = smoother->held[k] ? 0 : b[k] + pull[k];
    for (size_t q = first; q < end; q++)
        vmin_tile_subtract(width, lower->value + q * area, x + lower->column[q] * width, own);
    vmin_tile_solve(width, smoother->pivots + i * area, own);
    for (size_t r = 0; r < width; r++) x[i * width + r] = own[r];
    for (size_t q = first; q < end; q++)
        vmin_tile_subtract_transposed(width, lower->value + q * area, own,
                                      pull + lower->column[q] * width);
}

/* The same for single numbers, by runs. */
VMIN_UNROLLED void relax_number(const vmin_gauss_seidel *smoother, size_t i, const double *b,
                                double *x, double *pull)
{
    const size_t first = smoother->lower.row_start[i], end = smoother->lower.row_start[i + 1];
    double own = smoother->held[i] ? 0 : b[i] + pull[i];
    for (size_t q = first; q < end; q += RUN) {
        const double *a = smoother->lower.value + q;
        const vmin_index *j = smoother->lower.column + q;
        own = (own - a[0] * x[j[0]]) - (a[1] * x[j[1]] + a[2] * x[j[2]] + a[3] * x[j[3]]);
    }
    x[i] = own *= smoother->pivots[i];
    for (size_t q = first; q < end; q += RUN) {
        const double *a = smoother->lower.value + q;
        const vmin_index *j = smoother->lower.column + q;
        pull[j[0]] -= a[0] * own, pull[j[1]] -= a[1] * own;
        pull[j[2]] -= a[2] * own, pull[j[3]] -= a[3] * own;
    }
}

VMIN_UNROLLED void relax_all(const vmin_gauss_seidel *smoother, size_t width, bool backward,
                             const double *b, double *x, double *pull)
{
    const size_t nodes = smoother->lower.nodes;
    for (size_t k = 0; k < nodes; k++) {
        const size_t i = backward ? nodes - 1 - k : k;
        if (width == 1)
            relax_number(smoother, i, b, x, pull);
        else
            relax(smoother, width, i, b, x, pull);
    }
}

VMIN_VECTORISED static void sweep(vmin_gauss_seidel smoother, bool backward, const double *b,
                                  double *x, double *pull)
{
    const size_t width = (size_t)smoother.lower.width;
    memset(pull, 0, smoother.lower.nodes * width * sizeof *pull);
    switch (width) {
    case 1: relax_all(&smoother, 1, backward, b, x, pull); break;
    case 2: relax_all(&smoother, 2, backward, b, x, pull); break;
    case 3: relax_all(&smoother, 3, backward, b, x, pull); break;
    case 6: relax_all(&smoother, 6, backward, b, x, pull); break;
    default: relax_all(&smoother, width, backward, b, x, pull);
    }
}

void vmin_gauss_seidel_down(const vmin_gauss_seidel *smoother, const double *b, double *x,
                            double *residual)
{
    sweep(*smoother, false, b, x, residual);
}

void vmin_gauss_seidel_up(const vmin_gauss_seidel *smoother, const double *b, double *x,
                          double *work)
{
    sweep(*smoother, true, b, x, work);
}

void vmin_gauss_seidel_release(vmin_gauss_seidel *smoother)
{
    vmin_blocks_release(&smoother->lower);
    vmin_free(smoother->pivots);
    *smoother = (vmin_gauss_seidel){0};
}
