#include "problems/format/text.h"

#include "problems/format/encoding.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { FIRST_BLOCK = 1 << 16, MOST_SHOWN = 40 };

static vmin_error fail_to_read(const vmin_text *text, const char *cause)
{
    return vmin_fail(text->context, VMIN_ERROR_INPUT, "cannot read %s: %s", text->name, cause);
}

static vmin_error refuse_binary(const vmin_text *text, size_t size)
{
    const vmin_span head = {text->bytes, text->bytes + size};
    if (vmin_span_begins(head, "\x1F\x8B") || vmin_span_begins(head, "pk\x03\x04"))
        return fail_to_read(text, "it is compressed, or a workbook. Unpack it, or save it as text");
    /* Eight zero bytes hold a null character in any encoding. This also stops an endless device. */
    if (size >= 8 && memcmp(text->bytes, "\0\0\0\0\0\0\0", 8) == 0)
        return fail_to_read(text, "it is not a text file");
    return VMIN_OK;
}

/* 0 if it cannot tell, as a pipe cannot. */
static size_t expected_size(FILE *file)
{
    if (fseek(file, 0, SEEK_END) != 0) return 0;
    const long size = ftell(file);
    return fseek(file, 0, SEEK_SET) == 0 && size > 0 ? (size_t)size : 0;
}

/* A small block comes first, so that what is not text is refused before it takes memory. */
static vmin_error read_all(vmin_text *text, FILE *file, size_t *size)
{
    const size_t expected = expected_size(file);
    for (size_t room = FIRST_BLOCK;; room = expected >= room ? expected + 1 : 2 * room) {
        char *bytes = vmin_reallocate(text->context, text->bytes, room, 1);
        if (!bytes) return VMIN_ERROR_MEMORY;
        text->bytes = bytes;
        *size += fread(bytes + *size, 1, room - *size, file);
        if (ferror(file)) return fail_to_read(text, strerror(errno));
        const vmin_error error = refuse_binary(text, *size);
        if (error || *size < room) return error;
    }
}

static vmin_error refuse_null_characters(const vmin_text *text, size_t size)
{
    const char *null = memchr(text->bytes, '\0', size);
    if (!null) return VMIN_OK;
    vmin_text place = *text;
    vmin_span line;
    while (vmin_next_line(&place, &line) && line.end < null) continue;
    return vmin_text_fail(&place, "there is a zero byte: the file is damaged, or is not text");
}

/* A cut within the last line may leave sound numbers. Only the lack of a line end shows it. */
static void note_open_end(const vmin_text *text)
{
    vmin_span last = {text->rest.end, text->rest.end};
    while (last.start > text->rest.start && last.start[-1] != '\n') last.start--;
    last = vmin_trimmed(last);
    if (last.start < last.end && !vmin_begins_comment(last) && !vmin_begins_fence(last))
        vmin_note(text->context,
                  "%s has no line end after its last row, \"%.*s\". If it was truncated, that row "
                  "is incomplete",
                  text->name, vmin_shown(last), last.start);
}

vmin_error vmin_text_load(vmin_context *context, const char *path, vmin_text *text)
{
    *text = (vmin_text){.context = context, .name = path};
    FILE *file = fopen(path, "rb");
    if (!file) return fail_to_read(text, strerror(errno));
    size_t size = 0;
    vmin_error error = read_all(text, file, &size);
    fclose(file);
    if (!error) error = vmin_decode(context, &text->bytes, &size);
    if (error) return error;
    vmin_blank_no_break_spaces(text->bytes, size);
    text->rest = (vmin_span){text->bytes, text->bytes + size};
    note_open_end(text);
    return refuse_null_characters(text, size);
}

void vmin_text_release(vmin_text *text)
{
    vmin_free(text->bytes);
    *text = (vmin_text){0};
}

