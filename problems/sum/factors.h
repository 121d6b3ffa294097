/* Takes a group's derivatives apart. In a regression each is a datum times one expression that they
 * all share, so the k * k entries of the Hessian are products of k columns and one weight. */
#ifndef VMIN_FACTORS_H
#define VMIN_FACTORS_H

#include "problems/sum/group.h"

/* A node as scale * datum * rest, by the chain rule's product. */
typedef struct {
    double scale;
    vmin_node datum, rest; /* VMIN_ONE and the whole node, if it is not of that form */
} vmin_parting;

vmin_parting vmin_part(const vmin_graph *graph, vmin_node node);
vmin_node vmin_join(vmin_graph *graph, vmin_parting parts);

typedef struct {
    vmin_node node;
    /* Set by a pass: its number among the program's inputs, or among the outputs. */
    bool is_input;
    uint32_t number;
} vmin_factor_array;

/* A node that is to be summed over the items, as scale * weight * left * right. */
typedef struct {
    double scale;
    vmin_factor_array weight, left, right; /* the weight is VMIN_ONE if there is none */
    bool is_chain;
    size_t
        run; /* on the first of some in a row that share `weight` and `left`: how many they are */
} vmin_factors;

vmin_factors vmin_find_factors(const vmin_graph *graph, vmin_node node);

/* Puts on the left the factor that neighbours share, and sets `run`. */
void vmin_find_runs(vmin_factors *factors, size_t count);

#endif
