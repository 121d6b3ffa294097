#include "problems/format/table_rows.h"

#include <stdio.h>
#include <string.h>

/* A row takes a line, and a byte for each cell. One more may turn out too short. */
size_t vmin_most_rows(const vmin_table_layout *layout)
{
    vmin_text body = layout->body;
    const size_t least = layout->least;
    const size_t by_size = vmin_span_length(body.rest) / (least ? least : 1) + 1;
    size_t lines = 0;
    for (; body.rest.start < body.rest.end; lines++) vmin_leave_line(&body);
    return (lines < by_size ? lines : by_size) + 1;
}

static bool is_bare(vmin_text place, char separator)
{
    vmin_cell cell = vmin_next_cell(&place, separator);
    if (cell.is_last) return false; /* "" is how a lone column misses a value */
    while (cell.span.start == cell.span.end && !cell.is_last)
        cell = vmin_next_cell(&place, separator);
    return cell.span.start == cell.span.end;
}

/* A cell such as #12 or #ff0000 may begin a row. */
static bool is_comment(const vmin_table_layout *layout, vmin_text place)
{
    if (!vmin_at_comment(&place)) return false;
    if (!layout->is_first_text || !layout->header.line || place.line < layout->header.line)
        return true;
    const vmin_span line = vmin_trimmed(place.rest);
    if (vmin_span_length(line) < 2 || strchr(" \t\n#%", line.start[1])) return true;
    return vmin_count_cells(&place, layout->separator) != layout->columns;
}

bool vmin_next_row(const vmin_table_layout *layout, vmin_text *place)
{
    for (; vmin_next_record(place); vmin_leave_line(place))
        if (!is_comment(layout, *place) && !is_bare(*place, layout->separator)) return true;
    return false;
}

static const char *name_of(char separator)
{
    switch (separator) {
    case ',': return "commas";
    case ';': return "semicolons";
    case '\t': return "tabs";
    case ' ': return "blanks";
    case '|': return "bars";
    default: return "the separator";
    }
}

vmin_error vmin_refuse_ragged(const vmin_table_layout *layout, vmin_text row)
{
    vmin_text after = row;
    const size_t width = vmin_count_cells(&after, layout->separator);
    const bool is_short = width < layout->least;
    char others[64] = "the other rows have";
    if (layout->header.line && !layout->is_header_short)
        snprintf(others, sizeof others, "the header on line %zu has", layout->header.line);
    const char *advice = !is_short ? "Quote a cell that holds the separator"
                         : vmin_next_record(&after)
                             ? "Write NA for a missing value"
                             : "The file is truncated, or this last line needs a # before it";
    return vmin_text_fail(&row, "this row has %zu cell%s, but %s %zu, when split at %s. %s", width,
                          width == 1 ? "" : "s", others, is_short ? layout->least : layout->columns,
                          name_of(layout->separator), advice);
}

vmin_error vmin_refuse_quote(const vmin_text *place, vmin_cell cell)
{
    return vmin_text_fail(
        place,
        "the quote that opens %.*s is not closed: the file is truncated, or a quote is astray",
        vmin_shown(cell.span), cell.span.start);
}
