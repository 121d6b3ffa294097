/* The sizes and shapes of the simplices of a patch, for the bounds that depend on them. */
#ifndef VMIN_SURVEY_H
#define VMIN_SURVEY_H

#include "problems/element/general/patch.h"

/* The room that bounds leave for rounding in the form of a cell. */
#define VMIN_FORM_ROOM 1e-6

/* The roundings in a shape function's derivative, for a cell whose sides are its own heights. */
enum { VMIN_FORM_ROUNDINGS = 64 };

/* Over the points of a patch. */
typedef struct {
    const vmin_sampler *sampler;
    double lightest, heaviest, least_measure, most_measure, volume;
    double steepest[VMIN_DERIVATIVES]; /* the sum of the squares of the shape functions */
    double leverage[VMIN_DERIVATIVES]; /* the same, times the square of the weight */
    double stiffest;                   /* the sum for the highest derivatives, times the measure */
    double sharpest;        /* |J^-1|^2 times the measure, over the least measure in the cell */
    double longest;         /* the squared size of a cell over its measure */
    double flattest;        /* a power of its size over its measure */
    double fold[VMIN_AXES]; /* a point where the measure is not positive */
} vmin_patch_survey;

vmin_patch_survey vmin_survey_patch(const vmin_sampler *sampler);

/* The most simplices that a node is in. */
vmin_error vmin_count_valence(vmin_context *context, const vmin_patch *patch, double *valence);

/* The most that a field can be at a point, for nodal values of 1. */
double vmin_reach_of(const vmin_nodes *nodes);

/* Sets the sampler's bounds on rounding, but for its extent. */
void vmin_bound_rounding(vmin_sampler *sampler, const vmin_patch_survey *found, double valence);

/* On the unit simplex, in the terms of inequalities.h. */
typedef struct {
    double least_size, most_size; /* V / S */
    double inverse;               /* D / V, at most */
} vmin_reference_cell;

vmin_reference_cell vmin_survey_element(const vmin_nodes *nodes);

#endif
