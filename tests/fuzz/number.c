/* The readers of numbers, against strtod; and the writer, whose text must read back exactly. */
#include "problems/format/number.h"
#include "lua/write/decimal.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void check_against_strtod(vmin_span field, bool is_read, double value)
{
    char text[4097] = "", *end = NULL;
    const size_t length = vmin_span_length(field);
    if (length == 0 || length >= sizeof text) return;
    memcpy(text, field.start, length);
    const double expected = strtod(text, &end);
    if (strspn(text, "0123456789+-.eE") != length || end != text + length) return;
    fuzz_require(is_read && value == expected, "a number of C's has the value that C gives it");
}

static void check_round_trip(double value)
{
    char text[VMIN_DECIMAL_SIZE];
    vmin_number back;
    const vmin_span written = {text, text + vmin_write_decimal(value, text)};
    fuzz_require(vmin_parse_number(written, &back) && back.value == value,
                 "what is written reads back");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const vmin_span field = {(const char *)data, (const char *)data + size};
    vmin_number plain = {0}, grouped = {0};
    double infinity = 0;
    const bool is_read = vmin_parse_number(field, &plain);
    check_against_strtod(field, is_read, plain.value);
    if (is_read && isfinite(plain.value)) check_round_trip(plain.value);
    if (vmin_parse_grouped_number(field, &grouped))
        fuzz_require(!isnan(grouped.value), "a grouped number has a value");
    if (vmin_parse_infinity(field, &infinity))
        fuzz_require(isinf(infinity) && !is_read, "an infinity is no finite number");
    if (vmin_is_missing_value(field)) fuzz_require(!is_read, "a missing value is no number");
    return 0;
}
