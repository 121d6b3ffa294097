#include "problems/format/table_shape.h"

#include "problems/format/separator.h"
#include "problems/format/table_cell.h"

#include <math.h>
#include <string.h>

enum { FIRST_YEAR = 1800, LAST_YEAR = 2200 };

struct vmin_column_votes {
    size_t numbers, words;
    bool is_used;
};

bool vmin_holds_numbers(const vmin_table_shape *table, size_t column)
{
    if (column >= table->width) return false;
    const struct vmin_column_votes *votes = &table->votes[column];
    return votes->numbers > 0 && votes->numbers >= votes->words;
}

/* Moves to the next record of the sample that has the usual width. */
static bool next_usual(const vmin_table_shape *table, const vmin_text *start, vmin_text *place,
                       size_t *records)
{
    while (vmin_is_sampled(start, place, (*records)++) && vmin_next_data_record(place)) {
        vmin_text after = *place;
        if (vmin_count_cells(&after, table->separator) == table->width) return true;
        *place = after;
    }
    return false;
}

/* Gives the first cell's number, or NaN if that cell is text or is quoted. */
static double vote(vmin_table_shape *table, vmin_text *place, bool votes_on_kind)
{
    double first = NAN;
    for (size_t k = 0; k < table->width; k++) {
        vmin_number number;
        const vmin_cell cell = vmin_next_cell(place, table->separator);
        const vmin_cell_kind kind = vmin_classify_cell(cell.span, table->missing, &number);
        table->votes[k].is_used |= kind != VMIN_CELL_EMPTY;
        table->votes[k].numbers += kind == VMIN_CELL_NUMBER;
        table->votes[k].words += votes_on_kind && kind == VMIN_CELL_WORD;
        if (k == 0 && !cell.is_quoted) first = number.value;
    }
    return first;
}

vmin_error vmin_sample_rows(const vmin_text *text, vmin_table_shape *table)
{
    table->width = vmin_usual_width(text, table->separator);
    table->votes = vmin_allocate(text->context, table->width, sizeof *table->votes);
    if (!table->votes) return VMIN_ERROR_MEMORY;
    size_t usual = 0, records = 0, names = 0, counting = 0;
    for (vmin_text place = *text; next_usual(table, text, &place, &records); usual++)
        (void)vmin_count_cells(&place, table->separator);
    vmin_text place = *text;
    records = 0;
    for (size_t row = 0; next_usual(table, text, &place, &records); row++) {
        /* Words near the top may be headings. */
        const double first = vote(table, &place, row >= usual / 2);
        names += isnan(first) != 0;
        counting += first == (double)row + 1;
    }
    table->has_row_names = names == usual || (counting == usual && usual > 1);
    for (size_t k = 0; k < table->width; k++) {
        if (table->votes[k].is_used) table->reach = k + 1;
        table->used += table->votes[k].is_used;
        table->numeric += vmin_holds_numbers(table, k);
    }
    return VMIN_OK;
}

static bool is_rule(vmin_span cell)
{
    for (const char *c = cell.start; c < cell.end; c++)
        if (!strchr("-=_:+ ", *c)) return false;
    return cell.start == cell.end || vmin_span_length(cell) >= 3;
}

static void add_cell(const vmin_table_shape *table, vmin_cell cell, vmin_cell_kind kind,
                     vmin_record_shape *record)
{
    const bool is_numeric = vmin_holds_numbers(table, record->width++);
    const bool is_sodium = vmin_spans_agree(cell.span, vmin_span_of("Na"));
    const bool is_word = kind == VMIN_CELL_WORD || is_sodium;
    record->is_rule &= is_rule(cell.span);
    if (kind == VMIN_CELL_EMPTY) return;
    record->reach = record->width;
    record->filled++;
    record->all_numbers += kind == VMIN_CELL_NUMBER;
    record->numbers += kind == VMIN_CELL_NUMBER && is_numeric;
    record->all_words += is_word;
    record->words += is_word && is_numeric;
    record->slips += is_word && is_numeric && strchr("0123456789+-.", *cell.span.start);
    record->dashes += vmin_span_is(cell.span, "-");
    record->units += is_word && vmin_is_unit(cell.span);
}

vmin_record_shape vmin_shape_of_record(const vmin_table_shape *table, const vmin_text *text)
{
    vmin_record_shape record = {
        .start = *text, .after = *text, .is_rule = true, .counts_columns = true};
    size_t years = 0, positions = 0;
    double last = FIRST_YEAR;
    for (vmin_cell cell = {0}; !cell.is_last;) {
        vmin_number number;
        const vmin_span rest = record.after.rest;
        record.blanks_after_marks += record.width > 0 && vmin_span_begins(rest, " ");
        cell = vmin_next_cell(&record.after, table->separator);
        const vmin_cell_kind kind = vmin_classify_cell(cell.span, table->missing, &number);
        if (record.width == 0) {
            record.is_quoted = cell.is_quoted;
            record.begins_empty = kind == VMIN_CELL_EMPTY;
        }
        if (kind == VMIN_CELL_NUMBER && !number.mark && record.width > 0) {
            years += number.value > last && number.value < LAST_YEAR;
            positions += number.value == (double)record.width - 1;
            last = number.value;
        }
        record.fractions += number.mark != 0;
        record.counts_columns &= !number.mark && number.value == (double)record.width;
        add_cell(table, cell, kind, &record);
    }
    const bool are_years = years > 1 && years == record.all_numbers && record.all_words > 0;
    const bool are_positions =
        positions > 0 && positions == record.filled && positions + 1 == record.width;
    record.has_labels = are_years || are_positions;
    record.is_rule &= record.filled > 0;
    return record;
}
