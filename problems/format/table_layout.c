/* From the top: Excel's sep= line, titles and comments, the header, units, and then the rows. A
 * header is known by its words above columns of numbers. */
#include "problems/format/table_layout.h"

#include "problems/format/separator.h"
#include "problems/format/table_cell.h"
#include "problems/format/table_shape.h"

typedef vmin_record_shape record;

static void skip_to_line(vmin_text *text, size_t last_skipped)
{
    vmin_span line;
    while (text->line < last_skipped && vmin_next_line(text, &line)) continue;
}

/* 0 if the text does not begin with such a line. */
static char take_declared_separator(vmin_text *text)
{
    vmin_text after = *text;
    vmin_span line;
    if (!vmin_next_line(&after, &line)) return 0;
    if (vmin_span_begins(line, "\"")) line.start++;
    if (!vmin_span_begins(line, "sep=") || vmin_span_length(line) < 5) return 0;
    const char mark = line.start[4];
    for (const char *c = line.start + 5; c < line.end; c++)
        if (*c != mark && *c != '"' && *c != ' ') return 0;
    *text = after;
    return (char)(mark == '"' ? 0 : mark);
}

/* Passes over comments and rows of bare separators. */
static bool next_filled(const vmin_table_shape *table, vmin_text place, record *next)
{
    for (; vmin_next_data_record(&place); place = next->after) {
        *next = vmin_shape_of_record(table, &place);
        if (next->filled > 0 || next->width == 1) return true;
    }
    return false;
}

static bool fits(const vmin_table_shape *table, const record *line)
{
    return line->width >= table->reach && line->reach <= table->width;
}

static bool is_one_short(const vmin_table_shape *table, const record *line)
{
    return table->has_row_names && line->width + 1 == table->reach && line->filled == line->width &&
           (line->is_quoted || (line->width > 1 && table->numeric > 0));
}

static bool is_data(const vmin_table_shape *table, const record *line)
{
    if (line->all_words == 0 && line->all_numbers > 0) return true;
    return fits(table, line) && line->words == line->slips && line->numbers > 0;
}

static bool may_name(const vmin_table_shape *table, const record *line)
{
    if (line->is_rule || line->all_words == 0) return false;
    if (is_one_short(table, line)) return line->all_numbers == 0;
    const bool is_lone_title = line->filled == 1 && table->used > 1 && line->reach < table->reach;
    if (is_lone_title) return false;
    /* One of another width is a header too, and the rows are refused, unless it reads as prose. */
    if (!fits(table, line))
        return table->separator != ' ' && line->all_numbers == 0 && line->blanks_after_marks == 0;
    const bool lacks_only_index = line->begins_empty && line->all_words + 1 == table->reach;
    return line->words > 0 || lacks_only_index || table->numeric == 0;
}

static bool is_units(const record *line)
{
    return line->units > 0 && line->numbers == 0 && 2 * line->units > line->all_words;
}

/* Of two lines that could both be the header, whether the upper is a title. If it is not, the lower
 * is a row, and its words are refused there. */
static bool is_title_of(const vmin_table_shape *table, const record *upper, const record *lower)
{
    if (is_units(lower) && fits(table, upper)) return false;
    if (!fits(table, upper) && !is_one_short(table, upper))
        return lower->all_numbers == 0 && (table->numeric > 0 || upper->width < lower->width);
    const bool is_apart = lower->start.line > upper->after.line + 1;
    const bool is_prose = upper->blanks_after_marks > 0 && lower->blanks_after_marks == 0;
    if (table->numeric == 0 || lower->words == 0 || lower->all_numbers > 0) return false;
    return is_apart || is_prose || upper->all_numbers > 0 || upper->filled + 1 < lower->filled ||
           upper->reach < lower->reach || table->separator == ' ' || table->width == 1;
}

/* Years head the columns unless the next row has years too. */
static bool has_numbers_for_names(const vmin_table_shape *table, const record *line)
{
    record next;
    return line->has_labels && fits(table, line) && next_filled(table, line->after, &next) &&
           !next.has_labels && next.filled >= line->filled;
}

