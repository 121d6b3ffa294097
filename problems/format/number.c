#include "problems/format/number.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Past 768 digits, only whether any more are not zero can change the nearest double. */
enum { MOST_DIGITS = 770, HUGE_EXPONENT = 100000000, LONGEST_GROUPED = 80 };

/* How many digits, and how many powers of ten, are exact in 53 bits and in 64. */
enum { EXACT_DIGITS = 15, EXACT_POWERS = 23, WIDE_DIGITS = 19, WIDE_POWERS = 28 };

static const double POWERS[EXACT_POWERS] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                            1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                            1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* digits times 10^exponent, with no leading zero. */
typedef struct {
    char digits[MOST_DIGITS + 32];
    size_t count;
    uint64_t whole; /* the digits' value, if there are at most WIDE_DIGITS */
    long long exponent;
} decimal;

static bool at_digit(vmin_span rest)
{
    return rest.start < rest.end && *rest.start >= '0' && *rest.start <= '9';
}

static bool take(vmin_span *rest, char c)
{
    if (rest->start == rest->end || *rest->start != c) return false;
    rest->start++;
    return true;
}

/* 1, -1, or 0 if there is none. Typeset tables have U+2212 for a minus. */
static int take_sign(vmin_span *rest)
{
    if (at_digit(*rest)) return 0;
    if (take(rest, '-')) return -1;
    if (!vmin_span_begins(*rest, "\xE2\x88\x92")) return take(rest, '+');
    rest->start += 3;
    return -1;
}

static size_t take_digits(vmin_span *rest, decimal *number)
{
    const char *first = rest->start;
    vmin_span span = *rest;
    size_t count = number->count;
    uint64_t whole = number->whole;
    if (count == 0)
        while (take(&span, '0')) continue;
    for (; at_digit(span) && count < MOST_DIGITS; span.start++) {
        number->digits[count++] = *span.start;
        whole = 10 * whole + (uint64_t)(*span.start - '0');
    }
    for (; at_digit(span); span.start++, number->exponent++)
        if (*span.start != '0') number->digits[MOST_DIGITS - 1] = '1';
    number->count = count;
    number->whole = whole;
    *rest = span;
    return (size_t)(span.start - first);
}

/* Fortran writes D or Q for E, and drops the letter to make room for three digits. */
static bool take_exponent(vmin_span rest, bool has_point, decimal *number)
{
    const bool has_letter = take(&rest, 'e') || take(&rest, 'E') || take(&rest, 'd') ||
                            take(&rest, 'D') || take(&rest, 'q') || take(&rest, 'Q');
    const int sign = take_sign(&rest);
    if (!at_digit(rest)) return false;
    if (!has_letter && !(has_point && sign != 0 && rest.end - rest.start == 3)) return false;
    long long size = 0;
    for (; at_digit(rest); rest.start++)
        if (size < HUGE_EXPONENT) size = 10 * size + (*rest.start - '0');
    number->exponent += sign < 0 ? -size : size;
    return rest.start == rest.end;
}

/* One operation on two exact doubles rounds correctly. */
static bool convert_exactly(const decimal *number, double *value)
{
    const long long size = llabs(number->exponent);
    if (FLT_EVAL_METHOD != 0 || number->count > EXACT_DIGITS || size >= EXACT_POWERS) return false;
    const double whole = (double)(int64_t)number->whole;
    *value = number->exponent < 0 ? whole / POWERS[size] : whole * POWERS[size];
    return true;
}

/* The same in 64 bits, and then a rounding to 53. Rounding twice does no harm unless the first
 * lands midway between two doubles. */
static bool convert_widely(const decimal *number, double *value)
{
    const long long size = llabs(number->exponent);
    if (LDBL_MANT_DIG != 64 || number->count > WIDE_DIGITS || size >= WIDE_POWERS) return false;
    const long double whole = (long double)number->whole;
    const long double power = (long double)POWERS[size / 2] * POWERS[size - size / 2];
    const long double wide = number->exponent < 0 ? whole / power : whole * power;
    *value = (double)wide;
    const long double beyond = wide + (wide - *value);
    return wide == *value || beyond != (double)beyond;
}

static double convert(decimal *number)
{
    double value = 0;
    if (number->count == 0 || convert_exactly(number, &value) || convert_widely(number, &value))
        return value;
    /* With no decimal mark in it, strtod reads this alike in every locale. */
    snprintf(number->digits + number->count, sizeof number->digits - number->count, "e%lld",
             number->exponent);
    return strtod(number->digits, NULL);
}

