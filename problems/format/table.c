/* The first pass reads every cell as a number, and keeps a tally for each column. A second is made
 * only for the columns that turn out to be text, or to have marks for thousands. */
#include "problems/format/table.h"

#include "problems/format/table_rows.h"
#include "problems/format/table_tally.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    vmin_table *table;
    const vmin_table_options *options;
    vmin_table_layout layout;
    vmin_tally *tallies;
    size_t room; /* for rows */
} reader;

typedef void cell_action(reader *rows, size_t column, vmin_cell cell, size_t line);

static vmin_error read_names(reader *rows)
{
    vmin_text header = rows->layout.header;
    vmin_column *columns = rows->table->columns;
    const vmin_span none = {rows->table->text.bytes, rows->table->text.bytes};
    for (size_t k = 0; k < rows->layout.columns; k++) {
        columns[k].name.span = none;
        if (!header.line || (k == 0 && rows->layout.is_header_short)) continue;
        columns[k].name = vmin_next_cell(&header, rows->layout.header_separator);
        if (columns[k].name.is_unclosed) return vmin_refuse_quote(&header, columns[k].name);
        columns[k].name.span = vmin_trimmed(columns[k].name.span);
    }
    return VMIN_OK;
}

static vmin_error mark_text_column(reader *rows, const char *name)
{
    bool is_found = false;
    for (size_t k = 0; k < rows->layout.columns; k++) {
        char position[24];
        snprintf(position, sizeof position, "%zu", k + 1);
        if (vmin_spans_agree(rows->table->columns[k].name.span, vmin_span_of(name)) ||
            !strcmp(position, name))
            is_found = rows->tallies[k].is_text = true;
    }
    if (is_found) return VMIN_OK;
    vmin_text place = rows->table->text;
    place.line = rows->layout.header.line;
    return vmin_text_fail(&place, "`text` names the column \"%s\", but there is none", name);
}

static vmin_error prepare_columns(reader *rows)
{
    vmin_table *table = rows->table;
    vmin_context *context = table->text.context;
    table->columns = vmin_allocate(context, rows->layout.columns, sizeof *table->columns);
    rows->tallies = vmin_allocate(context, rows->layout.columns, sizeof *rows->tallies);
    if (!table->columns || !rows->tallies) return VMIN_ERROR_MEMORY;
    table->column_count = rows->layout.columns;
    table->header_line = rows->layout.header.line;
    table->has_comment_header = rows->layout.is_header_comment;
    rows->room = vmin_most_rows(&rows->layout);
    vmin_error error = read_names(rows);
    for (const char *const *name = rows->options->text; !error && name && *name; name++)
        error = mark_text_column(rows, *name);
    return error;
}

static vmin_error visit_row(reader *rows, vmin_text *place, cell_action *act)
{
    const vmin_text row = *place;
    size_t column = 0;
    for (vmin_cell cell = {0}; !cell.is_last; column++) {
        cell = vmin_next_cell(place, rows->layout.separator);
        if (cell.is_unclosed) return vmin_refuse_quote(place, cell);
        if (cell.span.start == cell.span.end) continue;
        if (column >= rows->layout.columns) return vmin_refuse_ragged(&rows->layout, row);
        act(rows, column, cell, place->line);
    }
    return column < rows->layout.least ? vmin_refuse_ragged(&rows->layout, row) : VMIN_OK;
}

/* Acts on each cell that is not empty, with table->rows as the number of its row. */
static vmin_error visit_cells(reader *rows, cell_action *act)
{
    vmin_table *table = rows->table;
    vmin_text place = rows->layout.body;
    for (table->rows = 0; vmin_next_row(&rows->layout, &place); table->rows++) {
        if (table->rows == 0) table->first_line = place.line;
        const vmin_error error = visit_row(rows, &place, act);
        if (error) return error;
    }
    if (table->rows > 0) return VMIN_OK;
    return vmin_text_fail(&place, table->header_line ? "there is a header, but no row below it"
                                                     : "the file has no rows");
}

static void take_number(reader *rows, size_t column, vmin_cell cell, size_t line)
{
    vmin_number number;
    const vmin_cell_kind kind = vmin_classify_cell(cell.span, rows->options->missing, &number);
    vmin_tally_cell(&rows->tallies[column], (vmin_sighting){cell.span, line}, kind, &number);
    rows->table->columns[column].numbers[rows->table->rows] = number.value;
}

