/* One sweep of an integrand's derivatives over a ball, in interval arithmetic. */
#ifndef VMIN_ENCLOSURE_H
#define VMIN_ENCLOSURE_H

#include "problems/element/terms.h"

typedef struct {
    vmin_enclosure fault;
    /* Of the first derivatives: Euclidean lengths of their midpoints, and of their radii. */
    double sizes[VMIN_ARGUMENTS], errors[VMIN_ARGUMENTS];
    vmin_extremes extremes; /* of the second */
    double work;            /* the instructions of a sweep with no cuts */
} vmin_enclosed;

/* A ball about x, and how often the sides of its boxes are halved. */
typedef struct {
    const double *x;
    double radius;
    int halvings;
} vmin_cut_ball;

/* Into how many parts that cuts each point's box. */
double vmin_count_parts(const vmin_integrand *integrand, int halvings);

/* Why no sweep can be made, or NULL. */
const char *vmin_enclosure_obstacle(const vmin_sampler *sampler);

/* Encloses the first derivatives if g is not NULL, and otherwise the second. Only then may the
 * boxes be cut. */
vmin_error vmin_enclose_ball(const vmin_terms *terms, const vmin_sampler *sampler,
                             vmin_cut_ball around, double *g, vmin_enclosed *whole, char *obstacle);

#endif
