/* The records of a table, cell by cell. A record is a line, unless a quoted cell runs on. */
#ifndef VMIN_RECORD_H
#define VMIN_RECORD_H

#include "problems/format/text.h"

/* As a separator, ' ' stands for any run of blanks, and this one makes each line a single cell. */
#define VMIN_NO_SEPARATOR '\n'

typedef struct {
    vmin_span span;   /* without padding and enclosing quotes; a quote inside is still doubled */
    bool is_quoted;   /* a quote counts only at the start of a cell */
    bool is_unclosed; /* it opens a quote that is not closed where a cell ends */
    bool is_last;
} vmin_cell;

/* Moves to the start of the next line that is neither blank nor a fence, and counts it. False at
 * the end. */
bool vmin_next_record(vmin_text *text);

/* The same, but it passes over comments too. */
bool vmin_next_data_record(vmin_text *text);

/* For the record at which the text stands: whether it is a comment, and a move past that line. */
bool vmin_at_comment(const vmin_text *text);
void vmin_leave_line(vmin_text *text);

/* Takes the next cell of a record. After the last, the text stands at the start of a line. */
vmin_cell vmin_next_cell(vmin_text *text, char separator);

/* Takes the rest of a record, and gives the number of cells in it. */
size_t vmin_count_cells(vmin_text *text, char separator);

#endif
