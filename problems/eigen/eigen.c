/* An eigenproblem's life: its survey of the spectrum, its starts, and its test of the answer. */
#include "problems/eigen/parts.h"

#include <math.h>
#include <stdio.h>

enum { MOST_ITERATIONS = 100000, SMOOTHING_STEPS = 2 };

/* The angle to the answer within which the quotient is safely convex. */
static const double NEAR = 0.05;

/* Beside the eigenvalues, whose rounding would otherwise stretch the vectors. */
static const double LEAST_STIFFNESS = 1e-5;

static void destroy(vmin_problem *problem)
{
    vmin_eigen *eigen = (vmin_eigen *)problem;
    void *const blocks[] = {eigen->images, eigen->small, eigen->last.gram, eigen->linearised.gram,
                            eigen->point,  eigen->tied,  eigen->ties,      eigen->pairs};
    for (size_t k = 0; k < sizeof blocks / sizeof *blocks; k++) vmin_free(blocks[k]);
    vmin_block_work_release(&eigen->work);
    vmin_cg_release(&eigen->cg);
    vmin_modes_release(&eigen->modes);
    eigen->pencil->operations->destroy(eigen->pencil);
    vmin_free(eigen);
}

static vmin_modes_goal goal_of(const vmin_eigen *eigen, double tolerance, size_t most_iterations)
{
    return (vmin_modes_goal){eigen->request.count, tolerance, most_iterations};
}

static vmin_error make_room(vmin_eigen *eigen)
{
    const vmin_space *space = &eigen->problem.space;
    const size_t k = eigen->request.count, width = eigen->modes.width;
    vmin_error error = vmin_reserve(&(vmin_space){space->context, 2 * space->size}, &eigen->images);
    if (!error) error = vmin_reserve(&(vmin_space){space->context, 3 * k * width}, &eigen->small);
    if (!error) error = vmin_frame_reserve(eigen, &eigen->last);
    if (!error) error = vmin_frame_reserve(eigen, &eigen->linearised);
    if (error) return error;
    return vmin_block_work_reserve(&eigen->work, &eigen->pencil->source->space, width, k);
}

static vmin_error require_rank(const vmin_eigen *eigen)
{
    const vmin_modes *modes = &eigen->modes;
    size_t rank = 0;
    while (rank < eigen->request.count && fabs(modes->values[rank]) > modes->blur) rank++;
    if (rank == eigen->request.count || !modes->converged) return VMIN_OK;
    return vmin_fail(eigen->problem.space.context, VMIN_ERROR_INPUT,
                     "`count` is %zu, but the kernel has only %zu eigenvalue%s that rounding lets "
                     "be told from infinity",
                     eigen->request.count, rank, rank == 1 ? "" : "s");
}

vmin_error vmin_eigen_survey(vmin_eigen *eigen)
{
    if (eigen->surveyed) return VMIN_OK;
    vmin_pencil *pencil = eigen->pencil;
    vmin_modes *modes = &eigen->modes;
    const double tolerance = fmin(eigen->request.tolerance, 1e-4);
    vmin_error error = pencil->operations->prepare(pencil);
    if (!error) error = vmin_find_modes(pencil, goal_of(eigen, tolerance, MOST_ITERATIONS), modes);
    if (!error && pencil->by_size) error = require_rank(eigen);
    if (!error) error = make_room(eigen);
    if (error) return error;
    const double size = fmax(fabs(modes->values[0]), fabs(modes->values[eigen->request.count - 1]));
    eigen->stiffness = fmax(modes->gap > 0 ? modes->gap : modes->spread, LEAST_STIFFNESS * size);
    eigen->problem.compiled = pencil->source->compiled;
    eigen->problem.derivatives = pencil->source->derivatives;
    eigen->surveyed = true;
    if (modes->tied_to > eigen->request.count)
        vmin_note(eigen->problem.space.context,
                  "the next eigenvalue equals the last of those asked for, so the eigenvectors "
                  "for it are one choice among many");
    return VMIN_OK;
}

/* A random start is made orthonormal. On a grid it is smoothed too, or the first steps in h1 would
 * remove nearly all of it. */
