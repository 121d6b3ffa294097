/* What the CUnit tests share. */
#ifndef VMIN_TESTS_HARNESS_H
#define VMIN_TESTS_HARNESS_H

#include <CUnit/CUnit.h>
#include <stdint.h>

typedef struct {
    const char *name;
    void (*run)(void);
} test_case;

/* Registers cases, up to one whose name is NULL. */
void add_suite(const char *name, const test_case *cases);

void add_core_suites(void);
void add_kernel_suites(void);
void add_element_suites(void);
void add_api_suites(void);
void add_mesh_suites(void);
void add_listing_suites(void);

/* How many random trials to make: fewer under QUICK=1. */
int rounds_of(int usual);

/* Uniform on [low, high), from a seed that it advances. */
double uniform(uint64_t *seed, double low, double high);

/* Both fail on NaN, and print the numbers. */
void assert_within(double value, double low, double high, const char *file, unsigned line);
void assert_near(double value, double expected, double tolerance, const char *file, unsigned line);
#define ASSERT_WITHIN(value, low, high) assert_within(value, low, high, __FILE__, __LINE__)
#define ASSERT_NEAR(value, expected, tolerance)                                                    \
    assert_near(value, expected, tolerance, __FILE__, __LINE__)

#endif
