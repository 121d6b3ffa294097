#include "problems/format/table_tally.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { POINT, COMMA };
static const char MARKS[] = ".,";

/* Words are strays if there are so few, or so many numbers to each. */
enum { FEW_WORDS = 2, NUMBERS_TO_A_STRAY = 10 };

typedef struct {
    const vmin_table *table;
    char separator, decimal;
    bool has_decimal[2]; /* in any column of numbers */
} judge;

static void sight(vmin_sighting *first, vmin_sighting place)
{
    if (!first->line) *first = place;
}

void vmin_tally_cell(vmin_tally *tally, vmin_sighting place, vmin_cell_kind kind,
                     const vmin_number *number)
{
    tally->filled += kind != VMIN_CELL_EMPTY;
    if (kind == VMIN_CELL_WORD) {
        tally->words++;
        sight(&tally->word, place);
        tally->other_words += !vmin_spans_agree(tally->word.cell, place.cell);
    }
    if (kind != VMIN_CELL_NUMBER) return;
    tally->numbers++;
    double infinity;
    if (isinf(number->value) && !vmin_parse_infinity(vmin_trimmed(place.cell), &infinity))
        sight(&tally->too_large, place);
    if (!number->mark) return;
    const int mark = number->mark == ',';
    sight(number->may_be_grouped ? &tally->doubtful[mark] : &tally->decimal[mark], place);
    tally->is_grouped[!mark] |= number->is_grouped;
    tally->has_fraction |= !number->may_be_grouped &&
                           memchr(place.cell.start, number->mark, vmin_span_length(place.cell));
}

/* The name by which a message, and the option `text`, know a column. */
static void write_name(const vmin_table *table, size_t column, char *name, size_t size)
{
    const vmin_span span = vmin_trimmed(table->columns[column].name.span);
    if (span.start == span.end)
        snprintf(name, size, "%zu", column + 1);
    else
        snprintf(name, size, "\"%.*s\"", vmin_shown(span), span.start);
}

static vmin_error refuse(const judge *by, size_t column, vmin_sighting place, const char *cause)
{
    char name[64];
    write_name(by->table, column, name, sizeof name);
    vmin_text text = by->table->text;
    text.line = place.line;
    return vmin_text_fail(&text, "\"%.*s\" in column %s %s", vmin_shown(place.cell),
                          place.cell.start, name, cause);
}

static bool has_stray_words(const vmin_tally *tally)
{
    if (tally->words == 0 || tally->numbers < tally->words) return false;
    return tally->words <= FEW_WORDS || tally->other_words == 0 ||
           tally->words <= tally->numbers / NUMBERS_TO_A_STRAY;
}

static vmin_error refuse_stray(const judge *by, size_t column, const vmin_tally *tally)
{
    char name[64], cause[VMIN_MESSAGE_SIZE / 2], skip[96] = "";
    const vmin_sighting word = tally->word;
    write_name(by->table, column, name, sizeof name);
    if (word.line == by->table->first_line && by->table->header_line)
        snprintf(skip, sizeof skip,
                 ". If the line holds no data, give { header = %zu, skip = %zu }",
                 by->table->header_line, word.line);
    snprintf(cause, sizeof cause,
             "is not a number, though %zu of the column's cells %s. Correct it, or give read_table "
             "{ missing = \"%.*s\" } or { text = %s }%s",
             tally->numbers, tally->numbers == 1 ? "is" : "are", vmin_shown(word.cell),
             word.cell.start, name, skip);
    return refuse(by, column, word, cause);
}

static vmin_error check_sure_marks(const judge *by, size_t column, const vmin_tally *tally)
{
    const vmin_sighting *sure = tally->decimal;
    if (by->decimal) {
        const vmin_sighting other = sure[by->decimal == '.'];
        if (!other.line) return VMIN_OK;
        return refuse(by, column, other, "does not have the mark that `decimal` names");
    }
    if (!sure[POINT].line || !sure[COMMA].line) return VMIN_OK;
    const int later = sure[COMMA].line > sure[POINT].line;
    char cause[VMIN_MESSAGE_SIZE / 2];
    snprintf(cause, sizeof cause, "has another decimal mark than \"%.*s\" on line %zu. Use one",
             vmin_shown(sure[!later].cell), sure[!later].cell.start, sure[!later].line);
    return refuse(by, column, sure[later], cause);
}

typedef enum { IS_DECIMAL, SETS_OFF_THOUSANDS, IS_AMBIGUOUS } mark_role;

/* The column's own cells speak first, then the other columns, and then the separator. */
static mark_role role_of(const judge *by, const vmin_tally *tally, int mark)
{
    if (by->decimal) return by->decimal == MARKS[mark] ? IS_DECIMAL : SETS_OFF_THOUSANDS;
    if (tally->decimal[mark].line) return IS_DECIMAL;
    if (tally->is_grouped[mark]) return SETS_OFF_THOUSANDS;
    /* 1,234 among numbers such as 1.5 may as well be a slip. */
    if (tally->decimal[!mark].line || tally->doubtful[!mark].line) return IS_AMBIGUOUS;
    const bool here = by->has_decimal[mark], other = by->has_decimal[!mark];
    if (other && !here && by->separator == (mark == COMMA ? ',' : ';')) return SETS_OFF_THOUSANDS;
    if (mark == POINT) return other && !here ? IS_AMBIGUOUS : IS_DECIMAL;
    return !other && (here || by->separator == ';') ? IS_DECIMAL : IS_AMBIGUOUS;
}

static vmin_error judge_numbers(const judge *by, size_t column, vmin_tally *tally)
{
    if (tally->too_large.line)
        return refuse(by, column, tally->too_large, "is too large for a double");
    const vmin_error error = check_sure_marks(by, column, tally);
    for (int mark = COMMA; !error && mark >= POINT; mark--) {
        if (!tally->doubtful[mark].line) continue;
        const mark_role role = role_of(by, tally, mark);
        if (role == IS_AMBIGUOUS)
            return refuse(by, column, tally->doubtful[mark],
                          "is ambiguous: its mark may be decimal, or set off thousands. Give "
                          "read_table { decimal = \".\" } or { decimal = \",\" }");
        if (role == SETS_OFF_THOUSANDS) tally->group_mark = MARKS[mark];
        tally->has_fraction |= role == IS_DECIMAL;
    }
    return error;
}

vmin_error vmin_judge_columns(const vmin_table *table, char separator, char decimal,
                              vmin_tally *tallies)
{
    judge by = {table, separator, decimal, {false, false}};
    for (size_t k = 0; k < table->column_count; k++) {
        vmin_tally *tally = &tallies[k];
        if (!tally->is_text && has_stray_words(tally)) return refuse_stray(&by, k, tally);
        tally->is_text |= tally->words > 0;
        for (int mark = POINT; mark <= COMMA; mark++)
            by.has_decimal[mark] |= !tally->is_text && tally->decimal[mark].line;
    }
    vmin_error error = VMIN_OK;
    for (size_t k = 0; !error && k < table->column_count; k++)
        if (!tallies[k].is_text) error = judge_numbers(&by, k, &tallies[k]);
    return error;
}