/* Whether the first row is 0,1,2 and the next is all fractions. */
static bool may_be_numbered(const vmin_table_shape *table, vmin_text body, record *first)
{
    record next;
    return table->separator == ',' && table->width > 2 && next_filled(table, body, first) &&
           first->counts_columns && next_filled(table, first->after, &next) &&
           next.fractions == table->width;
}

/* Without a header, *body moves past the titles. */
static bool find_header(const vmin_table_shape *table, vmin_text *body, record *header)
{
    bool is_found = false, is_in_titles = true;
    const vmin_text start = *body;
    record line = {.after = start};
    for (size_t k = 0;
         vmin_is_sampled(&start, &line.after, k) && next_filled(table, line.after, &line); k++) {
        const bool is_labelled = !is_found && has_numbers_for_names(table, &line);
        if (!is_labelled && is_data(table, &line) && (is_found || fits(table, &line))) break;
        if (is_labelled || may_name(table, &line)) {
            if (!is_found || is_title_of(table, header, &line)) *header = line;
            is_found = true;
        }
        /* What may be a faulty row is no title. */
        is_in_titles &= line.all_words > 0 || line.is_rule;
        is_in_titles &= line.words > 0 || line.numbers == 0;
        is_in_titles &= !fits(table, &line) || line.filled == 1;
        if (is_in_titles) *body = line.after;
    }
    return is_found;
}

/* The comment at which the text stands, without its marks. */
static record shape_of_comment(const vmin_table_shape *table, vmin_text text)
{
    while (vmin_span_begins(text.rest, " ")) text.rest.start++;
    while (vmin_begins_comment(text.rest)) text.rest.start++;
    return vmin_shape_of_record(table, &text);
}

/* The last comment above the rows that has a word for each column. */
static bool find_comment_header(vmin_table_shape table, vmin_text place, vmin_table_layout *layout,
                                record *header)
{
    const char separators[] = {table.separator, ' '};
    for (; vmin_next_record(&place) && vmin_at_comment(&place); vmin_leave_line(&place)) {
        for (size_t k = table.width == 1; k < sizeof separators; k++) {
            table.separator = separators[k];
            const record line = shape_of_comment(&table, place);
            if (!fits(&table, &line) || line.all_numbers > 0 || line.all_words == 0 ||
                line.is_rule || line.filled + (k == 0) < table.used ||
                (layout->is_header_comment && is_units(&line)))
                continue;
            *header = line;
            layout->header_separator = table.separator;
            layout->is_header_comment = true;
            break;
        }
    }
    return layout->is_header_comment;
}

static vmin_error take_header_at(const vmin_table_shape *table, vmin_text place, size_t line,
                                 record *header)
{
    skip_to_line(&place, line - 1);
    if (!vmin_next_record(&place) || place.line != line) {
        place.line = line;
        return vmin_text_fail(&place, "`header` names this line, but there is nothing on it");
    }
    *header = shape_of_comment(table, place);
    return VMIN_OK;
}

static bool take_first_row(const vmin_table_shape *table, vmin_text place, record *header)
{
    for (; next_filled(table, place, header); place = header->after)
        if (is_data(table, header) || may_name(table, header)) return true;
    return false;
}

static void skip_units_and_rules(const vmin_table_shape *table, vmin_text *body)
{
    bool has_units = false;
    for (record line; next_filled(table, *body, &line); *body = line.after) {
        if (line.is_rule) continue;
        const bool has_no_dimensions = line.dashes > 1 && line.dashes == line.filled;
        if (has_units || !(has_no_dimensions || (line.words > 0 && is_units(&line)))) return;
        has_units = true;
    }
}

static void set_header(const vmin_table_shape *table, const record *header,
                       vmin_table_layout *layout)
{
    const size_t shift = layout->is_header_short = is_one_short(table, header);
    layout->header = header->start;
    layout->columns = header->width + shift;
    layout->least = header->reach + shift;
    if (header->width >= table->reach && table->reach > layout->least) layout->least = table->reach;
    if (layout->columns > table->width && layout->columns > layout->least)
        layout->columns = layout->least > table->width ? layout->least : table->width;
    if (header->after.line > layout->body.line) layout->body = header->after;
    skip_units_and_rules(table, &layout->body);
}

