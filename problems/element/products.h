/* Sums of products of short arrays, entry by entry, as core/linalg/rows.h has sums of multiples. */
#ifndef VMIN_PRODUCTS_H
#define VMIN_PRODUCTS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const double *a, *b;
} vmin_product;

/* out = the sum of the products, or with `add`, out += that. It overlaps none of them. */
void vmin_row_products(size_t length, const vmin_product *terms, int count, bool add, double *out);

#endif