static vmin_error start(vmin_problem *problem, double *x)
{
    vmin_eigen *eigen = (vmin_eigen *)problem;
    vmin_error error = vmin_eigen_survey(eigen);
    if (error) return error;
    if (eigen->request.start == VMIN_EIGEN_SURVEYED) {
        vmin_copy(&problem->space, eigen->modes.vectors, x);
        return VMIN_OK;
    }
    const bool near = eigen->request.start == VMIN_EIGEN_NEAR;
    const size_t smoothing = eigen->pencil->operations->mass ? SMOOTHING_STEPS : 0;
    vmin_modes rough = {0};
    error = vmin_iterate_from_random(
        eigen->pencil, near ? goal_of(eigen, NEAR, MOST_ITERATIONS) : goal_of(eigen, 0, smoothing),
        near ? eigen->modes.width : eigen->request.count, eigen->modes.shift, &rough);
    if (!error) vmin_copy(&problem->space, rough.vectors, x);
    if (!error && near)
        vmin_note(problem->space.context,
                  "the Rayleigh quotient is convex only near its minimum, so the run starts from "
                  "%zu steps of LOBPCG",
                  rough.iterations);
    vmin_modes_release(&rough);
    return error;
}

/* Every invariant subspace is stationary, and beside a large M the curvature at the wrong one can
 * pass for rounding. The quotient itself tells them apart. */
static vmin_error audit(vmin_problem *problem, const double *x, bool *changed)
{
    vmin_eigen *eigen = (vmin_eigen *)problem;
    const vmin_modes *modes = &eigen->modes;
    const vmin_error error = vmin_eigen_measure(eigen, x, &eigen->last);
    const double excess = vmin_eigen_excess(eigen);
    const double allowed = 10 * (double)eigen->request.count * eigen->request.tolerance;
    *changed = false;
    problem->doubt[0] = '\0';
    if (!modes->converged)
        snprintf(problem->doubt, sizeof problem->doubt,
                 "the search for the next eigenvalue did not settle in %zu steps, so a lower one "
                 "may have been missed. Try a larger `count`",
                 modes->iterations);
    else if (!(excess <= fmin(modes->gap / 2, allowed * modes->spread) + modes->blur))
        snprintf(problem->doubt, sizeof problem->doubt,
                 "the block is stationary, but its eigenvalues add up to %.3g more than the lowest "
                 "do, so it has missed one. The method `auto` finds them",
                 excess);
    else if (eigen->request.doubt)
        snprintf(problem->doubt, sizeof problem->doubt, "%s", eigen->request.doubt);
    return error;
}

static bool best_so_far(const vmin_problem *problem, double *x)
{
    const vmin_eigen *eigen = (const vmin_eigen *)problem;
    if (!eigen->modes.is_usable || eigen->request.start != VMIN_EIGEN_SURVEYED) return false;
    vmin_copy(&problem->space, eigen->modes.vectors, x);
    return true;
}

static void fix(const vmin_problem *problem, bool is_direction, double *x)
{
    const vmin_eigen *eigen = (const vmin_eigen *)problem;
    (void)is_direction;
    vmin_pencil_fix(eigen->pencil, eigen->request.count, x);
}

static const vmin_operations OPERATIONS = {.destroy = destroy,
                                           .start = start,
                                           .evaluate = vmin_eigen_evaluate,
                                           .linearise = vmin_eigen_linearise,
                                           .hessian_product = vmin_eigen_hessian_product,
                                           .solve = vmin_eigen_solve,
                                           .fix = fix,
                                           .curvature = vmin_eigen_curvature,
                                           .gradient_error = vmin_eigen_gradient_error,
                                           .audit = audit,
                                           .best_so_far = best_so_far};

vmin_error vmin_eigen_create(vmin_pencil *pencil, vmin_eigen_request request,
                             vmin_problem **problem)
{
    const vmin_problem *source = pencil->source;
    vmin_eigen *eigen = vmin_allocate(source->space.context, 1, sizeof *eigen);
    *problem = eigen ? &eigen->problem : NULL;
    if (!eigen) {
        pencil->operations->destroy(pencil);
        return VMIN_ERROR_MEMORY;
    }
    eigen->metric = pencil->operations->mass ? VMIN_METRIC_H1
                    : pencil->by_size        ? VMIN_METRIC_L2
                                             : VMIN_METRIC_EUCLIDEAN;
    eigen->operations = OPERATIONS;
    if (eigen->metric != VMIN_METRIC_EUCLIDEAN) eigen->operations.metric = &vmin_eigen_metric;
    eigen->problem =
        (vmin_problem){.operations = &eigen->operations,
                       .space = {source->space.context, request.count * source->space.size},
                       .unknowns = request.count * source->unknowns,
                       .default_metric = eigen->metric,
                       .has_value = true,
                       .is_field = true};
    eigen->pencil = pencil;
    eigen->request = request;
    return VMIN_OK;
}

const vmin_pencil *vmin_eigen_pencil(const vmin_problem *problem)
{
    return ((const vmin_eigen *)problem)->pencil;
}
