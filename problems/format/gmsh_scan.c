#include "config.h"

#include "problems/format/gmsh_scan.h"

#include "problems/format/number.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { HEAD_SIZE = 4096, SAFE_DIGITS = 19 };

static bool announces_binary(FILE *file)
{
    char head[HEAD_SIZE + 1] = "", type = 0;
    head[fread(head, 1, HEAD_SIZE, file)] = '\0';
    const char *format = strstr(head, "$MeshFormat");
    return format && sscanf(format, "%*s %*s %c", &type) == 1 && type == '1';
}

static vmin_error load_binary(vmin_text *text, FILE *file, size_t size)
{
    text->bytes = vmin_allocate(text->context, size, 1);
    if (!text->bytes) return VMIN_ERROR_MEMORY;
    if (fseek(file, 0, SEEK_SET) != 0 || fread(text->bytes, 1, size, file) != size)
        return vmin_fail(text->context, VMIN_ERROR_INPUT, "cannot read all of %s", text->name);
    text->rest = (vmin_span){text->bytes, text->bytes + size};
    return VMIN_OK;
}

/* A pipe can be read only once, so it is taken for text. */
void vmin_scan_open(vmin_context *context, const char *path, vmin_scanner *s)
{
    struct stat facts;
    FILE *file = stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? fopen(path, "rb") : NULL;
    *s = (vmin_scanner){.text = {.context = context, .name = path}};
    s->is_binary_file = file && announces_binary(file);
    s->error = s->is_binary_file ? load_binary(&s->text, file, (size_t)facts.st_size)
                                 : vmin_text_load(context, path, &s->text);
    if (file) fclose(file);
    s->text.line = 1;
}

