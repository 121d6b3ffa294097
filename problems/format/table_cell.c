#include "problems/format/table_cell.h"

#include <math.h>
#include <string.h>

/* In these spellings only, since Na is sodium and Nan is a name. */
static const char *const MISSING[] = {"NA",   "NaN",  "nan", "N/A", "n/a", "NULL",
                                      "null", "<NA>", "NaT", "\\N", NULL};

/* In any case. The last three are an en dash, an em dash and a minus. */
static const char *const PLACEHOLDERS[] = {
    "na",        "nan",     "-nan",         "+nan",         "nan(ind)",
    "-nan(ind)", "1.#qnan", "-1.#ind",      "n/a",          "n.a.",
    "#na",       "null",    "none",         "nil",          "missing",
    "?",         ".",       "..",           "...",          "-",
    "--",        "---",     "\xE2\x80\x93", "\xE2\x80\x94", "\xE2\x88\x92",
    NULL};

static const char *const UNITS[] = {
    "m", "s",  "g",  "A",  "K",   "C",   "F",   "N",   "J",   "W",  "V",  "T",        "L", "l",
    "M", "Pa", "Hz", "eV", "mol", "bar", "rad", "Ohm", "ohm", "Wh", "Nm", "\xCE\xA9", NULL};
static const char *const PREFIXES[] = {"",  "p", "n", "u", "\xC2\xB5", "\xCE\xBC", "m",
                                       "c", "d", "h", "k", "M",        "G",        NULL};
static const char *const OTHER_UNITS[] = {
    "h",       "hr",     "hours",  "min",    "minutes", "sec",   "seconds", "d",
    "day",     "days",   "yr",     "years",  "deg",     "degc",  "degf",    "degrees",
    "celsius", "kelvin", "metres", "meters", "grams",   "volts", "in",      "ft",
    "lb",      "psi",    "atm",    "rpm",    "mph",     "ppm",   "ppb",     "db",
    "counts",  "a.u.",   "usd",    "eur",    "unit",    "units", NULL};

static bool is_listed(vmin_span span, const char *const *words)
{
    for (; *words; words++)
        if (vmin_spans_agree(span, vmin_span_of(*words))) return true;
    return false;
}

static bool is_listed_in_any_case(vmin_span span, const char *const *words)
{
    enum { LONGEST = 9 };
    for (; vmin_span_length(span) <= LONGEST && *words; words++)
        if (vmin_span_begins(span, *words) && vmin_span_is(span, *words)) return true;
    return false;
}

static bool parse_before_comment(vmin_span cell, vmin_number *number)
{
    const char *mark = memchr(cell.start, '#', vmin_span_length(cell));
    return mark && cell.end - mark > 1 && mark[1] == ' ' &&
           vmin_parse_number(vmin_trimmed((vmin_span){cell.start, mark}), number);
}

vmin_cell_kind vmin_classify_cell(vmin_span cell, const char *const *missing, vmin_number *number)
{
    const bool is_declared = missing && is_listed(vmin_trimmed(cell), missing);
    if (!is_declared && vmin_parse_number(cell, number)) return VMIN_CELL_NUMBER;
    cell = vmin_trimmed(cell);
    if (!is_declared && vmin_parse_grouped_number(cell, number)) return VMIN_CELL_NUMBER;
    if (!is_declared && parse_before_comment(cell, number)) return VMIN_CELL_NUMBER;
    *number = (vmin_number){0};
    if (!is_declared && vmin_parse_infinity(cell, &number->value)) return VMIN_CELL_NUMBER;
    number->value = NAN;
    if (cell.start == cell.end) return VMIN_CELL_EMPTY;
    if (is_declared || is_listed(cell, MISSING) ||
        (*cell.start == '#' && vmin_begins_spreadsheet_fault(cell)))
        return VMIN_CELL_MISSING;
    return is_listed_in_any_case(cell, PLACEHOLDERS) ? VMIN_CELL_PLACEHOLDER : VMIN_CELL_WORD;
}

static bool is_simple_unit(vmin_span word)
{
    for (const char *const *prefix = PREFIXES; *prefix; prefix++) {
        const size_t length = strlen(*prefix);
        if (vmin_span_length(word) > length && memcmp(word.start, *prefix, length) == 0 &&
            is_listed((vmin_span){word.start + length, word.end}, UNITS))
            return true;
    }
    return is_listed_in_any_case(word, OTHER_UNITS);
}

bool vmin_is_unit(vmin_span cell)
{
    cell = vmin_trimmed(cell);
    if (cell.start == cell.end) return false;
    if (strchr("[(%$", *cell.start) || vmin_span_begins(cell, "\xC2\xB0")) return true;
    if (vmin_span_begins(cell, "1/")) cell.start += 2;
    /* The first factor speaks for a product or a power, such as kg/m3 or m². */
    vmin_span factor = {cell.start, cell.start};
    while (factor.end < cell.end && !strchr("/^* 23", *factor.end) &&
           (factor.end == cell.start || *factor.end != '\xC2'))
        factor.end++;
    return is_simple_unit(factor);
}