static vmin_error place_header(const vmin_table_shape *table, const vmin_text *top,
                               const vmin_table_options *options, vmin_table_layout *layout)
{
    record header = {0};
    bool is_found = options->header == VMIN_HEADER_AT_LINE;
    if (is_found) {
        const vmin_error error = take_header_at(table, *top, options->header_line, &header);
        if (error) return error;
    } else if (options->header == VMIN_HEADER_FIRST) {
        is_found = take_first_row(table, layout->body, &header);
    } else if (options->header == VMIN_HEADER_FIND) {
        vmin_text below_titles = layout->body;
        is_found = find_header(table, &below_titles, &header) ||
                   find_comment_header(*table, below_titles, layout, &header);
        if (!is_found) layout->body = below_titles;
        if (!is_found && may_be_numbered(table, below_titles, &header))
            return vmin_text_fail(
                &header.start,
                "this line is ambiguous: it may be a row, or number the columns as pandas does. "
                "Give read_table { header = false } or { header = true }");
    }
    if (is_found) set_header(table, &header, layout);
    return VMIN_OK;
}

static bool are_lone_numbers(const vmin_table_shape *table, const vmin_text *start)
{
    vmin_text place = *start;
    for (size_t k = 0; vmin_is_sampled(start, &place, k) && vmin_next_data_record(&place); k++) {
        vmin_number number;
        const vmin_span line = vmin_next_cell(&place, VMIN_NO_SEPARATOR).span;
        if (vmin_classify_cell(line, table->missing, &number) == VMIN_CELL_WORD ||
            (line.start < line.end && (*line.start == ',' || line.end[-1] == ',')))
            return false;
    }
    return true;
}

/* Below a single name, blanks within text and commas within numbers separate nothing. */
static bool is_lone_column(const vmin_table_shape *table, const vmin_text *body, char decimal)
{
    record first, line;
    if (!next_filled(table, *body, &first)) return false;
    line = first;
    for (record next; line.width == 1 && next_filled(table, line.after, &next) && next.width == 1 &&
                      next.all_words > 0;)
        line = next;
    const bool is_named = first.width == 1 && first.all_words > 0;
    if (table->separator == ' ')
        return is_named && table->numeric == 0 && !(first.is_quoted && table->has_row_names);
    return table->separator == ',' && (is_named || decimal == ',') &&
           are_lone_numbers(table, is_named ? &line.after : body);
}

static vmin_error sample(const vmin_text *body, const vmin_table_options *options, char separator,
                         vmin_table_shape *table)
{
    *table = (vmin_table_shape){.separator = separator, .missing = options->missing};
    if (!separator) table->separator = vmin_find_separator(body);
    const vmin_error error = vmin_sample_rows(body, table);
    if (error || separator || !is_lone_column(table, body, options->decimal)) return error;
    vmin_free(table->votes);
    return sample(body, options, VMIN_NO_SEPARATOR, table);
}

vmin_error vmin_find_table_layout(const vmin_text *text, const vmin_table_options *options,
                                  vmin_table_layout *layout)
{
    *layout = (vmin_table_layout){.body = *text};
    char separator = take_declared_separator(&layout->body);
    if (options->separator) separator = options->separator;
    vmin_text sampled = layout->body;
    skip_to_line(&layout->body, options->skip);
    if (options->header == VMIN_HEADER_AT_LINE)
        skip_to_line(&sampled, options->header_line - 1);
    else
        sampled = layout->body;
    vmin_table_shape table;
    vmin_error error = sample(&sampled, options, separator, &table);
    if (!error) {
        layout->separator = layout->header_separator = table.separator;
        layout->columns = table.width;
        layout->least = table.reach;
        layout->is_first_text = !vmin_holds_numbers(&table, 0);
        error = place_header(&table, text, options, layout);
    }
    vmin_free(table.votes);
    return error;
}
