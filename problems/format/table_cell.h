/* What a cell of a table holds. */
#ifndef VMIN_TABLE_CELL_H
#define VMIN_TABLE_CELL_H

#include "problems/format/number.h"

typedef enum {
    VMIN_CELL_EMPTY,
    VMIN_CELL_MISSING,     /* in any column, as NA is */
    VMIN_CELL_PLACEHOLDER, /* missing among numbers, but text among text, as "none" and "-" are */
    VMIN_CELL_NUMBER,
    VMIN_CELL_WORD
} vmin_cell_kind;

/* `missing` is the option of that name. The value is NaN unless the cell is a number. */
vmin_cell_kind vmin_classify_cell(vmin_span cell, const char *const *missing, vmin_number *number);

/* Whether the cell is a unit, such as kg, m/s or [anything]. */
bool vmin_is_unit(vmin_span cell);

#endif