static void take_again(reader *rows, size_t column, vmin_cell cell, size_t line)
{
    (void)line;
    const vmin_tally *tally = &rows->tallies[column];
    if (!tally->is_text && !tally->group_mark) return;
    vmin_number number;
    const vmin_cell_kind kind = vmin_classify_cell(cell.span, rows->options->missing, &number);
    vmin_column *target = &rows->table->columns[column];
    if (tally->is_text && kind != VMIN_CELL_EMPTY && kind != VMIN_CELL_MISSING)
        target->cells[rows->table->rows] = cell;
    if (!tally->is_text && number.may_be_grouped && number.mark == tally->group_mark)
        target->numbers[rows->table->rows] = round(1000 * number.value);
}

static vmin_error read_numbers(reader *rows)
{
    for (size_t k = 0; k < rows->table->column_count; k++) {
        double *numbers =
            vmin_reallocate(rows->table->text.context, NULL, rows->room, sizeof *numbers);
        if (!numbers) return VMIN_ERROR_MEMORY;
        for (size_t i = 0; i < rows->room; i++) numbers[i] = NAN;
        rows->table->columns[k].numbers = numbers;
    }
    return visit_cells(rows, take_number);
}

static vmin_error apply_verdicts(reader *rows)
{
    vmin_table *table = rows->table;
    bool needs_pass = false;
    for (size_t k = 0; k < table->column_count; k++) {
        vmin_column *column = &table->columns[k];
        const vmin_tally *tally = &rows->tallies[k];
        needs_pass |= tally->is_text || tally->group_mark;
        column->is_whole = !tally->has_fraction;
        if (!tally->is_text) continue;
        vmin_free(column->numbers);
        column->numbers = NULL;
        column->cells = vmin_allocate(table->text.context, table->rows, sizeof *column->cells);
        if (!column->cells) return VMIN_ERROR_MEMORY;
    }
    return needs_pass ? visit_cells(rows, take_again) : VMIN_OK;
}

static void release_column(vmin_column *column)
{
    vmin_free(column->numbers);
    vmin_free(column->cells);
}

/* Without names, those between others stay, so that positions are as in the file. */
static vmin_error drop_empty_columns(const reader *rows)
{
    vmin_table *table = rows->table;
    size_t kept = 0, reach = 0;
    for (size_t k = 0; k < table->column_count; k++)
        if (rows->tallies[k].filled > 0) reach = k + 1;
    for (size_t k = 0; k < table->column_count; k++) {
        const bool is_inner = !table->header_line && kept > 0 && k < reach;
        if (is_inner || rows->tallies[k].filled || vmin_span_length(table->columns[k].name.span))
            table->columns[kept++] = table->columns[k];
        else
            release_column(&table->columns[k]);
    }
    table->column_count = kept;
    return kept > 0 ? VMIN_OK : vmin_text_fail(&table->text, "every cell is empty");
}

vmin_error vmin_read_table_file(vmin_context *context, const char *path,
                                const vmin_table_options *options, vmin_table *table)
{
    reader rows = {.table = table, .options = options};
    *table = (vmin_table){0};
    vmin_error error = vmin_text_load(context, path, &table->text);
    if (!error) error = vmin_find_table_layout(&table->text, options, &rows.layout);
    if (!error) error = prepare_columns(&rows);
    if (!error) error = read_numbers(&rows);
    if (!error)
        error = vmin_judge_columns(table, rows.layout.separator, options->decimal, rows.tallies);
    if (!error) error = apply_verdicts(&rows);
    if (!error) error = drop_empty_columns(&rows);
    if (error == VMIN_ERROR_MEMORY)
        vmin_fail(context, error, "cannot read %s: %s", path, context->message);
    vmin_free(rows.tallies);
    return error;
}

void vmin_table_release(vmin_table *table)
{
    for (size_t k = 0; k < table->column_count; k++) release_column(&table->columns[k]);
    vmin_free(table->columns);
    vmin_text_release(&table->text);
    *table = (vmin_table){0};
}
