/* The problem of a sum: compiled groups of items, loose items that are called one by one, and
 * perhaps one more functional. Whoever traces the items puts it first in a struct of their own. */
#ifndef VMIN_SUM_H
#define VMIN_SUM_H

#include "core/linalg/hierarchy.h"
#include "core/problem.h"
#include "problems/sum/pass.h"

/* The user's result for one item, and its derivatives in the unknowns that it reads. */
typedef struct {
    double value;
    size_t count;
    const vmin_index *unknowns;
    const double *gradient;
    const double *hessian; /* by rows; NULL if the item is too wide */
} vmin_item_jet;

/* Entries of a matrix, in any order. Those in one place add up. */
typedef struct {
    struct vmin_sum_entry {
        vmin_index row, column;
        double value;
    } * at;
    size_t count, capacity;
} vmin_sum_entries;

/* The second derivative at the point that was linearised. */
typedef struct {
    vmin_blocks matrix; /* without the wide groups and `plus`, which give only products */
    bool is_current;    /* its pattern is that of the groups as they are */
    vmin_index *places; /* among its values, of the entries in the order of assembly; or NULL */
    size_t next_place;
    bool has_places;
    bool has_rest; /* there are parts that give only products */
    double *point, *part;
    vmin_blocks definite; /* for the preconditioner: values of its own, on the matrix's pattern */
    vmin_hierarchy *hierarchy;
    double *diagonal; /* or this in its place */
    size_t applications;
    bool diagonal_failed;
    const bool *held;
    bool is_prepared;
    int shift; /* the level that was last needed */
} vmin_sum_hessian;

typedef struct vmin_sum vmin_sum;

struct vmin_sum {
    vmin_problem problem;
    vmin_operations operations;
    bool is_squared;    /* each term is half the square of the user's result, which is a residual */
    vmin_index *row_of; /* then, for each item, its place among those; NULL if that is its number */
    vmin_item_group *groups;
    vmin_list loose;
    /* Derivatives up to `order` of a loose item. The arrays last until the next call. */
    vmin_error (*differentiate)(vmin_sum *sum, size_t item, const double *x, int order,
                                vmin_item_jet *jet);
    vmin_problem *plus; /* borrowed, or NULL */
    size_t skip;        /* as in a sweep: not 0 while a sample stands for all the items */

    vmin_sweep_memory memory;
    double *low, *spare; /* vectors: the low digits of a sum, and scratch */
    vmin_sum_entries entries;
    vmin_sum_hessian hessian;
    double *residuals;
    vmin_matrix jacobian;
};

/* For a struct of zeros, with its space and `is_squared` set. The caller adds the operations
 * `destroy`, `start`, `evaluate`, `audit` and `name_entry`. */
void vmin_sum_begin(vmin_sum *sum);
void vmin_sum_release(vmin_sum *sum);

/* The operation `evaluate`, for the items as they are placed. */
vmin_error vmin_sum_evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g);

/* Runs a pass over every group. */
vmin_error vmin_sum_sweep(vmin_sum *sum, const vmin_sweep *sweep);

/* Makes a group, at the head of the list, and releases the draft. */
vmin_error vmin_sum_add_group(vmin_sum *sum, vmin_draft *draft, int origin);

/* To be called when items have been placed or moved. */
void vmin_sum_regrouped(vmin_sum *sum);

#endif
