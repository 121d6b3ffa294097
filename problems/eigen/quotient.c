/* The block Rayleigh quotient and its derivatives. A small matrix C that multiplies a block from
 * the right is stored transposed, so that row j makes vector j. */
#include "problems/eigen/parts.h"

#include "core/linalg/dense.h"

#include <math.h>
#include <string.h>

static vmin_columns block_at(const vmin_eigen *eigen, const double *x)
{
    return (vmin_columns){x, eigen->request.count};
}

static double *scratch(const vmin_eigen *eigen, size_t which)
{
    return eigen->small + which * eigen->request.count * eigen->modes.width;
}

static bool seeks_top(const vmin_eigen *eigen, size_t j)
{
    return eigen->pencil->by_size && eigen->modes.values[j] > 0;
}

/* Drops what would couple the two blocks. */
static void separate(const vmin_eigen *eigen, double *a)
{
    const size_t k = eigen->request.count;
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < k; j++)
            if (seeks_top(eigen, i) != seeks_top(eigen, j)) a[i * k + j] = 0;
}

static void multiply_blocks(const vmin_eigen *eigen, const double *u, const double *v, double *out)
{
    vmin_block_products(&eigen->work, block_at(eigen, u), block_at(eigen, v), eigen->request.count,
                        out);
    separate(eigen, out);
}

/* out = factor a b, all k by k. */
static void multiply_small(size_t k, double factor, const double *a, const double *b, double *out)
{
    memset(out, 0, k * k * sizeof *out);
    for (size_t i = 0; i < k; i++) vmin_add_rows(k, k, k, b, a + i * k, out + i * k);
    for (size_t i = 0; i < k * k; i++) out[i] *= factor;
}

static vmin_error form_images(vmin_eigen *eigen, const double *x)
{
    const vmin_space *space = &eigen->work.space;
    const size_t k = eigen->request.count;
    vmin_pencil_weigh(eigen->pencil, k, x, eigen->images + k * space->size);
    const vmin_error error = vmin_pencil_multiply(eigen->pencil, k, x, eigen->images);
    for (size_t j = 0; j < k && !error; j++) {
        double *image = eigen->images + j * space->size;
        if (seeks_top(eigen, j)) vmin_scale(space, -1, image, image);
    }
    return error;
}

vmin_error vmin_frame_reserve(const vmin_eigen *eigen, vmin_eigen_frame *frame)
{
    const size_t k = eigen->request.count;
    frame->gram = vmin_allocate(eigen->problem.space.context, 4 * k, k * sizeof(double));
    if (!frame->gram) return VMIN_ERROR_MEMORY;
    frame->inverse = frame->gram + k * k;
    frame->weights = frame->gram + 2 * k * k;
    return VMIN_OK;
}

static bool invert_gram(size_t k, double *factor, vmin_eigen_frame *frame)
{
    memcpy(factor, frame->gram, k * k * sizeof *factor);
    if (vmin_dense_cholesky(k, factor) < k) return false;
    for (size_t j = 0; j < k; j++) {
        double *row = frame->inverse + j * k;
        for (size_t i = 0; i < k; i++) row[i] = i == j;
        vmin_dense_solve(k, factor, row);
    }
    return true;
}

/* The gradient is AX (2 G^-1) + BX (stiffness (G - I) - 2 G^-1 H G^-1). */
static void fill_frame(const vmin_eigen *eigen, double *energy, vmin_eigen_frame *frame)
{
    const size_t k = eigen->request.count;
    double *ratio = scratch(eigen, 1), square = 0;
    multiply_small(k, 1, frame->inverse, energy, ratio);
    multiply_small(k, -2, ratio, frame->inverse, energy);
    frame->quotient = 0;
    for (size_t i = 0; i < k; i++) {
        frame->quotient += ratio[i * (k + 1)];
        for (size_t j = 0; j < k; j++) {
            const double distortion = frame->gram[i * k + j] - (i == j);
            square += distortion * distortion;
            frame->weights[2 * i * k + j] = 2 * frame->inverse[i * k + j];
            frame->weights[(2 * i + 1) * k + j] = eigen->stiffness * distortion + energy[i * k + j];
        }
    }
    frame->distortion = sqrt(square);
}

vmin_error vmin_eigen_measure(vmin_eigen *eigen, const double *x, vmin_eigen_frame *frame)
{
    const size_t k = eigen->request.count;
    double *energy = scratch(eigen, 0);
    frame->quotient = frame->distortion = INFINITY;
    const vmin_error error = form_images(eigen, x);
    if (error) return error;
    multiply_blocks(eigen, x, eigen->images, energy);
    multiply_blocks(eigen, x, eigen->images + eigen->problem.space.size, frame->gram);
    vmin_dense_symmetrise(k, energy);
    vmin_dense_symmetrise(k, frame->gram);
    if (invert_gram(k, scratch(eigen, 1), frame)) fill_frame(eigen, energy, frame);
    return VMIN_OK;
}

