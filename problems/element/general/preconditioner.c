/* A preconditioner for the Hessian on a mesh. Where that is not definite, it is shifted by as
 * little of the metric as will do. */
#include "problems/element/general/general.h"

#include "core/linalg/rows.h"

/* The shifts, as shares of the integrand's greatest curvature. The last always suffices, unless a
 * term on a side is to blame. */
static const double SHIFTS[] = {1e-4, 3e-3, 0.05, 0.4, 3};
enum { SHIFT_COUNT = sizeof SHIFTS / sizeof *SHIFTS };

void vmin_general_hold(vmin_problem *problem, const bool *held)
{
    vmin_general *general = (vmin_general *)problem;
    if (held || general->held) general->is_preconditioned = false;
    general->held = held;
}

static vmin_error find_left_out(vmin_general *general, const bool **left_out)
{
    const vmin_space *space = &general->problem.space;
    *left_out = general->fixed;
    if (!general->held) return VMIN_OK;
    if (!general->left_out)
        general->left_out = vmin_allocate(space->context, space->size, sizeof(bool));
    if (!general->left_out) return VMIN_ERROR_MEMORY;
    for (size_t i = 0; i < space->size; i++)
        general->left_out[i] = general->fixed[i] || general->held[i];
    *left_out = general->left_out;
    return VMIN_OK;
}

typedef struct {
    const double *x, *r;
    const bool *left_out;
    double *z, *image;
} trial;

/* Tries a matrix's own cycle on r. Were the matrix definite, z = B r would have
 * 0 < z . A z <= z . r; smoothing on one that is not can grow without limit. */
static vmin_error try_system(vmin_general *general, vmin_block_system *system, const trial *job)
{
    const vmin_space *space = &general->problem.space;
    bool definite = false;
    vmin_error error = vmin_block_system_update(general, system, job->left_out, &definite);
    if (!error && definite) error = vmin_hierarchy_cycle(system->hierarchy, job->r, job->z);
    if (error || !definite) return error;
    vmin_blocks_product(space->context, &system->matrix, job->left_out, job->z, job->image);
    const double energy = vmin_dot(space, job->z, job->image);
    if (energy >= 0 && energy <= 2 * vmin_dot(space, job->r, job->z) && isfinite(energy))
        general->cycle = system->hierarchy;
    return VMIN_OK;
}

/* The diagonal of a box around the nodes. */
static double diameter(const vmin_general *general)
{
    double low[VMIN_AXES] = {0}, high[VMIN_AXES] = {0};
    vmin_nodes_bound(general->nodes, low, high);
    return hypot(high[0] - low[0], hypot(high[1] - low[1], high[2] - low[2]));
}

/* With no curvature to give a scale: one for which the step from r is about as large as x, or 1. */
static double invented_slope(const vmin_general *general, const trial *job, double length,
                             double span)
{
    const vmin_space *space = &general->problem.space;
    const double size = vmin_largest(space, job->x);
    double force;
    vmin_row_sum(space->size, job->r, &force);
    const double slope =
        force / pow(length, general->nodes->grid.dimension) * span * span / (size > 0 ? size : 1);
    return slope > 0 && isfinite(slope) ? slope : 1;
}

/* Multiples of the two forms whose sum is above the Hessian and above its negative. */
static vmin_error find_scales(vmin_general *general, const trial *job, double scales[VMIN_FORMS])
{
    vmin_term_survey survey;
    vmin_survey_init(&survey);
    vmin_error error = vmin_terms_prepare(&general->terms);
    for (size_t n = 0; !error && n < general->terms.count; n++) {
        vmin_extremes extremes;
        error = vmin_find_extremes(&general->terms.samplers[n], job->x, &extremes);
        vmin_survey_include(&survey, &general->terms.samplers[n], &extremes);
    }
    const double *found = survey.inside.values, length = diameter(general);
    const double span = pow(length, general->terms.family->definition.order);
    const double size = fmax(-found[VMIN_LEAST_SIZE], found[VMIN_MOST_SIZE]);
    double slope = fmax(-found[VMIN_LEAST_SLOPE], found[VMIN_MOST_SLOPE]);
    if (slope == 0) slope = found[VMIN_MOST_CROSS] * span;
    if (slope == 0 && size == 0) slope = invented_slope(general, job, length, span);
    scales[VMIN_SLOPE_FORM] = slope;
    scales[VMIN_SIZE_FORM] =
        size + (slope > 0 ? slope / (span * span) + pow(found[VMIN_MOST_CROSS], 2) / slope : 0);
    return error;
}