void vmin_scan_fail(vmin_scanner *s, const char *format, ...)
{
    if (s->error) return;
    char cause[VMIN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    s->error = s->is_binary_file
                   ? vmin_fail(s->text.context, VMIN_ERROR_INPUT, "%s: near byte %td: %s",
                               s->text.name, s->text.rest.start - s->text.bytes, cause)
                   : vmin_text_fail(&s->text, "%s", cause);
    s->text.rest.start = s->text.rest.end;
}

static size_t bytes_left(const vmin_scanner *s)
{
    return vmin_span_length(s->text.rest);
}

static bool is_space(char c)
{
    return (unsigned char)c <= ' ';
}

static const char *skip_blanks(vmin_scanner *s)
{
    const char *c = s->text.rest.start;
    while (c < s->text.rest.end && is_space(*c) && *c != '\n') c++;
    return s->text.rest.start = c;
}

static void skip_blank_lines(vmin_scanner *s)
{
    vmin_span *rest = &s->text.rest;
    for (; rest->start < rest->end && is_space(*rest->start); rest->start++)
        s->text.line += *rest->start == '\n';
}

static vmin_span next_word(vmin_scanner *s)
{
    vmin_span word = {skip_blanks(s), s->text.rest.start};
    while (word.end < s->text.rest.end && !is_space(*word.end)) word.end++;
    return word;
}

static void fail_at_end(vmin_scanner *s)
{
    vmin_scan_fail(s, "the file is cut short: it ends inside $%.*s", vmin_shown(s->section),
                   s->section.start);
}

static void fail_to_find(vmin_scanner *s, const char *what)
{
    const vmin_span word = next_word(s);
    if (word.end == s->text.rest.end && (word.start == word.end || *word.start != '$'))
        fail_at_end(s);
    else if (word.start == word.end)
        vmin_scan_fail(s, "the line ends where %s should be", what);
    else if (*word.start == '$')
        vmin_scan_fail(s, "found %.*s where %s should be: there are fewer entries than declared",
                       vmin_shown(word), word.start, what);
    else
        vmin_scan_fail(s, "found \"%.*s\" where %s should be", vmin_shown(word), word.start, what);
}

void vmin_begin_record(vmin_scanner *s)
{
    if (!s->is_binary) skip_blank_lines(s);
}

void vmin_end_record(vmin_scanner *s)
{
    if (!s->is_binary && skip_blanks(s) < s->text.rest.end && *s->text.rest.start != '\n')
        fail_to_find(s, "the end of the line");
}

static uint64_t take_bytes(vmin_scanner *s, size_t width)
{
    if (bytes_left(s) < width) {
        fail_at_end(s);
        return 0;
    }
    const unsigned char *bytes = (const unsigned char *)s->text.rest.start;
    uint64_t value = 0;
    if (s->is_big_endian)
        for (size_t k = 0; k < width; k++) value = value << 8 | bytes[k];
    else
        for (size_t k = width; k-- > 0;) value = value << 8 | bytes[k];
    s->text.rest.start += width;
    return value;
}

/* `signs` is the length of the sign before the digits. */
static uint64_t take_digits(vmin_scanner *s, int signs, uint64_t most, const char *what)
{
    const char *first = s->text.rest.start + signs, *c = first, *end = s->text.rest.end;
    uint64_t value = 0;
    bool fits = true;
    for (; c < end && *c >= '0' && *c <= '9'; c++) {
        const uint64_t digit = (uint64_t)(*c - '0');
        if (c - first >= SAFE_DIGITS && value > (UINT64_MAX - digit) / 10) fits = false;
        value = 10 * value + digit;
    }
    if (c == first || !fits || value > most || (c < end && !is_space(*c))) {
        fail_to_find(s, what);
        return 0;
    }
    s->text.rest.start = c;
    return value;
}

uint64_t vmin_scan_size(vmin_scanner *s, const char *what)
{
    if (s->is_binary) return take_bytes(s, s->size_width);
    const char *first = skip_blanks(s);
    return take_digits(s, bytes_left(s) > 0 && *first == '+', UINT64_MAX, what);
}

int vmin_scan_int(vmin_scanner *s, const char *what)
{
    if (s->is_binary) {
        const int64_t bits = (int64_t)take_bytes(s, 4);
        if (bits == (int64_t)INT32_MAX + 1) vmin_scan_fail(s, "%s is out of range", what);
        return s->error ? 0 : (int)(bits > INT32_MAX ? bits - ((int64_t)1 << 32) : bits);
    }
    const char *first = skip_blanks(s);
    const bool has_sign = bytes_left(s) > 0 && (*first == '-' || *first == '+');
    const int size = (int)take_digits(s, has_sign, INT_MAX, what);
    return has_sign && *first == '-' ? -size : size;
}

int vmin_scan_dimension(vmin_scanner *s)
{
    const int dimension = vmin_scan_int(s, "a dimension");
    if (dimension < 0 || dimension > 3)
        vmin_scan_fail(s, "a dimension must be from 0 to 3, not %d", dimension);
    return s->error ? 0 : dimension;
}

double vmin_scan_real(vmin_scanner *s, const char *what)
{
    vmin_number number = {0};
    if (s->is_binary) {
        const uint64_t bits = take_bytes(s, sizeof bits);
        memcpy(&number.value, &bits, sizeof bits);
        if (!isfinite(number.value)) vmin_scan_fail(s, "%s is not a finite number", what);
    } else {
        const vmin_span word = next_word(s);
        if (vmin_parse_number(word, &number) && isfinite(number.value))
            s->text.rest.start = word.end;
        else
            fail_to_find(s, what);
    }
    return s->error ? 0 : number.value;
}

void vmin_skip_reals(vmin_scanner *s, int count, const char *what)
{
    for (int k = 0; k < count && s->is_binary; k++) take_bytes(s, sizeof(double));
    for (int k = 0; k < count && !s->is_binary; k++) {
        const vmin_span word = next_word(s);
        if (word.start == word.end || *word.start == '$') fail_to_find(s, what);
        if (!s->error) s->text.rest.start = word.end;
    }
}

size_t vmin_scan_count(vmin_scanner *s, const char *things)
{
    const uint64_t count = vmin_scan_size(s, "a count");
    if (count > bytes_left(s) / 2)
        vmin_scan_fail(s,
                       "%llu %s are declared, but only %zu bytes follow: the file is cut short, "
                       "or the count is wrong",
                       (unsigned long long)count, things, bytes_left(s));
    return s->error ? 0 : (size_t)count;
}

size_t vmin_scan_count_line(vmin_scanner *s, const char *things)
{
    const bool was_binary = s->is_binary;
    s->is_binary = false;
    vmin_begin_record(s);
    const size_t count = vmin_scan_count(s, things);
    vmin_end_record(s);
    s->is_binary = was_binary;
    if (was_binary) vmin_scan_line(s);
    return count;
}

vmin_span vmin_scan_line(vmin_scanner *s)
{
    vmin_span line = {s->text.rest.end, s->text.rest.end};
    vmin_next_line(&s->text, &line);
    while (line.end > line.start && is_space(line.end[-1])) line.end--;
    return vmin_trimmed(line);
}

/* As in Gmsh, what lies between sections is a comment. */
bool vmin_begin_section(vmin_scanner *s)
{
    for (skip_blank_lines(s); !s->error && bytes_left(s) > 0; skip_blank_lines(s)) {
        const vmin_span word = next_word(s);
        if (vmin_span_begins(word, "$end"))
            vmin_scan_fail(s, "%.*s ends a section that has not begun", vmin_shown(word),
                           word.start);
        vmin_scan_line(s);
        if (*word.start != '$') continue;
        s->section = (vmin_span){word.start + 1, word.end};
        return !s->error;
    }
    return false;
}

/* The letters' case is free, as in version 1's $ENDNOD. */
static bool take_end(vmin_scanner *s)
{
    const vmin_span word = next_word(s);
    const ptrdiff_t length = s->section.end - s->section.start;
    if (word.end - word.start != length + 4 || !vmin_span_begins(word, "$end")) return false;
    for (ptrdiff_t k = 0; k < length; k++)
        if ((word.start[k + 4] | ' ') != (s->section.start[k] | ' ')) return false;
    s->text.rest.start = word.end;
    return true;
}

void vmin_end_section(vmin_scanner *s)
{
    skip_blank_lines(s);
    if (s->error || take_end(s)) return;
    const vmin_span word = next_word(s);
    if (word.end == s->text.rest.end) fail_at_end(s);
    vmin_scan_fail(s, "$End%.*s should be here%s", vmin_shown(s->section), s->section.start,
                   s->error || *word.start == '$' ? "" : ": there are more entries than declared");
}

void vmin_skip_section(vmin_scanner *s)
{
    for (vmin_span *rest = &s->text.rest; rest->start < rest->end; rest->start++) {
        if (*rest->start == '$' && vmin_span_begins(*rest, "$end") && take_end(s)) return;
        s->text.line += *rest->start == '\n';
    }
    fail_at_end(s);
}
