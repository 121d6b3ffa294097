/* Numbers as people and programs spell them, whatever the C locale. */
#ifndef VMIN_NUMBER_H
#define VMIN_NUMBER_H

#include "problems/format/text.h"

typedef struct {
    double value;        /* the nearest double; infinite if it is out of range */
    char mark;           /* the decimal mark: '.', ',' or 0 */
    bool may_be_grouped; /* as in 1,234, where the mark could also set off thousands */
    bool is_grouped;     /* points or commas surely set off thousands */
} vmin_number;

/* Whether the whole field is a decimal number, such as -1.5e3, .5, 1,5, 1.5D+02 or 1.5-100. */
bool vmin_parse_number(vmin_span field, vmin_number *number);

/* The same, but marks may set off thousands: 1,234.5, 1.234.567, 12,34,567, 1'234 or 1 234,5.
 * Where points or commas do, `mark` is the other of the two, even if there is no fraction.
 * It also takes full-width digits, and a minus at the end, as in 1.5-. */
bool vmin_parse_grouped_number(vmin_span field, vmin_number *number);

/* Whether the field is an infinity, such as -inf, Infinity or 1.#INF. */
bool vmin_parse_infinity(vmin_span field, double *value);

/* As vmin_parse_number, for a field that must be finite. It fails with the text's place. */
vmin_error vmin_read_number(const vmin_text *text, vmin_span field, vmin_number *number);

/* Whether the field is NaN, NA, an infinity or the like. */
bool vmin_is_missing_value(vmin_span field);

#endif
