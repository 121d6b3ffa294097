/* Rosenbrock's valley in every form that the public interface takes. Its minimum is at (1, 1). */
#ifndef VMIN_TESTS_API_FIXTURE_H
#define VMIN_TESTS_API_FIXTURE_H

#include "include/vmin.h"
#include "tests/harness.h"

/* The `data` of each, unless that is NULL. The call numbered `failing`, from 1, returns 7. */
typedef struct {
    int calls, failing;
} tally;

vmin_callback valley_value, valley_gradient, valley_hessian, valley_residuals, valley_jacobian;
vmin_joint_callback valley_both;
vmin_product_callback valley_product;

/* From (-1.2, 1), with nothing set; and with the value and the gradient. */
vmin_run *bare_valley(void);
vmin_run *valley(tally *count);

/* The run must converge. It never gives NULL. */
const vmin_outcome *converge(vmin_run *run);

/* The run must converge near (a, b). It is then freed. */
void finish_at(vmin_run *run, double a, double b, double tolerance);

void assert_says(const char *text, const char *words);

/* Solving must fail with this code, and a message with these words. The run is then freed. */
void finish_refused(vmin_run *run, vmin_code code, const char *words);

extern const test_case api_problems[], api_refusals[], api_running[], api_squares[];

#endif
