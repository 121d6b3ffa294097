#include "problems/format/record.h"

#include <string.h>

static bool is_padding(char c, char separator)
{
    return vmin_is_blank(c) && (c != separator || separator == ' ');
}

static const char *past_padding(const char *c, const char *end, char separator)
{
    while (c < end && is_padding(*c, separator)) c++;
    return c;
}

bool vmin_next_record(vmin_text *text)
{
    while (text->rest.start < text->rest.end) {
        const char *c = past_padding(text->rest.start, text->rest.end, ' ');
        text->line++;
        if (c < text->rest.end && *c != '\n' && !vmin_begins_fence(text->rest)) return true;
        vmin_leave_line(text);
    }
    return false;
}

bool vmin_at_comment(const vmin_text *text)
{
    const char *c = past_padding(text->rest.start, text->rest.end, '\t');
    return vmin_begins_comment((vmin_span){c, text->rest.end});
}

void vmin_leave_line(vmin_text *text)
{
    const char *end = memchr(text->rest.start, '\n', vmin_span_length(text->rest));
    text->rest.start = end ? end + 1 : text->rest.end;
}

bool vmin_next_data_record(vmin_text *text)
{
    for (; vmin_next_record(text); vmin_leave_line(text))
        if (!vmin_at_comment(text)) return true;
    return false;
}

static const char *cell_end(const char *c, const char *end, char separator)
{
    const int other = separator == ' ' ? '\t' : separator;
    while (c < end && *c != separator && *c != '\n' && *c != other) c++;
    return c;
}

/* `end` if there is none. */
static const char *closing_quote(const char *c, const char *end, size_t *breaks)
{
    for (; c < end; c++) {
        *breaks += *c == '\n';
        if (*c != '"') continue;
        if (c + 1 == end || c[1] != '"') return c;
        c++;
    }
    return end;
}

/* Gives where the cell ends. One such as `"Big" Ben` is taken as it stands. */
static const char *take_quoted(vmin_text *text, const char *open, char separator, vmin_cell *cell)
{
    size_t breaks = 0;
    const char *end = text->rest.end, *close = closing_quote(open + 1, end, &breaks);
    const char *stop = close < end ? cell_end(close + 1, end, separator) : end;
    cell->is_quoted = close < end && past_padding(close + 1, stop, separator) == stop;
    cell->is_unclosed = !cell->is_quoted && (close == end || breaks > 0);
    if (cell->is_unclosed) stop = cell_end(open, end, separator);
    cell->span = cell->is_quoted ? (vmin_span){open + 1, close} : (vmin_span){open, stop};
    if (cell->is_quoted) text->line += breaks;
    return stop;
}

/* After blanks that separate: to the next cell, or to the end of the line. */
static const char *past_gap(const char *c, const char *end)
{
    c = past_padding(c, end, ' ');
    const bool is_comment = end - c >= 2 && c[0] == '#' && c[1] == ' ';
    return is_comment ? cell_end(c, end, VMIN_NO_SEPARATOR) : c;
}

/* Between blanks, `time (s)` is one cell. Gives the end of the unit, or else that of the word. */
static const char *past_unit(vmin_span word, const char *end)
{
    const char *c = word.end;
    if (word.start == c || end - c < 3 || c[0] != ' ' || (c[1] != '(' && c[1] != '[') ||
        strchr("([+-.0123456789", *word.start))
        return c;
    c = cell_end(c + 1, end, ' ');
    return c[-1] == ')' || c[-1] == ']' ? c : word.end;
}

vmin_cell vmin_next_cell(vmin_text *text, char separator)
{
    vmin_cell cell = {0};
    const char *end = text->rest.end, *c = past_padding(text->rest.start, end, separator);
    if (c < end && *c == '"') {
        c = take_quoted(text, c, separator, &cell);
    } else {
        cell.span = (vmin_span){c, cell_end(c, end, separator)};
        if (separator == ' ') cell.span.end = past_unit(cell.span, end);
        c = cell.span.end;
        while (cell.span.end > cell.span.start && vmin_is_blank(cell.span.end[-1])) cell.span.end--;
    }
    if (separator == ' ') c = past_gap(c, end);
    cell.is_last = c == end || *c == '\n';
    text->rest.start = c + (c < end && (cell.is_last || separator != ' '));
    return cell;
}

size_t vmin_count_cells(vmin_text *text, char separator)
{
    size_t count = 1;
    while (!vmin_next_cell(text, separator).is_last) count++;
    return count;
}
