/* The basis of a step of LOBPCG. Its products are formed afresh, so rounding does not build up. */
#include "problems/eigen/iteration.h"

#include <math.h>
#include <string.h>

/* A vector that is less new to the basis than this would magnify the rounding in S'AS. */
static const double WELL_CONDITIONED = 1e-3;

vmin_error vmin_basis_reserve(vmin_iteration *it)
{
    vmin_context *context = it->space->context;
    const size_t width = it->modes->width, bytes = it->space->size * sizeof(double);
    const size_t most = width == it->pencil->source->unknowns ? width : 3 * width;
    it->basis = vmin_allocate(context, most, bytes);
    it->images = vmin_allocate(context, width + 1, bytes);
    it->small = vmin_allocate(context, 3 * width, width * sizeof(double));
    it->residuals = vmin_allocate(context, width, sizeof *it->residuals);
    it->active = vmin_allocate(context, width, sizeof *it->active);
    if (it->pencil->operations->mass) it->weighed = vmin_allocate(context, width, bytes);
    if (!it->basis || !it->images || !it->small || !it->residuals || !it->active)
        return VMIN_ERROR_MEMORY;
    if (it->pencil->operations->mass && !it->weighed) return VMIN_ERROR_MEMORY;
    const vmin_error error = vmin_block_work_reserve(&it->work, it->space, most, 2 * width);
    return error ? error : vmin_ritz_reserve(context, most, &it->ritz);
}

void vmin_basis_release(vmin_iteration *it)
{
    vmin_free(it->basis);
    vmin_free(it->images);
    vmin_free(it->weighed);
    vmin_free(it->small);
    vmin_free(it->residuals);
    vmin_free(it->active);
    vmin_block_work_release(&it->work);
    vmin_ritz_release(&it->ritz);
}

double *vmin_basis_at(const vmin_iteration *it, size_t j)
{
    return it->basis + j * it->space->size;
}

const double *vmin_basis_weighed(const vmin_iteration *it, size_t first)
{
    return it->weighed ? it->weighed : vmin_basis_at(it, first);
}

/* A nearly singular preconditioner returns mostly X, beside which the rest would be dropped. */
void vmin_basis_clear_searches(vmin_iteration *it)
{
    const size_t width = it->modes->width;
    double *searches = vmin_basis_at(it, width + it->moves), *along = it->small + 2 * width * width;
    vmin_block_products(&it->work, (vmin_columns){vmin_basis_weighed(it, 0), width},
                        (vmin_columns){searches, it->searches}, width, along);
    for (size_t k = 0; k < width * it->searches; k++) along[k] = -along[k];
    vmin_block_combine(&it->work, (vmin_columns){vmin_basis_at(it, 0), width}, along, it->searches,
                       true, searches);
}

/* The rows of S'AS and S'BS for `count` vectors from `first` on, up to the diagonal. */
static vmin_error form_rows(vmin_iteration *it, size_t first, size_t count, size_t stride,
                            double *energy, double *gram)
{
    const vmin_columns basis = {vmin_basis_at(it, 0), first + count};
    const vmin_error error =
        vmin_pencil_multiply(it->pencil, count, vmin_basis_at(it, first), it->images);
    if (error || count == 0) return error;
    if (it->weighed) vmin_pencil_weigh(it->pencil, count, vmin_basis_at(it, first), it->weighed);
    vmin_block_products(&it->work, basis, (vmin_columns){it->images, count}, stride,
                        energy + first * stride);
    vmin_block_products(&it->work, basis, (vmin_columns){vmin_basis_weighed(it, first), count},
                        stride, gram + first * stride);
    return VMIN_OK;
}

vmin_error vmin_basis_form_block(vmin_iteration *it)
{
    const size_t width = it->modes->width;
    const vmin_error error = form_rows(it, 0, width, width, it->small, it->small + width * width);
    if (error) return error;
    const vmin_space both = {it->space->context, 2 * width * width};
    return isfinite(vmin_largest(&both, it->small)) ? VMIN_OK : vmin_pencil_refuse(it->pencil);
}

static vmin_error form_basis(vmin_iteration *it)
{
    vmin_ritz *ritz = &it->ritz;
    const size_t width = it->modes->width, size = ritz->size = width + it->moves + it->searches;
    for (size_t j = 0; j < width; j++) {
        memcpy(ritz->energy + j * size, it->small + j * width, width * sizeof(double));
        memcpy(ritz->gram + j * size, it->small + (width + j) * width, width * sizeof(double));
    }
    vmin_error error = form_rows(it, width, it->moves, size, ritz->energy, ritz->gram);
    if (!error)
        error = form_rows(it, width + it->moves, it->searches, size, ritz->energy, ritz->gram);
    if (!error) vmin_ritz_whiten(ritz);
    return error;
}

/* X and P are orthonormal as they come, and W is made so when it is far from that. */
vmin_error vmin_basis_take_best(vmin_iteration *it)
{
    vmin_ritz *ritz = &it->ritz;
    const size_t width = it->modes->width, known = width + it->moves;
    vmin_error error = form_basis(it);
    if (!error && ritz->independence < WELL_CONDITIONED && ritz->rank > known) {
        it->searches = ritz->rank - known;
        vmin_block_combine(&it->work, (vmin_columns){vmin_basis_at(it, 0), ritz->size},
                           ritz->whitening + known * ritz->size, it->searches, false,
                           vmin_basis_at(it, known));
        error = form_basis(it);
    }
    if (error || ritz->rank < width) return error ? error : vmin_pencil_refuse(it->pencil);
    vmin_ritz_solve(ritz, it->pencil);
    it->moves = vmin_ritz_complete(ritz, width, it->active);
    vmin_block_combine(&it->work, (vmin_columns){vmin_basis_at(it, 0), ritz->size}, ritz->weights,
                       width + it->moves, false, vmin_basis_at(it, 0));
    return VMIN_OK;
}