double vmin_eigen_excess(const vmin_eigen *eigen)
{
    double excess = eigen->last.quotient;
    for (size_t j = 0; j < eigen->request.count; j++)
        excess -= vmin_pencil_key(eigen->pencil, eigen->modes.values[j]) + eigen->modes.blur;
    return excess < 0 ? 0 : excess;
}

static void combine_images(const vmin_eigen *eigen, const vmin_eigen_frame *frame, double *out)
{
    const size_t k = eigen->request.count;
    vmin_block_combine(&eigen->work, (vmin_columns){eigen->images, 2 * k}, frame->weights, k, false,
                       out);
}

vmin_error vmin_eigen_evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    vmin_eigen *eigen = (vmin_eigen *)problem;
    const vmin_eigen_frame *frame = &eigen->last;
    vmin_error error = vmin_eigen_survey(eigen);
    if (!error) error = vmin_eigen_measure(eigen, x, &eigen->last);
    if (error) return error;
    f->value = frame->quotient + eigen->stiffness / 4 * frame->distortion * frame->distortion;
    f->magnitude = eigen->stiffness;
    for (size_t j = 0; j < eigen->request.count; j++) f->magnitude += fabs(eigen->modes.values[j]);
    if (g && isfinite(f->value)) combine_images(eigen, frame, g);
    return VMIN_OK;
}

/* The modes that share the last wanted eigenvalue, if some of them lie beyond the block. */
static vmin_columns tied_modes(const vmin_eigen *eigen)
{
    const vmin_modes *modes = &eigen->modes;
    const bool beyond = modes->tied_to > eigen->request.count;
    return (vmin_columns){eigen->tied, beyond ? modes->tied_to - modes->tied_from : 0};
}

static vmin_error project_onto_ties(vmin_eigen *eigen, const double *x)
{
    const size_t k = eigen->request.count, count = tied_modes(eigen).count;
    const vmin_space *space = &eigen->work.space;
    if (count == 0) return VMIN_OK;
    vmin_error error =
        vmin_reserve(&(vmin_space){space->context, count * space->size}, &eigen->tied);
    if (!error) error = vmin_reserve(&(vmin_space){space->context, k * k}, &eigen->ties);
    if (error) return error;
    vmin_pencil_weigh(eigen->pencil, count,
                      eigen->modes.vectors + eigen->modes.tied_from * space->size, eigen->tied);
    double *along = scratch(eigen, 0);
    vmin_block_products(&eigen->work, tied_modes(eigen), block_at(eigen, x), count, along);
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < k; j++)
            eigen->ties[i * k + j] = vmin_row_product(count, along + i * count, along + j * count);
    separate(eigen, eigen->ties);
    return VMIN_OK;
}

vmin_error vmin_eigen_linearise(vmin_problem *problem, const double *x, bool *available)
{
    vmin_eigen *eigen = (vmin_eigen *)problem;
    const vmin_space *space = &problem->space;
    *available = true;
    vmin_error error = vmin_reserve(&(vmin_space){space->context, 3 * space->size}, &eigen->point);
    if (!error) error = vmin_eigen_measure(eigen, x, &eigen->linearised);
    if (error) return error;
    vmin_copy(space, x, eigen->point);
    vmin_copy(space, eigen->images + space->size, eigen->point + space->size);
    return project_onto_ties(eigen, x);
}

/* along = -G^-1 (dual' v): the weights of U that take away v's part along it. */
static void weigh_part(const vmin_eigen *eigen, const double *dual, const double *v, double *along)
{
    multiply_blocks(eigen, dual, v, scratch(eigen, 0));
    multiply_small(eigen->request.count, -1, scratch(eigen, 0), eigen->linearised.inverse, along);
}

/* The weights stay in scratch 2, for replace_part. */
static void remove_part(const vmin_eigen *eigen, const double *u, const double *dual, double *v)
{
    double *along = scratch(eigen, 2);
    weigh_part(eigen, dual, v, along);
    vmin_block_combine(&eigen->work, block_at(eigen, u), along, eigen->request.count, true, v);
}

