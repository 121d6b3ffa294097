#include "core/parallel.h"

#include "problems/element/products.h"

#define EACH for (size_t i = 0; i < length; i++)
#define TERM(t) ((t).a[i] * (t).b[i])

/* Each takes up to three terms. */
VMIN_VECTORISED static void set(size_t length, const vmin_product *terms, int count,
                                double *restrict out)
{
    const vmin_product p = terms[0], q = terms[count > 1], r = terms[count > 2 ? 2 : 0];
    switch (count) {
    case 1: EACH out[i] = TERM(p); break;
    case 2: EACH out[i] = TERM(p) + TERM(q); break;
    default: EACH out[i] = TERM(p) + TERM(q) + TERM(r);
    }
}

VMIN_VECTORISED static void increase(size_t length, const vmin_product *terms, int count,
                                     double *restrict out)
{
    const vmin_product p = terms[0], q = terms[count > 1], r = terms[count > 2 ? 2 : 0];
    switch (count) {
    case 1: EACH out[i] += TERM(p); break;
    case 2: EACH out[i] += TERM(p) + TERM(q); break;
    default: EACH out[i] += TERM(p) + TERM(q) + TERM(r);
    }
}

void vmin_row_products(size_t length, const vmin_product *terms, int count, bool add, double *out)
{
    if (count == 0 && !add) EACH out[i] = 0;
    for (int done = 0; done < count; done += 3)
        (add || done > 0 ? increase : set)(length, terms + done, count - done, out);
}
