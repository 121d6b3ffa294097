#include "problems/fit/lines.h"

#include <math.h>

static const double SMALL = 4096, WELL_FILLED = 0.25;

void vmin_lines_begin(vmin_lines *lines, size_t rows, size_t columns, bool are_columns)
{
    vmin_matrix_release(&lines->gathered);
    *lines = (vmin_lines){
        .context = lines->context, .room = 2 * (rows + columns), .are_columns = are_columns};
    lines->error = vmin_matrix_sparse(lines->context, are_columns ? columns : rows,
                                      are_columns ? rows : columns, lines->room, &lines->gathered);
}

static vmin_error grow(vmin_lines *lines)
{
    vmin_matrix *a = &lines->gathered;
    size_t *column = vmin_reallocate(lines->context, a->column, lines->room, 2 * sizeof *column);
    if (!column) return VMIN_ERROR_MEMORY;
    a->column = column;
    double *value = vmin_reallocate(lines->context, a->value, lines->room, 2 * sizeof *value);
    if (!value) return VMIN_ERROR_MEMORY;
    a->value = value;
    lines->room *= 2;
    return VMIN_OK;
}

void vmin_lines_add(vmin_lines *lines, size_t index, double value)
{
    if (value == 0 || !isfinite(value)) return;
    if (!lines->error && lines->entries == lines->room) lines->error = grow(lines);
    if (lines->error) return;
    lines->gathered.column[lines->entries] = index;
    lines->gathered.value[lines->entries++] = value;
}

void vmin_lines_end_line(vmin_lines *lines)
{
    if (!lines->error) lines->gathered.row_start[++lines->count] = lines->entries;
}

static vmin_error spread(const vmin_lines *lines, vmin_matrix *dense)
{
    const vmin_matrix *a = &lines->gathered;
    const bool turned = lines->are_columns;
    const size_t across = turned ? 1 : a->columns, along = turned ? a->rows : 1;
    const vmin_error error = vmin_matrix_dense(lines->context, turned ? a->columns : a->rows,
                                               turned ? a->rows : a->columns, dense);
    for (size_t i = 0; !error && i < a->rows; i++)
        for (size_t p = a->row_start[i]; p < a->row_start[i + 1]; p++)
            dense->value[i * across + a->column[p] * along] = a->value[p];
    return error;
}

vmin_error vmin_lines_finish(vmin_lines *lines, vmin_matrix *matrix)
{
    vmin_matrix *a = &lines->gathered;
    const double places = (double)a->rows * (double)a->columns;
    vmin_error error = lines->error;
    vmin_matrix_release(matrix);
    if (!error && (places <= SMALL || (double)lines->entries >= WELL_FILLED * places)) {
        error = spread(lines, matrix);
    } else if (!error && lines->are_columns) {
        error = vmin_matrix_transpose(lines->context, a, matrix);
    } else if (!error) {
        *matrix = *a;
        *a = (vmin_matrix){0};
    }
    vmin_matrix_release(a);
    return error;
}
