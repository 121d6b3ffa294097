#include "core/parallel.h"

#include "core/linalg/interpolation.h"

#include "core/linalg/tiles.h"

#include <string.h>

vmin_error vmin_interpolation_allocate(vmin_context *context, vmin_interpolation *p)
{
    const size_t room = p->row_start[p->nodes] + VMIN_OVERRUN;
    const size_t area = p->is_scalar ? 1 : (size_t)p->width * (size_t)p->coarse_width;
    p->column = vmin_allocate(context, room, 2 * sizeof *p->column);
    p->value = vmin_allocate(context, room, area * sizeof *p->value);
    if (!p->column || !p->value) return VMIN_ERROR_MEMORY;
    p->row = p->column + room;
    for (size_t i = 0; i < p->nodes; i++)
        for (size_t q = p->row_start[i]; q < p->row_start[i + 1]; q++) p->row[q] = (vmin_index)i;
    return VMIN_OK;
}

vmin_error vmin_interpolation_from_transfer(vmin_context *context, const vmin_matrix *transfer,
                                            int width, vmin_interpolation *p)
{
    const size_t entries = transfer->row_start[transfer->rows];
    *p = (vmin_interpolation){.nodes = transfer->rows,
                              .coarse_nodes = transfer->columns,
                              .width = width,
                              .coarse_width = width,
                              .is_scalar = true};
    p->row_start = vmin_allocate(context, p->nodes + 1, sizeof *p->row_start);
    if (!p->row_start) return VMIN_ERROR_MEMORY;
    memcpy(p->row_start, transfer->row_start, (p->nodes + 1) * sizeof *p->row_start);
    const vmin_error error = vmin_interpolation_allocate(context, p);
    if (error) return error;
    for (size_t q = 0; q < entries; q++) {
        p->column[q] = (vmin_index)transfer->column[q];
        p->value[q] = (float)transfer->value[q];
    }
    return VMIN_OK;
}

VMIN_UNROLLED double weigh(float entry, bool squared)
{
    return squared ? (double)entry * entry : entry;
}

VMIN_UNROLLED void restrict_rows(const vmin_interpolation *p, bool squared, const double *fine,
                                 double *restrict coarse, size_t width, size_t coarse_width,
                                 bool is_scalar)
{
    memset(coarse, 0, p->coarse_nodes * coarse_width * sizeof *coarse);
    for (size_t q = 0, end = p->row_start[p->nodes]; q < end; q++) {
        const float *entry = p->value + q * (is_scalar ? 1 : width * coarse_width);
        const double *in = fine + p->row[q] * width;
        double *restrict out = coarse + p->column[q] * coarse_width;
        for (size_t c = 0; c < coarse_width; c++) {
            double sum =
                is_scalar ? weigh(entry[0], squared) * in[c] : weigh(entry[c], squared) * in[0];
            for (size_t r = 1; !is_scalar && r < width; r++)
                sum += weigh(entry[r * coarse_width + c], squared) * in[r];
            out[c] += sum;
        }
    }
}

VMIN_VECTORISED static void restrict_all(const vmin_interpolation *p, const double *fine,
                                         double *coarse)
{
    VMIN_BY_SHAPE(p, restrict_rows, p, false, fine, coarse);
}

void vmin_interpolation_restrict(const vmin_interpolation *p, const double *fine, double *coarse)
{
    restrict_all(p, fine, coarse);
}

void vmin_interpolation_restrict_squares(const vmin_interpolation *p, const double *fine,
                                         double *coarse)
{
    VMIN_BY_SHAPE(p, restrict_rows, p, true, fine, coarse);
}

VMIN_UNROLLED void prolong_rows(const vmin_interpolation *p, const double *coarse,
                                double *restrict fine, size_t width, size_t coarse_width,
                                bool is_scalar)
{
    for (size_t q = 0, end = p->row_start[p->nodes]; q < end; q++) {
        const float *entry = p->value + q * (is_scalar ? 1 : width * coarse_width);
        const double *in = coarse + p->column[q] * coarse_width;
        double *out = fine + p->row[q] * width;
        for (size_t r = 0; r < width; r++) {
            double sum = is_scalar ? entry[0] * in[r] : entry[r * coarse_width] * in[0];
            for (size_t c = 1; !is_scalar && c < coarse_width; c++)
                sum += entry[r * coarse_width + c] * in[c];
            out[r] += sum;
        }
    }
}

VMIN_VECTORISED static void prolong_all(const vmin_interpolation *p, const double *coarse,
                                        double *fine)
{
    VMIN_BY_SHAPE(p, prolong_rows, p, coarse, fine);
}

void vmin_interpolation_prolong(const vmin_interpolation *p, const double *coarse, double *fine)
{
    prolong_all(p, coarse, fine);
}

void vmin_interpolation_release(vmin_interpolation *p)
{
    vmin_free(p->row_start);
    vmin_free(p->column);
    vmin_free(p->value);
    *p = (vmin_interpolation){0};
}
