#include "problems/format/number.h"

#include "tests/core/matrices.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* NaN if it is not a number. */
static double parsed(const char *text)
{
    vmin_number number;
    return vmin_parse_number(vmin_span_of(text), &number) ? number.value : NAN;
}

static void random_numbers_round_as_strtod_does(void)
{
    uint64_t seed = 5;
    int wrong = 0;
    for (int k = 0; k < 200000; k++) {
        char text[64];
        const double range = k % 8 ? 25 : 325;
        const double value =
            uniform(&seed, -1, 1) * pow(10, fmin(308, uniform(&seed, -range, range)));
        snprintf(text, sizeof text, "%.*g", 1 + k % 23, value);
        wrong += parsed(text) != strtod(text, NULL);
    }
    CU_ASSERT_EQUAL(wrong, 0);
}

static void a_far_digit_breaks_a_tie(void)
{
    char text[1100] = "9007199254740993."; /* 2^53 + 1 */
    const size_t length = strlen(text);
    memset(text + length, '0', 1000);
    ASSERT_NEAR(parsed(text), 9007199254740992.0, 0);
    text[length + 1000] = '1';
    ASSERT_NEAR(parsed(text), 9007199254740994.0, 0);
}

static void every_spelling_gives_the_same_number(void)
{
    static const char *const spellings[] = {"150",     "+150.",   "00150.00", ".15e3",
                                            "1.5D+02", "1.5d2",   "1,5E2",    "15000e-2",
                                            "150,0",   "0.015Q4", "1.5+002"};
    for (size_t k = 0; k < sizeof spellings / sizeof *spellings; k++)
        ASSERT_NEAR(parsed(spellings[k]), 150, 0);
    ASSERT_NEAR(parsed("\xE2\x88\x92.5"), -0.5, 0);
    ASSERT_NEAR(parsed("1e-99999999999999999999"), 0, 0);
    CU_ASSERT(isinf(parsed("1e99999999999999999999")));
}

static void a_part_of_a_number_is_not_one(void)
{
    static const char *const faults[] = {"",      "-",    ".",   "e5",  "1e",  "1e+",   "1.5.2",
                                         "1,2.5", "0x10", "1-2", "5%",  "1 2", "1e5.5", "--1",
                                         "1.5-2", "nan",  "inf", "1/2", "2i",  "10-100"};
    for (size_t k = 0; k < sizeof faults / sizeof *faults; k++) CU_ASSERT(isnan(parsed(faults[k])));
}

void add_number_suite(void)
{
    static const test_case cases[] = {
        {"random numbers round as strtod does", random_numbers_round_as_strtod_does},
        {"a far digit breaks a tie", a_far_digit_breaks_a_tie},
        {"every spelling gives the same number", every_spelling_gives_the_same_number},
        {"a part of a number is not one", a_part_of_a_number_is_not_one},
        {NULL, NULL}};
    add_suite("number", cases);
}
