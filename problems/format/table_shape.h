/* How a record compares with the rows of its table, which tells headings from data. */
#ifndef VMIN_TABLE_SHAPE_H
#define VMIN_TABLE_SHAPE_H

#include "problems/format/record.h"

/* What a sample of the rows has in common. */
typedef struct {
    char separator;
    const char *const *missing;
    size_t width;       /* the usual number of cells */
    size_t reach, used; /* up to the last column that holds anything; and how many do */
    size_t numeric;     /* how many hold numbers */
    bool has_row_names; /* the first column is text, is quoted, or counts the rows */
    struct vmin_column_votes *votes;
} vmin_table_shape;

typedef struct {
    vmin_text start, after;
    size_t width, reach, filled; /* all cells; up to the last that is not empty; those not empty */
    size_t numbers, words;       /* in the columns of numbers */
    size_t slips;                /* those of the words that begin as a number does */
    size_t all_numbers, fractions, all_words, units, dashes;
    size_t blanks_after_marks;    /* as prose has after its commas */
    bool is_rule;                 /* nothing but dashes and the like */
    bool has_labels;              /* its numbers are years, or count the columns as in pandas */
    bool counts_columns;          /* it is 0, 1, 2, ... from its first cell on */
    bool is_quoted, begins_empty; /* of its first cell */
} vmin_record_shape;

/* The caller sets `separator` and `missing` first, and gives `votes` to vmin_free. */
vmin_error vmin_sample_rows(const vmin_text *text, vmin_table_shape *table);

bool vmin_holds_numbers(const vmin_table_shape *table, size_t column);

/* For the record at which the text stands. */
vmin_record_shape vmin_shape_of_record(const vmin_table_shape *table, const vmin_text *text);

#endif
