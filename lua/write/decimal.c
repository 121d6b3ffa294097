#include "lua/write/decimal.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* digits * 10^exponent */
typedef struct {
    uint64_t digits;
    int exponent;
} decimal;

#ifdef __SIZEOF_INT128__
__extension__ typedef unsigned __int128 wide;

static wide power_of_five(int power)
{
    wide product = 1, factor = 5;
    for (; power > 0; power /= 2, factor *= factor)
        if (power % 2) product *= factor;
    return product;
}

/* Scales x, and the midpoints between it and its neighbours, to integers of 18 or 19 digits. Then
 * drops digits for as long as a number is left between the midpoints. The products are exact from
 * about 1e-14 to 1e15; outside that range it gives false. */
static bool shorten_exactly(double x, decimal *found)
{
    int binary;
    const uint64_t mantissa = (uint64_t)(frexp(x, &binary) * 0x1p53);
    const int power = 17 - (int)floor((binary - 1) * 0.30102999566398120);
    const int shift = 55 - binary - power;
    if (power > 31 || power < 0 || shift < 1) return false;
    const wide unit = power_of_five(power), middle = 4 * unit * mantissa;
    const wide gap_below = mantissa == (uint64_t)1 << 52 ? unit : 2 * unit;
    uint64_t low = (uint64_t)((middle - gap_below) >> shift);
    uint64_t high = (uint64_t)((middle + 2 * unit - 1) >> shift);
    bool rounds_up = (middle >> (shift - 1) & 1) != 0;
    *found = (decimal){(uint64_t)(middle >> shift), -power};
    for (; high / 10 > low / 10; high /= 10, low /= 10) {
        rounds_up = found->digits % 10 >= 5;
        *found = (decimal){found->digits / 10, found->exponent + 1};
    }
    if (found->digits == low || (rounds_up && found->digits < high)) found->digits++;
    return true;
}
#else
static bool shorten_exactly(double x, decimal *found)
{
    (void)x;
    (void)found;
    return false;
}
#endif

/* printf and strtod agree on the locale's decimal mark, which is then passed over. */
static decimal shorten_by_trial(double x)
{
    char text[VMIN_DECIMAL_SIZE];
    int places = x < DBL_MIN ? 0 : 14; /* a normal number keeps any 15 digits */
    do snprintf(text, sizeof text, "%.*e", places, x);
    while (places < 16 && strtod(text, NULL) != x && ++places);
    decimal found = {0, 0};
    const char *c = text;
    for (; *c != 'e'; c++)
        if (*c >= '0' && *c <= '9') found.digits = 10 * found.digits + (uint64_t)(*c - '0');
    found.exponent = (int)strtol(c + 1, NULL, 10) - places;
    while (found.digits % 10 == 0) found = (decimal){found.digits / 10, found.exponent + 1};
    return found;
}

static char *append(char *end, const char *text, int length)
{
    memcpy(end, text, (size_t)length);
    return end + length;
}

static char *append_exponent(char *end, int exponent)
{
    const int size = abs(exponent);
    end = append(end, exponent < 0 ? "e-" : "e+", 2);
    if (size >= 100) *end++ = (char)('0' + size / 100);
    *end++ = (char)('0' + size / 10 % 10);
    *end++ = (char)('0' + size % 10);
    return end;
}

/* In the manner of %g. */
static char *append_decimal(char *end, decimal number)
{
    static const char ZEROS[] = "000000000000000";
    char room[VMIN_DECIMAL_SIZE], *digits = room + sizeof room;
    for (uint64_t rest = number.digits; rest > 0; rest /= 10) *--digits = (char)('0' + rest % 10);
    const int count = (int)(room + sizeof room - digits), leading = count + number.exponent;
    const bool is_scientific = leading < -3 || leading > 15;
    const int before = is_scientific ? 1 : leading;
    if (before <= 0) return append(append(append(end, "0.", 2), ZEROS, -before), digits, count);
    if (before < count)
        end = append(append(append(end, digits, before), ".", 1), digits + before, count - before);
    else
        end = append(append(end, digits, count), ZEROS, before - count);
    return is_scientific ? append_exponent(end, leading - 1) : end;
}

size_t vmin_write_decimal(double x, char text[VMIN_DECIMAL_SIZE])
{
    char *end = signbit(x) && !isnan(x) ? append(text, "-", 1) : text;
    decimal number;
    if (!isfinite(x))
        end = append(end, isnan(x) ? "nan" : "inf", 3);
    else if (x == 0) /* many readers take -0 for an integer, and lose its sign */
        end = append(end, "0.0", signbit(x) ? 3 : 1);
    else
        end = append_decimal(end, shorten_exactly(fabs(x), &number) ? number
                                                                    : shorten_by_trial(fabs(x)));
    return (size_t)(end - text);
}
