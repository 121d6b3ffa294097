/* Tables in files: CSV, TSV, or columns of text. */
#ifndef VMIN_TABLE_H
#define VMIN_TABLE_H

#include "problems/format/record.h"

typedef enum {
    VMIN_HEADER_FIND,
    VMIN_HEADER_NONE,
    VMIN_HEADER_FIRST, /* the first row, whatever it holds */
    VMIN_HEADER_AT_LINE
} vmin_header_rule;

/* All zeros finds everything from the file. The lists may be NULL, and end with NULL. */
typedef struct {
    char separator, decimal;
    vmin_header_rule header;
    size_t header_line;
    size_t skip;                /* so many lines at the top hold no data */
    const char *const *missing; /* more cells that stand for a missing value */
    const char *const *text;    /* columns to keep as text, by name or by position from "1" */
} vmin_table_options;

/* It has either numbers, with NaN for a missing one, or cells, where that has a NULL span. */
typedef struct {
    vmin_cell name; /* may be empty, or the same as another's */
    double *numbers;
    vmin_cell *cells;
    bool is_whole; /* no number has a decimal mark or a fraction */
} vmin_column;

/* It owns its arrays, and the text into which its cells point. All zeros is an empty table. */
typedef struct {
    vmin_text text;
    vmin_column *columns;
    size_t column_count, rows;
    size_t header_line; /* 0 if there is no header */
    size_t first_line;  /* that of the first row */
    bool has_comment_header;
} vmin_table;

/* The table is to be released after an error too, whose message names the file and the line. */
vmin_error vmin_read_table_file(vmin_context *context, const char *path,
                                const vmin_table_options *options, vmin_table *table);
void vmin_table_release(vmin_table *table);

#endif
