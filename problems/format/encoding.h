/* From a file's bytes to UTF-8. */
#ifndef VMIN_ENCODING_H
#define VMIN_ENCODING_H

#include "core/context.h"

/* Leaves UTF-8 with no byte-order mark and \n for each line end, in *bytes or in a block that
 * replaces it. Half a character becomes U+FFFD. */
vmin_error vmin_decode(vmin_context *context, char **bytes, size_t *size);

/* In UTF-8. One that may set off thousands stays, lest one number be read as two. */
void vmin_blank_no_break_spaces(char *bytes, size_t size);

#endif
