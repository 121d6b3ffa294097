/* Linear forms in the unknowns that all items share, such as the w . row of a regression. One loop
 * computes a form for a block of items, where a program would take a pass for each of its terms. */
#ifndef VMIN_FORMS_H
#define VMIN_FORMS_H

#include "problems/sum/group.h"

/* The sign times an unknown times a datum. Each is a leaf of the group, or VMIN_NO_SLOT for 1. */
typedef struct {
    int unknown, datum;
    double sign;
} vmin_form_term;

typedef struct vmin_linear_form {
    vmin_node node;
    const vmin_form_term *terms; /* in the order in which the graph adds them */
    size_t count;
} vmin_linear_form;

/* Sets group->forms, as one block for vmin_free, and their count. */
vmin_error vmin_find_forms(vmin_item_group *group);

/* For at most VMIN_BLOCK items: the values that the graph gives and, unless `roundings` is NULL,
 * bounds as those of vmin_graph_rounding. An unknown is read at [0]. */
void vmin_compute_form(const vmin_linear_form *form, size_t count, double *const *leaves,
                       double *values, double *roundings);

#endif
