/* The rows below a table's header, and their faults. */
#ifndef VMIN_TABLE_ROWS_H
#define VMIN_TABLE_ROWS_H

#include "problems/format/table_layout.h"

/* A bound on the rows that are begun before the file ends or one is refused. */
size_t vmin_most_rows(const vmin_table_layout *layout);

/* Moves to the next row, past comments and rows of bare separators. False at the end. */
bool vmin_next_row(const vmin_table_layout *layout, vmin_text *place);

/* Each sets the message, and returns VMIN_ERROR_INPUT. */
vmin_error vmin_refuse_ragged(const vmin_table_layout *layout, vmin_text row);
vmin_error vmin_refuse_quote(const vmin_text *place, vmin_cell cell);

#endif
