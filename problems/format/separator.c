/* Each candidate splits a sample of the records. The separator is the one that gives most
 * neighbours the same width, which a title or a mark within some text seldom does. */
#include "problems/format/separator.h"

#include "problems/format/number.h"

#include <string.h>

/* The table's width is looked for among the last few records, which lie below any title. */
enum { SAMPLE_RECORDS = 1000, SAMPLE_BYTES = 1 << 18, LEAST_SAMPLE = 64, LAST_FEW = 5 };

typedef struct {
    size_t width;     /* 0 if it splits a quoted cell */
    size_t numbers;   /* the cells that are numbers */
    bool is_doubtful; /* its marks have another explanation */
} split;

typedef struct {
    char separator;
    size_t width, score, numbers;
} rating;

bool vmin_is_sampled(const vmin_text *start, const vmin_text *place, size_t records)
{
    const bool is_near = place->rest.start - start->rest.start < SAMPLE_BYTES;
    return records < LEAST_SAMPLE || (records < SAMPLE_RECORDS && is_near);
}

static bool is_number(vmin_span span)
{
    vmin_number number;
    return vmin_parse_grouped_number(span, &number) && *span.start != ',' && span.end[-1] != ',';
}

static bool is_boundary(char c)
{
    return c == ' ' || c == '\t' || c == ';' || c == '|' || c == '"' || c == '\n';
}

/* As in "1,5 2,5": there are several words, and every comma lies within a number. */
static bool has_only_decimal_commas(vmin_span record)
{
    size_t words = 0;
    for (const char *c = record.start; c < record.end;) {
        vmin_span word = {c, c};
        while (word.end < record.end && !is_boundary(*word.end)) word.end++;
        if (memchr(c, ',', vmin_span_length(word)) && !is_number(word)) return false;
        words += word.start < word.end;
        c = word.end + (word.end < record.end);
    }
    return words > 1;
}

/* As `1 "Smith` does, when `1 "Smith, J"` is split at commas. */
static bool opens_quote(vmin_cell cell)
{
    bool is_open = false;
    for (const char *c = cell.span.start + 1; !cell.is_quoted && c < cell.span.end; c++)
        if (*c == '"') is_open = !is_open && c[-1] != '"' && (is_boundary(c[-1]) || c[-1] == ',');
    return is_open;
}

static split split_record(vmin_text *text, char separator)
{
    split found = {0};
    const char *start = text->rest.start;
    bool is_broken = false;
    vmin_cell cell;
    do {
        cell = vmin_next_cell(text, separator);
        found.width++;
        found.numbers += is_number(cell.span);
        is_broken |= cell.span.start < cell.span.end && opens_quote(cell);
    } while (!cell.is_last);
    if (separator == ',')
        found.is_doubtful = has_only_decimal_commas((vmin_span){start, text->rest.start});
    if (separator == ';') /* Matlab closes a row with one */
        found.is_doubtful = found.width == 2 && !found.numbers && cell.span.start == cell.span.end;
    if (is_broken) found.width = 0;
    return found;
}

static rating rate_width(const split *splits, size_t count, char separator, size_t width)
{
    rating found = {separator, width, 1, 0};
    bool is_sure = false, is_any_sure = false;
    for (size_t k = 0; k < count; k++) {
        if (splits[k].width != width) continue;
        found.numbers += splits[k].numbers;
        is_any_sure |= !splits[k].is_doubtful;
        if (k == 0 || splits[k - 1].width != width) continue;
        found.score++;
        is_sure |= !splits[k].is_doubtful || !splits[k - 1].is_doubtful;
    }
    if (!(found.score > 1 ? is_sure : is_any_sure)) found.score = 0;
    return found;
}

static bool is_better(rating a, rating b)
{
    return a.score > b.score || (a.score > 0 && a.score == b.score && a.numbers > b.numbers);
}

static rating rate(const vmin_text *start, char separator)
{
    split splits[SAMPLE_RECORDS];
    size_t count = 0;
    vmin_text text = *start;
    while (vmin_is_sampled(start, &text, count) && vmin_next_data_record(&text))
        splits[count++] = split_record(&text, separator);
    rating best = {separator, 1, 0, 0};
    /* Titles have blanks, so those count only if the last rows have some too. */
    if (separator == ' ' && count > 2 && splits[count - 1].width == 1 &&
        splits[count - 2].width == 1)
        return best;
    for (size_t k = count > LAST_FEW ? count - LAST_FEW : 0; k < count; k++) {
        if (splits[k].width < 2) continue;
        const rating found = rate_width(splits, count, separator, splits[k].width);
        if (best.width == 1 || is_better(found, best)) best = found;
    }
    return best;
}

size_t vmin_usual_width(const vmin_text *text, char separator)
{
    return rate(text, separator).width;
}

char vmin_find_separator(const vmin_text *text)
{
    rating best = {VMIN_NO_SEPARATOR, 1, 0, 0};
    for (const char *mark = "\t;|,"; *mark; mark++) {
        const rating found = rate(text, *mark);
        if (is_better(found, best)) best = found;
    }
    /* Blanks abound in text, so they need a wide lead, except over tabs, which may only align. */
    const size_t lead = best.separator == '\t' ? 1 : 2;
    if (rate(text, ' ').score > lead * best.score) return ' ';
    return best.separator;
}

/* Nobody writes the whole numbers -0 and 05. */
static bool is_surely_fraction(vmin_span line)
{
    const char *comma = memchr(line.start, ',', vmin_span_length(line));
    return vmin_span_begins(line, "-0,") || (comma && line.end - comma > 2 && comma[1] == '0');
}

vmin_comma_role vmin_commas_in_vector(const vmin_text *text)
{
    vmin_text ahead = *text;
    size_t lines = 0;
    bool is_sure = false;
    for (vmin_span line; vmin_next_data_line(&ahead, &line); lines++) {
        vmin_number number;
        line = vmin_trimmed(line);
        if (!vmin_parse_number(line, &number) || number.mark == '.' || *line.start == ',' ||
            line.end[-1] == ',')
            return VMIN_COMMAS_SEPARATE;
        is_sure |= number.mark == 0 || is_surely_fraction(line);
    }
    return is_sure ? VMIN_COMMAS_DECIMAL : lines > 1 ? VMIN_COMMAS_AMBIGUOUS : VMIN_COMMAS_SEPARATE;
}
