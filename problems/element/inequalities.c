#include "problems/element/inequalities.h"

#include <float.h>
#include <math.h>

static const double PI = 3.14159265358979323846;

static int fixed_sides(const vmin_grid *grid, int axis)
{
    return grid->lattice.fixed[axis][0] + grid->lattice.fixed[axis][1];
}

/* Whether no free node lies on a side of any axis but this one. */
static bool others_are_fixed(const vmin_grid *grid, int axis)
{
    for (int other = 0; other < grid->dimension; other++)
        if (other != axis && fixed_sides(grid, other) < 2) return false;
    return true;
}

/* D is a sum over lines of nodes, in which each edge has at least the weight of one simplex. An
 * axis with one fixed side acts as if it were mirrored in the other. */
static void add_axis(const vmin_grid *grid, int axis, vmin_constants *found)
{
    const double volume = vmin_grid_simplex_volume(grid), simplices = vmin_grid_simplices(grid);
    const double width = grid->width[axis], cells = (double)grid->cells[axis];
    const double inner_weight = simplices * volume / (width * width);
    const double weight = others_are_fixed(grid, axis) ? inner_weight : inner_weight / simplices;
    found->most_slope += 4 * inner_weight;
    found->inverse += 2 * volume / (width * width * found->element_size);
    /* A value is at most the mean over its line, plus the differences along it. */
    found->free_resistance =
        fmin(found->free_resistance, 1 / (found->least_size * (cells + 1)) + cells / weight);
    if (fixed_sides(grid, axis) == 0) return;

    const bool both = fixed_sides(grid, axis) == 2;
    const double wave = PI / (width * cells * (both ? 1 : 2));
    const double sine = sin(PI / 2 / (both ? cells : 2 * cells + 1));
    found->poincare += wave * wave;
    found->least_slope += 4 * weight * sine * sine;
    found->resistance = fmin(found->resistance, cells / (both ? 4 : 1) / weight);
}

static vmin_constants find_constants(const vmin_grid *grid)
{
    const int vertices = grid->dimension + 1, simplices = vmin_grid_simplices(grid);
    const double volume = vmin_grid_simplex_volume(grid);
    vmin_constants found = {.is_anchored = vmin_grid_has_fixed_side(grid),
                            .floats = !vmin_grid_has_fixed_side(grid),
                            .lightest = volume,
                            .spread = 1,
                            .element_size = volume / (vertices * (vertices + 1)),
                            .most_size = simplices * volume,
                            .resistance = INFINITY,
                            .free_resistance = INFINITY};
    found.least_size = found.element_size * (others_are_fixed(grid, -1) ? vertices * simplices : 1);
    for (int axis = 0; axis < grid->dimension; axis++) add_axis(grid, axis, &found);
    found.least_slope = fmax(found.least_slope, found.poincare * found.least_size);
    return found;
}

static void add_corner(vmin_inequalities *found, double slope, double size)
{
    found->corners[found->corner_count].slope = slope;
    found->corners[found->corner_count++].size = size;
    found->most_slope = fmax(found->most_slope, slope * (1 + VMIN_ROOM));
    found->most_size = fmax(found->most_size, size * (1 + VMIN_ROOM));
}

/* A rectangle, with the corner cut off that Poincare's inequality rules out. */
static void bound_euclidean(const vmin_constants *known, vmin_inequalities *found)
{
    const double slope_needed = known->poincare * known->most_size;
    const bool is_cut = slope_needed > known->least_slope;
    add_corner(found, known->least_slope, known->least_size);
    add_corner(found, known->least_slope,
               is_cut ? known->least_slope / known->poincare : known->most_size);
    if (is_cut) add_corner(found, slope_needed, known->most_size);
    add_corner(found, known->most_slope, known->most_size);
    add_corner(found, known->most_slope, known->least_size);
    found->least = found->greatest = 1;
    found->u_reach = known->spread;
}

static void bound_h1(const vmin_constants *known, vmin_inequalities *found)
{
    add_corner(found, 1, 0);
    found->greatest = known->most_slope + 2 * known->most_size;
    found->least = INFINITY;
    if (known->is_anchored) {
        add_corner(found, 1, 1 / known->poincare);
        found->least = known->least_slope;
    }
    if (!known->floats) return;
    add_corner(found, 0, 1);
    found->least = fmin(found->least, known->least_size);
    if (!known->is_anchored) found->u_reach = sqrt(known->free_resistance);
}

