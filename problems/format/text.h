/* Text files as people save them, line by line and field by field. */
#ifndef VMIN_TEXT_H
#define VMIN_TEXT_H

#include "core/context.h"

#include <string.h>

/* A piece of a text, which it does not own. */
typedef struct {
    const char *start, *end;
} vmin_span;

/* A copy is a bookmark: it reads on from the same line, and owns nothing. */
typedef struct {
    vmin_context *context;
    const char *name; /* for messages; not owned */
    char *bytes;      /* UTF-8, with \n between lines */
    vmin_span rest;   /* what is still to be read */
    size_t line;      /* the number of the last line read */
} vmin_text;

/* Reads a whole file in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends. The text is to
 * be released after an error too. A file that ends within a row gets a note. */
vmin_error vmin_text_load(vmin_context *context, const char *path, vmin_text *text);
void vmin_text_release(vmin_text *text);

/* Sets the message to "name:line: ...", and returns VMIN_ERROR_INPUT. */
vmin_error vmin_text_fail(const vmin_text *text, const char *format, ...) VMIN_PRINTF(2, 3);

/* Both are false at the end. The second passes over blank lines and those that begin with # or %,
 * and cuts off a comment that begins with a blank and #. */
bool vmin_next_line(vmin_text *text, vmin_span *line);
bool vmin_next_data_line(vmin_text *text, vmin_span *line);

/* Takes the first field off a line, without its padding and quotes. False if none is left. The
 * separator ' ' stands for any run of blanks; with another, a field may be empty. */
bool vmin_next_field(vmin_span *line, char separator, vmin_span *field);

/* Not isspace, which depends on the locale. */
static inline bool vmin_is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

vmin_span vmin_trimmed(vmin_span span);

static inline size_t vmin_span_length(vmin_span span)
{
    return (size_t)(span.end - span.start);
}

/* Whether it begins with #N/A, #DIV/0! or the like; and whether with any other # or with %. */
bool vmin_begins_spreadsheet_fault(vmin_span span);
bool vmin_begins_comment(vmin_span span);

/* Whether it begins with ```, as the lines around a block pasted from Markdown do. */
static inline bool vmin_begins_fence(vmin_span span)
{
    return vmin_span_length(span) >= 3 && span.start[0] == '`' && span.start[1] == '`' &&
           span.start[2] == '`';
}

static inline vmin_span vmin_span_of(const char *string)
{
    return (vmin_span){string, string + strlen(string)};
}

/* Byte for byte. */
static inline bool vmin_spans_agree(vmin_span a, vmin_span b)
{
    const size_t length = vmin_span_length(a);
    return length == vmin_span_length(b) && memcmp(a.start, b.start, length) == 0;
}

/* These ignore case, and take a word in lower case. */
bool vmin_span_is(vmin_span span, const char *word);
bool vmin_span_begins(vmin_span span, const char *word);

/* The length to print with %.*s: a long span is cut short, between two characters. */
int vmin_shown(vmin_span span);

#endif
