#include "tests/harness.h"

void add_search_suite(void);
void add_linalg_suite(void);
void add_matrix_suites(void);
void add_error_bound_suite(void);
void add_damped_suite(void);
void add_limit_suite(void);
void add_hierarchy_suite(void);

void add_core_suites(void)
{
    add_search_suite();
    add_linalg_suite();
    add_matrix_suites();
    add_error_bound_suite();
    add_damped_suite();
    add_limit_suite();
    add_hierarchy_suite();
}
