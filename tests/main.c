/* Runs every CUnit suite, or the one that the argument names. */
#include "tests/harness.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    if (CU_initialize_registry() != CUE_SUCCESS) return 2;
    add_core_suites();
    add_kernel_suites();
    add_element_suites();
    add_api_suites();
    add_mesh_suites();
    add_listing_suites();
    const CU_ErrorCode error = argc > 1 ? CU_run_suite(CU_get_suite(argv[1])) : CU_run_all_tests();
    for (CU_pFailureRecord failure = CU_get_failure_list(); failure; failure = failure->pNext)
        printf("FAIL %s: %s:%u: %s\n", failure->pTest ? failure->pTest->pName : "",
               failure->strFileName, failure->uiLineNumber, failure->strCondition);
    const unsigned failures = CU_get_number_of_tests_failed();
    printf("%u passed, %u failed\n", CU_get_number_of_tests_run() - failures, failures);
    const int failed = error != CUE_SUCCESS || failures > 0;
    CU_cleanup_registry();
    return failed;
}
