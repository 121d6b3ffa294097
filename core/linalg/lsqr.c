#include "core/linalg/lsqr.h"

#include "core/alarm.h"
#include "core/linalg/vector.h"

#include <float.h>
#include <math.h>

/* v = (image - factor v)/norm, and gives that norm. */
static double next_vector(const vmin_space *space, const double *image, double factor, double *v)
{
    vmin_add(space, image, -factor, v, v);
    const double norm = sqrt(vmin_dot(space, v, v));
    if (norm > 0) vmin_scale(space, 1 / norm, v, v);
    return norm;
}

vmin_error vmin_lsqr(vmin_context *context, const vmin_matrix *a, const double *b,
                     size_t most_iterations, double *x, bool *reached)
{
    const vmin_space rows = {context, a->rows}, columns = {context, a->columns};
    double *u = vmin_allocate(context, 2 * a->rows + 3 * a->columns, sizeof *u);
    if (!u) return VMIN_ERROR_MEMORY;
    double *v = u + a->rows, *w = v + a->columns, *image = w + a->columns;
    vmin_zero(&columns, x);
    const double first = next_vector(&rows, b, 0, u);
    vmin_matrix_transposed_product(context, a, u, image);
    double alpha = next_vector(&columns, image, 0, v);
    double residual = first, pivot = alpha, norm = alpha;
    vmin_copy(&columns, v, w);
    *reached = !(alpha > 0);
    vmin_error error = VMIN_OK;
    for (size_t k = 0; k < most_iterations && !*reached && !error; k++) {
        error = vmin_poll(context);
        vmin_matrix_product(context, a, v, image); /* Golub and Kahan's bidiagonalisation */
        const double beta = next_vector(&rows, image, alpha, u);
        vmin_matrix_transposed_product(context, a, u, image);
        alpha = next_vector(&columns, image, beta, v);
        norm = fmax(norm, hypot(alpha, beta));

        const double rho = hypot(pivot, beta), cosine = pivot / rho, sine = beta / rho;
        /* |A'r|/|r| was |pivot|. At rounding, what is left belongs to singular values of zero. */
        *reached = fabs(pivot) <= 8 * DBL_EPSILON * norm;
        if (*reached) break;
        vmin_add(&columns, x, cosine * residual / rho, w, x);
        vmin_add(&columns, v, -sine * alpha / rho, w, w);
        pivot = -cosine * alpha;
        residual *= sine;
        *reached = residual <= 8 * DBL_EPSILON * first || pivot == 0;
    }
    vmin_free(u);
    return error;
}
