/* Where a table lies in its file. */
#ifndef VMIN_TABLE_LAYOUT_H
#define VMIN_TABLE_LAYOUT_H

#include "problems/format/table.h"

typedef struct {
    char separator;
    size_t columns;
    size_t least;          /* the cells that a row must have: those after them have no name */
    vmin_text header;      /* stands at the first name; its line is 0 if there are none */
    char header_separator; /* a header in a comment may have its own */
    bool is_header_short;  /* as R writes it, with no cell above the rows' names */
    bool is_header_comment;
    bool is_first_text; /* the first column is text, so that a row may begin with # */
    vmin_text body;     /* vmin_next_record finds the first row from here */
} vmin_table_layout;

vmin_error vmin_find_table_layout(const vmin_text *text, const vmin_table_options *options,
                                  vmin_table_layout *layout);

#endif
