/* Where a traced function is made of pieces. These look at every node of a graph, whether the
 * result needs it or not, so ask them before anything is differentiated. */
#ifndef VMIN_PIECES_H
#define VMIN_PIECES_H

#include "problems/kernel/graph.h"

/* Whether it is known that no branch, kink or jump depends on the unknowns. A power of a norm above
 * the second has none, for it is twice differentiable. */
bool vmin_graph_is_smooth(vmin_graph *graph, vmin_inputs unknowns);

#endif
