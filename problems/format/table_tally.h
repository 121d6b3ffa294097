/* What the cells of each column were, and from that how the column is to be read. */
#ifndef VMIN_TABLE_TALLY_H
#define VMIN_TABLE_TALLY_H

#include "problems/format/table.h"
#include "problems/format/table_cell.h"

/* The first cell of some sort. The line is 0 if there was none. */
typedef struct {
    vmin_span cell;
    size_t line;
} vmin_sighting;

/* Each pair is for the point and then the comma. */
typedef struct {
    size_t filled, numbers, words;
    size_t other_words; /* those that differ from the first */
    vmin_sighting word, too_large;
    vmin_sighting decimal[2];  /* with that decimal mark, for sure */
    vmin_sighting doubtful[2]; /* as in 1,234 */
    bool is_grouped[2];        /* that mark sets off thousands, for sure */
    bool has_fraction;
    bool is_text;    /* set beforehand if the user asks for text, and otherwise by the verdict */
    char group_mark; /* the verdict on doubtful cells: the mark that sets off thousands, or 0 */
} vmin_tally;

void vmin_tally_cell(vmin_tally *tally, vmin_sighting place, vmin_cell_kind kind,
                     const vmin_number *number);

/* Gives the verdict on each of the table's columns, or fails at a cell that leaves it in doubt.
 * `decimal` is the option of that name. */
vmin_error vmin_judge_columns(const vmin_table *table, char separator, char decimal,
                              vmin_tally *tallies);

#endif
