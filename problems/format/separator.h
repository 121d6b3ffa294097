/* What stands between the cells of a row. */
#ifndef VMIN_SEPARATOR_H
#define VMIN_SEPARATOR_H

#include "problems/format/record.h"

/* For the lines that are still to be read: '\t', ';', '|', ',', ' ' or VMIN_NO_SEPARATOR. */
char vmin_find_separator(const vmin_text *text);

/* How many cells most of those lines have, below any title. */
size_t vmin_usual_width(const vmin_text *text, char separator);

/* Both judge by a sample. This tells whether it goes on at `place`, after so many records. */
bool vmin_is_sampled(const vmin_text *start, const vmin_text *place, size_t records);

typedef enum {
    VMIN_COMMAS_SEPARATE,
    VMIN_COMMAS_DECIMAL,
    VMIN_COMMAS_AMBIGUOUS /* 1,5 above 2,5 is one column of fractions, or two of whole numbers */
} vmin_comma_role;

/* For lines whose separator seems to be ',', when one row or one column is expected. */
vmin_comma_role vmin_commas_in_vector(const vmin_text *text);

#endif
