/* The values in a Gmsh file, whether text or binary. The first error is kept, and after it every
 * value reads as zero, so a record can be read through before it is checked. */
#ifndef VMIN_GMSH_SCAN_H
#define VMIN_GMSH_SCAN_H

#include "problems/format/text.h"

#include <stdint.h>

typedef struct {
    vmin_text text; /* `line` is the one being read */
    vmin_error error;
    vmin_span section;
    bool is_binary_file;
    bool is_binary; /* at this point: even a binary file has lines of text */
    bool is_big_endian;
    size_t size_width; /* of binary counts and tags */
} vmin_scanner;

/* The scanner's text is to be released after an error too. */
void vmin_scan_open(vmin_context *context, const char *path, vmin_scanner *s);

/* Adds the file and the line or byte. */
void vmin_scan_fail(vmin_scanner *s, const char *format, ...) VMIN_PRINTF(2, 3);

/* In text, a record is a line: it may follow blank ones, and must have nothing left over. */
void vmin_begin_record(vmin_scanner *s);
void vmin_end_record(vmin_scanner *s);

/* `what` is for messages, as in "a node's tag". */
uint64_t vmin_scan_size(vmin_scanner *s, const char *what);
int vmin_scan_int(vmin_scanner *s, const char *what);
int vmin_scan_dimension(vmin_scanner *s);
double vmin_scan_real(vmin_scanner *s, const char *what);
/* Passes over reals, which need not be finite. */
void vmin_skip_reals(vmin_scanner *s, int count, const char *what);

/* A number of things, which the rest of the file must be long enough to hold. */
size_t vmin_scan_count(vmin_scanner *s, const char *things);
/* The same, alone on a line of text even in a binary file. */
size_t vmin_scan_count_line(vmin_scanner *s, const char *things);

/* What is left of the line, without padding. It moves on to the next. */
vmin_span vmin_scan_line(vmin_scanner *s);

/* Moves into the next section. False if there is none. */
bool vmin_begin_section(vmin_scanner *s);
/* The first wants the section to end here, and the second passes over the rest of it. */
void vmin_end_section(vmin_scanner *s);
void vmin_skip_section(vmin_scanner *s);

#endif
