/* Nested dissection by planes. In space it leaves a factor several times cheaper than the order of
 * minimum degree does. */
#ifndef VMIN_DISSECTION_H
#define VMIN_DISSECTION_H

#include "core/linalg/blocks.h"

/* Lists the entries of a vector in the order to eliminate them. Each node has three coordinates. */
vmin_error vmin_dissect(vmin_context *context, const vmin_blocks *a, const double *points,
                        size_t *order);

#endif
