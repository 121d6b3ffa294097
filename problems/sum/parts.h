/* What the files of the sum's problem share. */
#ifndef VMIN_SUM_PARTS_H
#define VMIN_SUM_PARTS_H

#include "problems/sum/sum.h"
#include "problems/sum/total.h"

/* sum.c */
vmin_error vmin_sum_keep_entry(vmin_sum *sum, size_t row, size_t column, double value);
vmin_error vmin_sum_call_loose(vmin_sum *sum, size_t k, const double *x, int order,
                               vmin_item_jet *jet);

/* value.c: a sweep's `take` that adds values to the total, and first derivatives to a vector. */
typedef struct {
    vmin_sum *sum;
    double *vector;
    bool has_low; /* sum->low holds digits of it */
    vmin_total total;
    double size; /* the sum of the values' sizes */
} vmin_sum_tally;

vmin_error vmin_tally_take(void *tally, const vmin_batch *batch);
void vmin_tally_finish(const vmin_sum_tally *tally);
vmin_error vmin_sum_gradient_error(vmin_problem *problem, const double *x, double *size);

/* hessian.c */
vmin_error vmin_sum_linearise(vmin_problem *problem, const double *x, bool *available);
vmin_error vmin_sum_hessian_product(vmin_problem *problem, const double *h, double *out);
vmin_error vmin_sum_hessian_matrix(vmin_problem *problem, double *rows);
/* out += the product with the parts that are not in the matrix. */
vmin_error vmin_sum_add_rest(vmin_sum *sum, const double *h, double *out);

/* pattern.c: where the matrix has entries. Those of the loose items are in sum->entries. */
bool vmin_sum_is_dense(const vmin_sum *sum);
bool vmin_sum_assembles(const vmin_sum *sum, const vmin_item_group *group);
vmin_error vmin_sum_make_pattern(vmin_sum *sum);

/* preconditioner.c */
vmin_error vmin_sum_precondition(vmin_problem *problem, const double *x, const double *r,
                                 double *out);
void vmin_sum_hold(vmin_problem *problem, const bool *held);
void vmin_sum_release_preconditioner(vmin_sum_hessian *hessian);

/* residuals.c */
vmin_error vmin_sum_residuals(vmin_problem *problem, const double *x, const double **r,
                              const vmin_matrix **jacobian);

#endif