/* Removes from `out` its own part along U, and puts `factor` times the input's in its place. */
static void replace_part(const vmin_eigen *eigen, const double *u, const double *dual,
                         double factor, double *out)
{
    const size_t k = eigen->request.count;
    double *along = scratch(eigen, 1);
    weigh_part(eigen, dual, out, along);
    for (size_t i = 0; i < k * k; i++) along[i] -= factor * scratch(eigen, 2)[i];
    vmin_block_combine(&eigen->work, block_at(eigen, u), along, k, true, out);
}

/* Trading a tied vector for another changes nothing, like a rotation within the block. */
static void stiffen_ties(const vmin_eigen *eigen, const double *h, double *out)
{
    const vmin_columns tied = tied_modes(eigen);
    const size_t k = eigen->request.count;
    double *along = scratch(eigen, 0), *weights = scratch(eigen, 1);
    if (tied.count == 0) return;
    vmin_block_products(&eigen->work, tied, block_at(eigen, h), tied.count, along);
    memset(weights, 0, k * tied.count * sizeof *weights);
    for (size_t j = 0; j < k; j++)
        vmin_add_rows(k, tied.count, tied.count, along, eigen->ties + j * k,
                      weights + j * tied.count);
    for (size_t i = 0; i < k * tied.count; i++) weights[i] *= 2 * eigen->stiffness;
    vmin_block_combine(&eigen->work, tied, weights, k, true, out);
}

/* The second derivative across the span of X. Within the span, where a rotation has none, every
 * direction gets the curvature that a stretch has at the answer. */
vmin_error vmin_eigen_hessian_product(vmin_problem *problem, const double *h, double *out)
{
    vmin_eigen *eigen = (vmin_eigen *)problem;
    const size_t size = problem->space.size;
    const double *x = eigen->point, *weighed = x + size;
    double *across = eigen->point + 2 * size;
    vmin_copy(&problem->space, h, across);
    remove_part(eigen, x, weighed, across);
    const vmin_error error = form_images(eigen, across);
    if (error) return error;
    combine_images(eigen, &eigen->linearised, out);
    stiffen_ties(eigen, across, out);
    replace_part(eigen, weighed, x, 2 * eigen->stiffness, out);
    return VMIN_OK;
}

static vmin_error precondition(void *data, const double *r, double *out)
{
    vmin_eigen *eigen = data;
    const vmin_problem *problem = &eigen->problem;
    vmin_pencil *pencil = eigen->pencil;
    const vmin_space *space = &eigen->work.space;
    const size_t size = problem->space.size;
    const double *x = eigen->point, *weighed = x + size;
    double *across = eigen->point + 2 * size;
    const bool own = pencil->operations->precondition != NULL;
    const double factor = own ? 0.5 : 0.5 / eigen->modes.spread;
    vmin_error error = VMIN_OK;
    vmin_scale(&problem->space, factor, r, across);
    remove_part(eigen, weighed, x, across);
    if (!own) vmin_copy(&problem->space, across, out);
    for (size_t at = 0; own && at < size && !error; at += space->size)
        error = pencil->operations->precondition(pencil, across + at, out + at);
    if (!error) replace_part(eigen, x, weighed, 0.5 / (factor * eigen->stiffness), out);
    return error;
}

static vmin_error multiply(void *data, const double *h, double *out)
{
    return vmin_eigen_hessian_product(data, h, out);
}

/* The residual must shrink by the preconditioned condition number, or a step across a narrow gap
 * could hide in it. Far from the answer f may curve down, and the step then follows that way. */
vmin_error vmin_eigen_solve(vmin_problem *problem, const double *x, const double *g, double *d,
                            vmin_cg_outcome *outcome)
{
    vmin_eigen *eigen = (vmin_eigen *)problem;
    const vmin_space *space = &problem->space;
    const vmin_modes *modes = &eigen->modes;
    const bool own = eigen->pencil->operations->precondition != NULL;
    const double width = own ? modes->spread : fmax(modes->spread, modes->reach);
    const double share = (modes->gap > 0 ? modes->gap : modes->spread) / width;
    const vmin_cg_goal goal = {.relative = fmax(1e-8, share / 10),
                               .most_iterations = 3 * eigen->work.space.size + 500};
    const vmin_error error =
        vmin_cg(space, (vmin_operator){multiply, eigen}, &(vmin_operator){precondition, eigen}, g,
                goal, &eigen->cg, d, outcome);
    if (error || !outcome->indefinite) return error;
    const double *falling = eigen->cg.direction, slope = vmin_dot(space, g, falling);
    const double room = vmin_largest(space, x) / vmin_largest(space, falling);
    const double length = fmin(fabs(slope / outcome->curvature), room);
    if (isfinite(length)) vmin_add(space, d, copysign(length, slope), falling, d);
    outcome->indefinite = false;
    return VMIN_OK;
}
