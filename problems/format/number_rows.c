/* A matrix as rows of numbers, perhaps under a title and headings. */
#include "problems/format/matrix_formats.h"
#include "problems/format/separator.h"
#include "problems/format/table_cell.h"

#include <math.h>
#include <string.h>

enum { FIRST_ROOM = 1024 };

typedef struct {
    vmin_text *text;
    char separator;
    vmin_matrix *matrix;
    size_t count, room;            /* of matrix->value */
    size_t first_line;             /* that of row 1 */
    size_t margin;                 /* the empty cells on the left of row 1 */
    size_t point_line, comma_line; /* the first with each decimal mark, or 0 */
    vmin_span first_comma;
    bool has_sure_comma; /* one that cannot set off thousands */
} reader;

/* How a missing value is written in a lone column, to tell it from a blank line. */
static bool is_empty_cell(vmin_span line)
{
    return vmin_span_is(vmin_trimmed(line), "\"\"");
}

static bool is_word(vmin_span field)
{
    const bool is_unit =
        field.end - field.start > 2 && (*field.start == '(' || *field.start == '[');
    if (is_unit) field = (vmin_span){field.start + 1, field.end - 1};
    const unsigned char first = (unsigned char)*field.start;
    /* 0xE2 begins dashes and other signs. */
    const bool is_letter = ((first | 0x20) >= 'a' && (first | 0x20) <= 'z') ||
                           (first >= 0xC3 && first != 0xE2 && first != 0xEF);
    return is_letter && !vmin_is_missing_value(field);
}

static bool is_punctuation(char c)
{
    return c == ' ' || c == '\t' || c == ',' || c == ';' || c == '"';
}

/* It begins with a word and is mostly words, so that a row with a slip in it is not taken for
 * one. Nor is a row of such words as n.a. A line of bare separators passes too. */
static bool is_heading(vmin_span line)
{
    size_t words = 0, numbers = 0;
    bool has_text = false;
    for (const char *c = line.start; c < line.end;) {
        vmin_span field = {c, c};
        vmin_number number;
        while (field.end < line.end && !is_punctuation(*field.end)) field.end++;
        c = field.end + (field.end < line.end);
        if (field.start == field.end) continue;
        has_text |= vmin_classify_cell(field, NULL, &number) == VMIN_CELL_WORD;
        if (is_word(field))
            words++;
        else if (words == 0)
            return false;
        else
            numbers += vmin_parse_number(field, &number) || vmin_is_missing_value(field);
    }
    return words == 0 ? !is_empty_cell(line) : words > numbers && has_text;
}

static void skip_headings(vmin_text *text)
{
    vmin_text ahead = *text;
    vmin_span line;
    while (vmin_next_data_line(&ahead, &line) && is_heading(vmin_trimmed(line))) *text = ahead;
}

/* Then they align the columns, and mark no cells. */
static bool has_uneven_tabs(vmin_text text)
{
    size_t first = 0, lines = 0;
    for (vmin_span line; vmin_next_data_line(&text, &line); lines++) {
        size_t tabs = 0;
        for (const char *c = line.start; c < line.end; c++) tabs += *c == '\t';
        if (lines == 0) first = tabs;
        if (tabs != first) return true;
    }
    return false;
}

static vmin_error choose_separator(reader *rows, bool as_vector)
{
    rows->separator = vmin_find_separator(rows->text);
    if (rows->separator == VMIN_NO_SEPARATOR ||
        (rows->separator == '\t' && has_uneven_tabs(*rows->text)))
        rows->separator = ' ';
    if (!as_vector || rows->separator != ',') return VMIN_OK;
    const vmin_comma_role role = vmin_commas_in_vector(rows->text);
    if (role == VMIN_COMMAS_DECIMAL) rows->separator = ' ';
    if (role != VMIN_COMMAS_AMBIGUOUS) return VMIN_OK;
    vmin_span line;
    (void)vmin_next_data_line(rows->text, &line);
    return vmin_text_fail(rows->text,
                          "\"%.*s\" is ambiguous: a decimal comma, or two columns where a vector "
                          "has one. Write decimal points, or end each line with a semicolon",
                          vmin_shown(line), line.start);
}