bool vmin_parse_number(vmin_span field, vmin_number *number)
{
    decimal parsed; /* the digits are left unset, for speed */
    parsed.count = parsed.whole = 0;
    parsed.exponent = 0;
    const int sign = take_sign(&field);
    const size_t before = take_digits(&field, &parsed), significant = parsed.count;
    number->mark = (char)(take(&field, '.') ? '.' : take(&field, ',') ? ',' : 0);
    const size_t after = take_digits(&field, &parsed);
    const bool has_more = field.start < field.end;
    parsed.exponent -= (long long)after;
    if (before + after == 0) return false;
    if (has_more && !take_exponent(field, number->mark == '.', &parsed)) return false;
    number->may_be_grouped =
        !has_more && after == 3 && before >= 1 && before <= 3 && significant == before;
    number->is_grouped = false;
    number->value = sign < 0 ? -convert(&parsed) : convert(&parsed);
    return true;
}

/* The length of the mark for thousands with which the span begins, or 0. */
static size_t group_mark_length(vmin_span rest)
{
    static const char *const marks[] = {
        ",", ".", " ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x99"};
    for (size_t k = 0; k < sizeof marks / sizeof *marks; k++)
        if (vmin_span_begins(rest, marks[k])) return strlen(marks[k]);
    return 0;
}

static size_t copy_digits(vmin_span *rest, char **out)
{
    size_t count = 0;
    for (; at_digit(*rest); count++) *(*out)++ = *rest->start++;
    return count;
}

/* Copies the digits of the whole part, and gives the first byte of its mark, or 0 if they are not
 * in groups. The last has three digits; with commas, as in India, the others may have two. */
static char copy_groups(vmin_span *rest, char **out)
{
    if (!at_digit(*rest) || *rest->start == '0' || copy_digits(rest, out) > 3) return 0;
    const char *mark = rest->start;
    const size_t length = group_mark_length(*rest);
    size_t digits = 0;
    while (length > 0 && vmin_span_length(*rest) > length && !memcmp(rest->start, mark, length)) {
        rest->start += length;
        digits = copy_digits(rest, out);
        if (digits != 3 && (digits != 2 || *mark != ',')) return 0;
    }
    return (char)(digits == 3 ? *mark : 0);
}

/* East Asian keyboards type + , - . and the digits at U+FF0B to U+FF19. A ledger puts the minus
 * last, which is believed only after decimals, since 2- may be a grade. */
static vmin_span respell(vmin_span field, char out[LONGEST_GROUPED])
{
    char *end = out;
    const size_t length = vmin_span_length(field);
    if (length > 2 && field.end[-1] == '-' && at_digit((vmin_span){field.end - 2, field.end}) &&
        (memchr(field.start, '.', length) || memchr(field.start, ',', length)))
        *end++ = *--field.end;
    while (field.start < field.end) {
        const bool is_wide = vmin_span_length(field) >= 3 && vmin_span_begins(field, "\xEF\xBC") &&
                             (unsigned char)field.start[2] - 0x8BU <= 0x99U - 0x8BU;
        *end++ = (char)(is_wide ? (unsigned char)field.start[2] - 0x8B + '+' : *field.start);
        field.start += is_wide ? 3 : 1;
    }
    return (vmin_span){out, end};
}

bool vmin_parse_grouped_number(vmin_span field, vmin_number *number)
{
    if (vmin_parse_number(field, number)) return true;
    char respelt[LONGEST_GROUPED], plain[LONGEST_GROUPED], *end = plain;
    if (vmin_span_length(field) > sizeof plain) return false;
    field = respell(field, respelt);
    if (vmin_parse_number(field, number)) return true;
    if (take_sign(&field) < 0) *end++ = '-';
    const char mark = copy_groups(&field, &end);
    if (!mark || (field.start < field.end && *field.start == mark)) return false;
    if (take(&field, '.') || take(&field, ',')) {
        *end++ = field.start[-1];
        (void)copy_digits(&field, &end);
    }
    if (field.start < field.end || !vmin_parse_number((vmin_span){plain, end}, number))
        return false;
    number->is_grouped = mark == ',' || mark == '.';
    if (number->is_grouped) number->mark = mark == ',' ? '.' : ',';
    return true;
}

bool vmin_parse_infinity(vmin_span field, double *value)
{
    *value = take_sign(&field) < 0 ? -INFINITY : INFINITY;
    return vmin_span_is(field, "inf") || vmin_span_is(field, "infinity") ||
           vmin_span_is(field, "\xE2\x88\x9E") || vmin_span_begins(field, "1.#inf");
}

bool vmin_is_missing_value(vmin_span field)
{
    static const char *const words[] = {"nan", "na", "n/a", "null", "none", "inf", "infinity"};
    (void)take_sign(&field);
    for (size_t k = 0; k < sizeof words / sizeof *words; k++)
        if (vmin_span_is(field, words[k])) return true;
    return false;
}

vmin_error vmin_read_number(const vmin_text *text, vmin_span field, vmin_number *number)
{
    const bool is_number = vmin_parse_number(field, number);
    if (is_number && isfinite(number->value)) return VMIN_OK;
    const char *cause = is_number                      ? "is too large for a double"
                        : vmin_is_missing_value(field) ? "is not a finite number"
                                                       : "is not a number";
    return vmin_text_fail(text, "\"%.*s\" %s", vmin_shown(field), field.start, cause);
}