/* In the other metrics, one part that floats spoils what holds for the rest. */
static vmin_constants for_the_whole(vmin_constants known)
{
    if (!known.floats) return known;
    known.poincare = known.least_slope = 0;
    known.resistance = INFINITY;
    return known;
}

vmin_inequalities vmin_inequalities_from(const vmin_constants *known, vmin_metric metric)
{
    const vmin_constants whole = for_the_whole(*known);
    vmin_inequalities found = {.u_reach = INFINITY, .room = VMIN_ROOM};
    if (metric == VMIN_METRIC_H1) {
        bound_h1(known, &found);
    } else if (metric == VMIN_METRIC_L2) {
        add_corner(&found, whole.poincare, 1);
        add_corner(&found, whole.inverse, 1);
        found.least = whole.least_size;
        found.greatest = whole.most_size;
    } else {
        bound_euclidean(&whole, &found);
    }
    const double square =
        fmin(whole.resistance * found.most_slope, found.most_size / whole.element_size);
    found.u_reach = fmin(found.u_reach, sqrt(square)) * (1 + VMIN_ROOM);
    found.du_reach = sqrt(found.most_slope / whole.lightest) * (1 + VMIN_ROOM);
    found.least *= 1 - VMIN_ROOM;
    found.greatest *= 1 + VMIN_ROOM;
    return found;
}

vmin_inequalities vmin_find_inequalities(const vmin_grid *grid, vmin_metric metric)
{
    const vmin_constants known = find_constants(grid);
    return vmin_inequalities_from(&known, metric);
}

/* The least of (slope - cross t) D + (size - cross / t) V over the polygon. For any t > 0 it is
 * below the quadratic form, since 2 |v| |dv| <= t |dv|^2 + v^2 / t. */
static double least_with(const vmin_inequalities *inequalities, double slope, double size,
                         double cross, double t)
{
    double least = INFINITY;
    for (int n = 0; n < inequalities->corner_count; n++) {
        const double d = inequalities->corners[n].slope, v = inequalities->corners[n].size;
        const double loss = cross * t * d + cross / t * v;
        const double value = slope * d + size * v - loss -
                             VMIN_ROOM * (fabs(slope) * d + fabs(size) * v + loss) - DBL_MIN;
        least = isnan(value) ? -INFINITY : fmin(least, value);
    }
    return least;
}

/* The bound is concave in log t, so a ternary search finds the best. */
static double least_form(const vmin_inequalities *inequalities, double slope, double size,
                         double cross)
{
    enum { SEARCH_STEPS = 40 };
    const double natural = sqrt(inequalities->most_size / inequalities->most_slope);
    double low = -30, high = 30;
    for (int step = 0; cross > 0 && step < SEARCH_STEPS; step++) {
        const double left = (2 * low + high) / 3, right = (low + 2 * high) / 3;
        if (least_with(inequalities, slope, size, cross, natural * exp(left)) <
            least_with(inequalities, slope, size, cross, natural * exp(right)))
            low = left;
        else
            high = right;
    }
    return least_with(inequalities, slope, size, cross, natural * exp((low + high) / 2));
}

void vmin_curvature_from(const vmin_inequalities *inequalities,
                         const double extremes[VMIN_EXTREMES], vmin_curvature *found)
{
    const double cross = extremes[VMIN_MOST_CROSS];
    found->m =
        least_form(inequalities, extremes[VMIN_LEAST_SLOPE], extremes[VMIN_LEAST_SIZE], cross);
    found->M =
        -least_form(inequalities, -extremes[VMIN_MOST_SLOPE], -extremes[VMIN_MOST_SIZE], cross);
    found->obstacle[0] = '\0';
    found->grounds = NULL;
}

void vmin_curvature_add_sides(const vmin_inequalities *inequalities,
                              const double extremes[VMIN_EXTREMES], vmin_curvature *found)
{
    const double trace = inequalities->trace * (1 + VMIN_ROOM);
    if (extremes[VMIN_LEAST_SIZE] < 0)
        found->m += trace * extremes[VMIN_LEAST_SIZE] - VMIN_ROOM * fabs(found->m);
    if (extremes[VMIN_MOST_SIZE] > 0)
        found->M += trace * extremes[VMIN_MOST_SIZE] + VMIN_ROOM * fabs(found->M);
}