static vmin_error note_mark(reader *rows, vmin_span field, vmin_number number)
{
    if (number.mark == '.' && !rows->point_line) rows->point_line = rows->text->line;
    if (number.mark == ',' && !rows->comma_line) {
        rows->comma_line = rows->text->line;
        rows->first_comma = field;
    }
    rows->has_sure_comma |= number.mark == ',' && !number.may_be_grouped;
    if (!rows->point_line || !rows->comma_line) return VMIN_OK;
    return vmin_text_fail(rows->text,
                          "line %zu has a decimal point, and line %zu a comma in \"%.*s\". Use one "
                          "decimal mark, and none for thousands",
                          rows->point_line, rows->comma_line, vmin_shown(rows->first_comma),
                          rows->first_comma.start);
}

/* A blank may part two numbers, and so may a special one where blanks are the separator. */
static bool may_be_two(const reader *rows, vmin_span field)
{
    const size_t length = vmin_span_length(field);
    return memchr(field.start, ' ', length) ||
           (rows->separator == ' ' &&
            (memchr(field.start, 0xC2, length) || memchr(field.start, 0xE2, length)));
}

static vmin_error append(reader *rows, vmin_span field)
{
    vmin_number number;
    const vmin_error error = vmin_read_number(rows->text, field, &number);
    if (error && (may_be_two(rows, field) || !vmin_parse_grouped_number(field, &number) ||
                  !isfinite(number.value)))
        return error;
    if (rows->count == rows->room) {
        rows->room = rows->room ? 2 * rows->room : FIRST_ROOM;
        double *value =
            vmin_reallocate(rows->text->context, rows->matrix->value, rows->room, sizeof *value);
        if (!value) return VMIN_ERROR_MEMORY;
        rows->matrix->value = value;
    }
    rows->matrix->value[rows->count++] = number.value;
    return note_mark(rows, field, number);
}

static vmin_error end_row(reader *rows, size_t length)
{
    vmin_matrix *matrix = rows->matrix;
    if (matrix->rows++ == 0) {
        matrix->columns = length;
        rows->first_line = rows->text->line;
    }
    if (length == matrix->columns) return VMIN_OK;
    return vmin_text_fail(rows->text, "this row has %zu number%s, but the row on line %zu has %zu",
                          length, length == 1 ? "" : "s", rows->first_line, matrix->columns);
}

/* A number to the left of row 1's shows that the gap was in that row. */
static vmin_error refuse_gap(const reader *rows, size_t cell, size_t length)
{
    const bool is_above = cell < rows->margin;
    vmin_text place = *rows->text;
    if (is_above) place.line = rows->first_line;
    return vmin_text_fail(&place, "column %zu %s is empty: write 0 for a zero",
                          (is_above ? cell : rows->margin + length) + 1,
                          is_above ? "of the first row" : "of this row");
}

/* Empty cells may surround the matrix, but not lie in it. */
static vmin_error read_row(reader *rows, vmin_span line)
{
    size_t length = 0, cell = 0;
    const vmin_span content = vmin_trimmed(line);
    if (is_empty_cell(line))
        return vmin_text_fail(rows->text, "the cell is empty: write 0 for a zero");
    if (content.end[-1] == ';') line.end = content.end - 1; /* as Matlab closes a row */
    for (vmin_span field; vmin_next_field(&line, rows->separator, &field); cell++) {
        if (field.start == field.end) continue;
        if (rows->count == 0) rows->margin = cell;
        if (cell != rows->margin + length) return refuse_gap(rows, cell, length);
        const vmin_error error = append(rows, field);
        if (error) return error;
        length++;
    }
    return length > 0 ? end_row(rows, length) : VMIN_OK;
}

/* Semicolons are used where the comma is the decimal mark. */
static vmin_error check_commas(const reader *rows)
{
    if (!rows->comma_line || rows->has_sure_comma || rows->separator == ';') return VMIN_OK;
    vmin_text place = *rows->text;
    place.line = rows->comma_line;
    return vmin_text_fail(&place,
                          "\"%.*s\" is ambiguous: its comma may be decimal, or set off thousands. "
                          "Write decimal points, and no mark for thousands",
                          vmin_shown(rows->first_comma), rows->first_comma.start);
}

vmin_error vmin_read_number_rows(vmin_text *text, bool as_vector, vmin_matrix *matrix)
{
    reader rows = {.text = text, .matrix = matrix};
    skip_headings(text);
    vmin_error error = choose_separator(&rows, as_vector);
    for (vmin_span line; !error && vmin_next_data_line(text, &line);) error = read_row(&rows, line);
    if (!error && matrix->rows == 0) return vmin_text_fail(text, "the file has no row of numbers");
    return error ? error : check_commas(&rows);
}
