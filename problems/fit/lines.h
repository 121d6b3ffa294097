/* A Jacobian that is gathered one row, or one column, at a time. */
#ifndef VMIN_FIT_LINES_H
#define VMIN_FIT_LINES_H

#include "core/linalg/matrix.h"

/* Start with zeros and a context. After a failure the rest is ignored, and `finish` reports it. */
typedef struct {
    vmin_context *context;
    vmin_matrix gathered; /* each line as a sparse row */
    size_t count, entries, room;
    bool are_columns;
    vmin_error error;
} vmin_lines;

/* Begins a matrix of this shape, and drops any lines so far. */
void vmin_lines_begin(vmin_lines *lines, size_t rows, size_t columns, bool are_columns);

/* Indices rise within a line. A value that is zero or not finite is left out. */
void vmin_lines_add(vmin_lines *lines, size_t index, double value);
void vmin_lines_end_line(vmin_lines *lines);

/* Replaces *matrix, which is dense if it is small or well filled, and frees the lines. */
vmin_error vmin_lines_finish(vmin_lines *lines, vmin_matrix *matrix);

#endif