/* A singular Hessian needs only the size form, and the other would stiffen a slender body. */
static vmin_error try_shifts(vmin_general *general, const trial *job)
{
    double scales[VMIN_FORMS];
    vmin_error error = find_scales(general, job, scales);
    if (!error && general->motions.count > 0) {
        error = vmin_general_shift(general, (double[]){0, SHIFTS[0] * scales[VMIN_SIZE_FORM]});
        if (!error) error = try_system(general, &general->shifted, job);
    }
    for (int n = general->last_shift - (general->last_shift > 0);
         !error && !general->cycle && n < SHIFT_COUNT; n++) {
        general->last_shift = n;
        error = vmin_general_shift(general, (double[]){SHIFTS[n] * scales[VMIN_SLOPE_FORM],
                                                       SHIFTS[n] * scales[VMIN_SIZE_FORM]});
        if (!error) error = try_system(general, &general->shifted, job);
    }
    return error;
}

/* Positive if three nodes are not in line; or in a plane, if the first two are apart. */
static double span_of(const vmin_nodes *nodes, const size_t corners[3])
{
    const size_t dimension = (size_t)nodes->grid.dimension;
    double aa = 0, ab = 0, bb = 0;
    for (size_t axis = 0; axis < dimension; axis++) {
        const double *x = nodes->points + axis, origin = x[corners[0] * dimension];
        const double a = x[corners[1] * dimension] - origin, b = x[corners[2] * dimension] - origin;
        aa += a * a, ab += a * b, bb += b * b;
    }
    return dimension == 2 ? aa : aa * bb * (1 - 1e-6) - ab * ab;
}

/* Whether every component is fixed at the same nodes, which do not lie on an axis. */
static bool is_clamped(const vmin_general *general)
{
    size_t corners[3] = {0}, found = 0;
    for (size_t node = 0; general->support_count == 1 && node < general->nodes->count; node++) {
        if (!general->supports[0].fixed[node]) continue;
        corners[found < 2 ? found : 2] = node;
        if (++found >= general->width && span_of(general->nodes, corners) > 0) return true;
    }
    return false;
}

static bool may_move(const vmin_general *general)
{
    for (size_t n = 0; n < general->support_count; n++)
        if (general->supports[n].floats) return true;
    return vmin_can_turn(general) && !is_clamped(general);
}

static vmin_error choose(vmin_general *general, trial *job)
{
    general->cycle = NULL;
    general->motions.count = 0;
    vmin_error error = vmin_general_find_supports(general);
    if (!error) error = find_left_out(general, &job->left_out);
    if (!error) error = vmin_reserve(&general->problem.space, &job->image);
    if (!error && may_move(general)) error = vmin_find_motions(general, job->x, job->left_out);
    if (!error && general->motions.count == 0) error = try_system(general, &general->hessian, job);
    if (!error && !general->cycle) error = try_shifts(general, job);
    general->is_preconditioned = !error;
    vmin_free(job->image);
    return error;
}

vmin_error vmin_general_precondition(vmin_problem *problem, const double *x, const double *r,
                                     double *out)
{
    vmin_general *general = (vmin_general *)problem;
    if (!general->is_preconditioned) {
        trial job = {.x = x, .r = r};
        job.z = out;
        const vmin_error error = choose(general, &job);
        if (error || (general->cycle && general->motions.count == 0)) return error;
    }
    if (!general->cycle) return vmin_general_metric.cycle(problem, r, out);
    return general->motions.count > 0 ? vmin_cycle_around_motions(general, r, out)
                                      : vmin_hierarchy_cycle(general->cycle, r, out);
}
