/* Evaluates all the points of a grid's simplex together. What depends on du alone is then found
 * once, constants not at all, and each node or edge gets one sum for all the points. */
#ifndef VMIN_SIMPLEX_H
#define VMIN_SIMPLEX_H

#include "problems/element/sampler.h"

/* What the results of some second derivatives depend on. */
typedef enum { VMIN_ON_NOTHING, VMIN_ON_SIMPLEX, VMIN_ON_POINT } vmin_dependence;

/* For a compiled integrand on a grid, with several points in a simplex. It leaves NULL in
 * sampler->simplex for a stage that would gain nothing. The sampler's blocks must exist. */
vmin_error vmin_simplex_prepare(vmin_sampler *sampler);
void vmin_simplex_release(vmin_sampler *sampler);

/* Loads and runs the simplex whose first point is the block's. False if a second derivative is not
 * finite, which vmin_block_run can mend. */
bool vmin_simplex_run(const vmin_sampler *sampler, vmin_stage stage, vmin_block *block,
                      const double *x);

/* After that: one result at the simplex's n-th point, or NULL for zeros. */
const double *vmin_simplex_row(const vmin_simplex *simplex, const vmin_block *block, int slot,
                               int n);

/* Or sets the block's results to those of each point in turn, from n = 0. */
void vmin_simplex_select(const vmin_simplex *simplex, vmin_block *block, int n);

/* Or gives recipes that sum over all its points. Their slots are places in *rows. */
const vmin_rule_point *vmin_simplex_recipes(const vmin_simplex *simplex, const vmin_block *block,
                                            const double *const **rows);

/* Of the second derivatives in du alone. */
vmin_dependence vmin_simplex_slopes(const vmin_simplex *simplex);

#endif
