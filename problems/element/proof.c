/* The gradient's norm, and m and M on a ball, in interval arithmetic.
 *
 * What is bounded is the exact quadrature sum of the traced integrand on the exact cells, with the
 * boundary values as they were computed. */
#include "problems/element/enclosure.h"

#include "core/counts.h"
#include "core/feasible.h"
#include "core/linalg/rows.h"

#include <stdio.h>

/* Boxes are cut into at most so many parts, and a sweep over them runs at most so many
 * instructions, which is about a second's work. */
static const double MOST_PARTS = 4096, MOST_CUT_WORK = 2e8;

/* Cutting stops once m is this share of its estimate. */
static const double GOOD_SHARE = 0.5;

static double length_of(const vmin_space *space, const double *x)
{
    double length = 0;
    for (size_t first = 0; first < space->size; first += VMIN_STRIP)
        length =
            vmin_row_extend_length(length, vmin_fewer(space->size - first, VMIN_STRIP), x + first);
    return length;
}

/* For any z, |g| <= |T z| + |g - T z| in the norm of T^-1, and the first of these is the norm of z.
 * The computed T z is off by less than room |T| |z|. This overwrites g and z. */
static vmin_error bound_dual_norm(vmin_problem *problem, double *g, double *z, double *image,
                                  double *bound)
{
    const vmin_space *space = &problem->space;
    const vmin_inequalities *inequalities = &vmin_terms_of(problem)->proven;
    problem->operations->fix(problem, true, g);
    problem->operations->fix(problem, true, z);
    const vmin_error error = problem->operations->metric->product(problem, z, image);
    if (error) return error;
    vmin_add(space, g, -1, image, g);
    const double z_length = length_of(space, z), size = (double)space->size;
    const double slip = inequalities->room * inequalities->greatest * z_length + size * DBL_MIN;
    const double square = fabs(vmin_dot(space, z, image)) + size * DBL_MIN +
                          z_length * (slip + size * DBL_EPSILON * length_of(space, image));
    *bound = sqrt(square) + (length_of(space, g) + slip) / sqrt(inequalities->least);
    return VMIN_OK;
}

/* Sums the gradient's midpoints into g, and bounds their error. */
static vmin_error enclose_gradient(const vmin_terms *terms, const double *x, double *g,
                                   double *bound, char *obstacle)
{
    double roundings = 0;
    vmin_error error = VMIN_OK;
    obstacle[0] = '\0';
    /* Each term's additions round what the others have put at the same node. */
    for (size_t n = 0; n < terms->count; n++) roundings += terms->samplers[n].roundings;
    for (size_t n = 0; !error && !obstacle[0] && n < terms->count; n++) {
        const vmin_sampler *sampler = &terms->samplers[n];
        vmin_enclosed whole = {0};
        error = vmin_enclose_ball(terms, sampler, (vmin_cut_ball){x, 0, 0}, g, &whole, obstacle);
        *bound += vmin_gradient_error_bound(sampler, &terms->proven, whole.sizes, whole.errors,
                                            roundings);
    }
    return error;
}

static vmin_error prove_gradient(vmin_problem *problem, const double *x, const double *solved,
                                 double *bound, char *obstacle)
{
    vmin_terms *terms = vmin_terms_of(problem);
    const size_t size = problem->space.size;
    double norm = NAN, missed = 0, *g = vmin_allocate(problem->space.context, size, 3 * sizeof *g);
    if (!g) return VMIN_ERROR_MEMORY;
    vmin_copy(&problem->space, solved, g + size);
    vmin_error error = vmin_terms_bound(terms);
    if (!error) error = enclose_gradient(terms, x, g, &missed, obstacle);
    vmin_drop_resisted(problem, x, g);
    if (!error && !obstacle[0]) error = bound_dual_norm(problem, g, g + size, g + 2 * size, &norm);
    vmin_free(g);
    *bound = NAN;
    if (error || obstacle[0]) return error;

    /* The last factor covers the relative rounding of all the sums of positive terms. */
    double summed = (double)size;
    for (size_t n = 0; n < terms->count; n++)
        summed += (double)vmin_sampler_points(&terms->samplers[n]);
    norm = (norm + missed) * (1 + VMIN_ROOM + VMIN_LIBM_ULPS * summed * DBL_EPSILON);
    if (isfinite(norm))
        *bound = norm;
    else
        snprintf(obstacle, VMIN_NOTE_SIZE, "the bound on the gradient overflows");
    return VMIN_OK;
}

/* *work is that of the costliest sweep with no cuts. */
static vmin_error bound_curvature(const vmin_terms *terms, vmin_cut_ball around,
                                  vmin_curvature *found, double *work)
{
    vmin_term_survey survey;
    vmin_survey_init(&survey);
    *found = (vmin_curvature){.m = -INFINITY, .M = INFINITY};
    for (size_t n = 0; n < terms->count; n++) {
        vmin_enclosed whole = {0};
        const vmin_error error =
            vmin_enclose_ball(terms, &terms->samplers[n], around, NULL, &whole, found->obstacle);
        *work = fmax(*work, whole.work);
        if (error || found->obstacle[0]) return error;
        vmin_survey_include(&survey, &terms->samplers[n], &whole.extremes);
    }
    vmin_survey_conclude(&survey, &terms->proven, found);
    /* Outward rounding leaves a few times DBL_MIN of an exact zero. */
    if (!(found->m > 0 && isfinite(found->M)))
        snprintf(found->obstacle, VMIN_NOTE_SIZE,
                 "the integrand is not convex enough at every point of the ball, which gives only "
                 "m >= %.3g",
                 fabs(found->m) < DBL_MIN / DBL_EPSILON ? 0 : found->m);
    return VMIN_OK;
}

/* No cutting does better than the pointwise bound at the centre, which the estimate has left. */
static double goal_for(const vmin_terms *terms, double estimate)
{
    vmin_term_survey survey;
    vmin_curvature at_centre;
    vmin_survey_init(&survey);
    for (size_t n = 0; n < terms->count; n++)
        vmin_survey_include(&survey, &terms->samplers[n], &terms->samplers[n].at_point);
    vmin_survey_conclude(&survey, &terms->proven, &at_centre);
    return GOOD_SHARE * fmin(estimate, at_centre.m);
}

static bool can_cut(const vmin_terms *terms, int halvings, double work)
{
    double parts = 1;
    for (size_t n = 0; n < terms->count; n++) {
        if (vmin_enclosure_obstacle(&terms->samplers[n])) return false;
        parts = fmax(parts, vmin_count_parts(terms->samplers[n].integrand, halvings));
    }
    return parts > 1 && parts <= MOST_PARTS && parts * work <= MOST_CUT_WORK;
}

static vmin_error prove_curvature(vmin_problem *problem, const double *x, double radius,
                                  vmin_curvature *found)
{
    vmin_terms *terms = vmin_terms_of(problem);
    vmin_error error = vmin_terms_bound(terms);
    if (error) return error;
    const double goal = goal_for(terms, found->m);
    double work = 0;
    vmin_cut_ball around = {x, radius, 0};
    do error = bound_curvature(terms, around, found, &work);
    while (!error && goal > 0 && found->m < goal && can_cut(terms, ++around.halvings, work));
    if (error || found->obstacle[0]) return error;
    error = vmin_audit_ball(terms, x, radius, true);
    if (!problem->compiled)
        snprintf(found->obstacle, VMIN_NOTE_SIZE,
                 "the integrand differs from its trace at a point that the ball reaches");
    return error;
}

const vmin_proof_operations vmin_integral_proof = {.gradient = prove_gradient,
                                                   .curvature = prove_curvature};