vmin_error vmin_text_fail(const vmin_text *text, const char *format, ...)
{
    char cause[VMIN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return vmin_fail(text->context, VMIN_ERROR_INPUT, "%s:%zu: %s", text->name,
                     text->line > 0 ? text->line : 1, cause);
}

vmin_span vmin_trimmed(vmin_span span)
{
    while (span.start < span.end && vmin_is_blank(*span.start)) span.start++;
    while (span.start < span.end && vmin_is_blank(span.end[-1])) span.end--;
    return span;
}

bool vmin_span_begins(vmin_span span, const char *word)
{
    for (const char *c = span.start; *word; c++, word++)
        if (c == span.end || (*c >= 'A' && *c <= 'Z' ? *c - 'A' + 'a' : *c) != *word) return false;
    return true;
}

bool vmin_span_is(vmin_span span, const char *word)
{
    return vmin_span_length(span) == strlen(word) && vmin_span_begins(span, word);
}

int vmin_shown(vmin_span span)
{
    if (vmin_span_length(span) <= MOST_SHOWN) return (int)vmin_span_length(span);
    int length = MOST_SHOWN;
    while (length > 0 && (span.start[length] & 0xC0) == 0x80) length--;
    return length;
}

bool vmin_next_line(vmin_text *text, vmin_span *line)
{
    if (text->rest.start == text->rest.end) return false;
    const char *end = memchr(text->rest.start, '\n', vmin_span_length(text->rest));
    *line = (vmin_span){text->rest.start, end ? end : text->rest.end};
    text->rest.start = end ? end + 1 : text->rest.end;
    text->line++;
    return true;
}

static bool ends_cell(char c)
{
    return c == ' ' || c == '\t' || c == '\n' || c == ',' || c == ';' || c == '|';
}

/* Whether the rest of a line reads as that of a remark, "#NA means missing", or of a heading,
 * "#NV,NE", and not as that of a row. */
static bool goes_on_in_words(vmin_span rest)
{
    bool has_word = false, has_number = false;
    const char *c = rest.start;
    while (c < rest.end && *c == ' ') c++;
    const bool is_spaced = c < rest.end && !ends_cell(*c);
    for (; c < rest.end && *c != '\n'; c++) {
        if (c == rest.start || !ends_cell(c[-1])) continue;
        has_word |= (*c | 0x20) >= 'a' && (*c | 0x20) <= 'z';
        has_number |= (*c >= '0' && *c <= '9') || *c == '-' || *c == '.' || *c == '#';
    }
    return has_word && (is_spaced || !has_number);
}

/* In this very case. */
static bool begins_row_with(vmin_span span, const char *cell)
{
    const size_t length = strlen(cell);
    if (vmin_span_length(span) < length || memcmp(span.start, cell, length) != 0) return false;
    span.start += length;
    return span.start == span.end || (ends_cell(*span.start) && !goes_on_in_words(span));
}

/* In English, German, French, Italian, Portuguese, Dutch and Spanish. The rarer ones give way to a
 * comment that begins as they do. */
bool vmin_begins_spreadsheet_fault(vmin_span span)
{
    static const char *const common[] = {"#n/a",  "#div/0!", "#value!", "#ref!", "#name?",
                                         "#num!", "#null!",  "#wert!",  "#zahl!"};
    /* clang-format off */
    static const char *const rarer[] = {
        "#NA", "#SPILL!", "#CALC!", "#ERROR!", "#NV", "#BEZUG!", "#VALEUR!", "#NOMBRE!", "#NOM?",
        "#NUL!", "#N/D", "#VALORE!", "#RIF!", "#NOME?", "#VALOR!", "#N\303\232M!", "#N/B",
        "#WAARDE!", "#DEEL/0!", "#GETAL!", "#VERW!", "#NAAM?", "#\302\241DIV/0!", "#\302\241VALOR!",
        "#\302\241REF!", "#\302\241NUM!", "#\302\277NOMBRE?"};
    /* clang-format on */
    for (size_t k = 0; k < sizeof common / sizeof *common; k++)
        if (vmin_span_begins(span, common[k])) return true;
    for (size_t k = 0; k < sizeof rarer / sizeof *rarer; k++)
        if (begins_row_with(span, rarer[k])) return true;
    return false;
}

/* A spreadsheet's faulty cells begin with # too, and must not take their rows away with them. */
bool vmin_begins_comment(vmin_span span)
{
    return span.start < span.end && (*span.start == '#' || *span.start == '%') &&
           !vmin_begins_spreadsheet_fault(span);
}

static vmin_span without_comment(vmin_span line)
{
    const char *mark = memchr(line.start, '#', vmin_span_length(line));
    if (mark && (mark == line.start || vmin_is_blank(mark[-1])) &&
        vmin_begins_comment((vmin_span){mark, line.end}))
        line.end = mark;
    return line;
}

bool vmin_next_data_line(vmin_text *text, vmin_span *line)
{
    while (vmin_next_line(text, line)) {
        *line = without_comment(*line);
        const vmin_span content = vmin_trimmed(*line);
        if (content.start < content.end && *content.start != '%' && !vmin_begins_fence(content))
            return true;
    }
    return false;
}

static const char *field_end(vmin_span line, char separator)
{
    bool is_quoted = false;
    const char *c = line.start;
    for (; c < line.end; c++) {
        if (*c == '"') is_quoted = !is_quoted;
        if (!is_quoted && (separator == ' ' ? vmin_is_blank(*c) : *c == separator)) break;
    }
    return c;
}

bool vmin_next_field(vmin_span *line, char separator, vmin_span *field)
{
    if (separator == ' ') *line = vmin_trimmed(*line);
    if (!line->start || (separator == ' ' && line->start == line->end)) return false;
    const char *end = field_end(*line, separator);
    *field = vmin_trimmed((vmin_span){line->start, end});
    if (vmin_span_length(*field) >= 2 && *field->start == '"' && field->end[-1] == '"')
        *field = vmin_trimmed((vmin_span){field->start + 1, field->end - 1});
    /* After a last separator there is still one empty field, so a line that is used up is NULL. */
    *line = end < line->end ? (vmin_span){end + 1, line->end} : (vmin_span){NULL, NULL};
    return true;
}
