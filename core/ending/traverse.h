/* A long walk by values, along a line on which f is flat near the iterate. */
#ifndef VMIN_TRAVERSE_H
#define VMIN_TRAVERSE_H

#include "core/solver.h"

/* A position is a coordinate along the line. All of it overwrites s->trial and s->spare. */
typedef struct {
    vmin_solver *s;
    const double *along; /* of length 1; NULL for the axis of `entry` */
    size_t entry;
    double centre, least; /* the iterate's position, and the size of a position near zero */
    double noise;         /* of f */
    double fall;          /* the largest so far, on any line */
    double rim[2]; /* the first positions below and above the centre where f was higher, or NaN */
    vmin_error error;
} vmin_traverse;

/* A change in f below this many times its noise is faint. */
#define VMIN_FAINT 1e6

/* Walks both ways, out to `reach` times the size of the position. Sets the rims; or if f falls
 * before it rises, s->escaping, s->direction and s->gamma. */
void vmin_traverse_scan(vmin_traverse *t, double reach);

/* Puts the point in s->trial, and tells whether anything underflowed there. */
bool vmin_traverse_visit(vmin_traverse *t, double position);

/* How far f falls to a position. Outside the domain it rises without limit. */
double vmin_traverse_fall(vmin_traverse *t, double position);

/* d = the move to a position. */
void vmin_traverse_aim(const vmin_traverse *t, double position, double *d);

/* Whether there is just one rim, from which f dies away for ever, as an exponential does. A true
 * plateau, such as that of max(0, x)^2, begins at a point. */
bool vmin_traverse_has_tail(vmin_traverse *t);

#endif
