#include "tests/harness.h"

#include "core/linalg/vector.h"

#include <stdio.h>
#include <stdlib.h>

int rounds_of(int usual)
{
    const char *quick = getenv("QUICK");
    return quick && *quick ? usual / 8 : usual;
}

void add_suite(const char *name, const test_case *cases)
{
    CU_pSuite suite = CU_add_suite(name, NULL, NULL);
    for (; cases->name; cases++) CU_add_test(suite, cases->name, cases->run);
}

double uniform(uint64_t *seed, double low, double high)
{
    return low + (high - low) * (vmin_random(seed) + 1) / 2;
}

void assert_within(double value, double low, double high, const char *file, unsigned line)
{
    const int inside = value >= low && value <= high;
    char text[128] = "";
    if (!inside) snprintf(text, sizeof text, "%.17g is outside [%.17g, %.17g]", value, low, high);
    CU_assertImplementation(inside, line, text, file, "", CU_FALSE);
}

void assert_near(double value, double expected, double tolerance, const char *file, unsigned line)
{
    assert_within(value, expected - tolerance, expected + tolerance, file, line);
}
