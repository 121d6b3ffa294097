/* Numbers as text that reads back to the same bits, whatever the locale. */
#ifndef VMIN_WRITE_DECIMAL_H
#define VMIN_WRITE_DECIMAL_H

#include <stddef.h>

enum { VMIN_DECIMAL_SIZE = 40 };

/* Writes 12, 0.1, -2.5e-07, -0.0, inf, -inf or nan, and gives the length. No zero ends the text. */
size_t vmin_write_decimal(double x, char text[VMIN_DECIMAL_SIZE]);

#endif
