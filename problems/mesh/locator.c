/* A tree of bounds over runs of cells. Cells that are near in memory are near in space, so it needs
 * no sorting, and it is as deep where cells are tiny as where they are large.
 *
 * Boxes around thin cells that lie askew are mostly empty, and overlap. There a run is also bounded
 * by planes parallel to the facets of its middle cell. */
#include "core/counts.h"
#include "problems/mesh/cell_map.h"
#include "problems/mesh/parts.h"

#include <float.h>
#include <math.h>

enum { FAN = 8, MOST_LEVELS = 12, MOST_WASTE = 16 };

typedef struct {
    double low[VMIN_AXES], high[VMIN_AXES];
} box;

typedef struct {
    box upright, askew;
    bool is_askew;
    double normals[VMIN_AXES][VMIN_AXES]; /* of unit length: the axes of `askew` */
} bound;

struct vmin_locator {
    vmin_mesh *mesh;
    bool curved;
    double slack; /* how far outside a point may be */
    int levels;
    size_t first[MOST_LEVELS + 1]; /* each level's place in `bounds`, from the leaves up */
    bound *bounds;
};

static const box EMPTY = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static void include(box *b, const double *x)
{
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        b->low[axis] = x[axis] < b->low[axis] ? x[axis] : b->low[axis];
        b->high[axis] = x[axis] > b->high[axis] ? x[axis] : b->high[axis];
    }
}

static bool holds(const box *b, const double *x, double slack)
{
    for (int axis = 0; axis < VMIN_AXES; axis++)
        if (!(x[axis] >= b->low[axis] - slack && x[axis] <= b->high[axis] + slack)) return false;
    return true;
}

static const double *turned(const bound *b, const double *x, double y[VMIN_AXES])
{
    for (int k = 0; k < VMIN_AXES; k++) y[k] = vmin_dot3(b->normals[k], x);
    return y;
}

/* In the axes of `frame`, if there is one. */
static void include_cell(box *b, const vmin_cell_map *map, const bound *frame)
{
    double hull[VMIN_MOST_HULL_POINTS][VMIN_AXES], y[VMIN_AXES];
    const int count = vmin_cell_hull(map, hull);
    for (int k = 0; k < count; k++) include(b, frame ? turned(frame, hull[k], y) : hull[k]);
}

static box box_of_cells(const vmin_locator *locator, size_t first, size_t end, const bound *frame)
{
    box b = EMPTY;
    for (size_t cell = first; cell < end; cell++) {
        vmin_cell_map map;
        vmin_map_cell(locator->mesh, cell, locator->curved, &map);
        include_cell(&b, &map, frame);
    }
    return b;
}

/* Takes the normals of all of a cell's facets but the smallest. True if its box is much thicker
 * along one of them than the cell is. */
static bool choose_normals(const vmin_mesh *mesh, size_t cell, bound *b)
{
    vmin_cell_map map;
    vmin_preimage at;
    box own = EMPTY;
    vmin_map_cell(mesh, cell, false, &map);
    if (!vmin_cell_preimage(&map, map.vertices[0], &at)) return false;
    include_cell(&own, &map, NULL);
    int smallest = 0;
    for (int k = 1; k <= mesh->dimension; k++)
        if (vmin_dot3(at.slopes[k], at.slopes[k]) <
            vmin_dot3(at.slopes[smallest], at.slopes[smallest]))
            smallest = k;
    bool is_wasteful = false;
    for (int k = 0; k < mesh->dimension; k++) {
        const double *slope = at.slopes[k + (k >= smallest)],
                     length = sqrt(vmin_dot3(slope, slope));
        double waste = 0;
        for (int axis = 0; axis < VMIN_AXES; axis++) {
            b->normals[k][axis] = slope[axis] / length;
            waste += fabs(slope[axis]) * (own.high[axis] - own.low[axis]);
        }
        is_wasteful |= waste > MOST_WASTE;
    }
    return is_wasteful;
}

/* One past the last cell or lower bound within a bound. The first is index * FAN. */
static size_t end_of_children(const vmin_locator *locator, int level, size_t index)
{
    return vmin_fewer((index + 1) * FAN, level == 0
                                             ? locator->mesh->cell_count
                                             : locator->first[level] - locator->first[level - 1]);
}

static void bound_run(const vmin_locator *locator, int level, size_t index, size_t length)
{
    const size_t first = index * length;
    const size_t end = first + vmin_fewer(length, locator->mesh->cell_count - first);
    bound *b = locator->bounds + locator->first[level] + index;
    b->upright = level == 0 ? box_of_cells(locator, first, end, NULL) : EMPTY;
    for (size_t k = index * FAN; level > 0 && k < end_of_children(locator, level, index); k++) {
        const box *part = &locator->bounds[locator->first[level - 1] + k].upright;
        include(&b->upright, part->low);
        include(&b->upright, part->high);
    }
    b->is_askew = choose_normals(locator->mesh, (first + end) / 2, b);
    if (b->is_askew) b->askew = box_of_cells(locator, first, end, b);
}

static void grow_tree(vmin_locator *locator)
{
    size_t length = 1;
    for (int level = 0; level < locator->levels; level++) {
        length = length < SIZE_MAX / FAN ? length * FAN : SIZE_MAX;
        for (size_t k = 0; k < locator->first[level + 1] - locator->first[level]; k++)
            bound_run(locator, level, k, length);
    }
    const box *all = &locator->bounds[locator->first[locator->levels - 1]].upright;
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        const double low = all->low[axis], high = all->high[axis];
        locator->slack =
            fmax(locator->slack, 1e-10 * (high - low) + 4 * DBL_EPSILON * (fabs(low) + fabs(high)));
    }
}

vmin_error vmin_locator_create(vmin_context *context, vmin_mesh *mesh, bool curved,
                               vmin_locator **locator)
{
    vmin_locator plan = {.mesh = mesh, .curved = curved};
    for (size_t count = mesh->cell_count; count > 1 || plan.levels == 0; plan.levels++) {
        count = vmin_count_runs(count, FAN);
        plan.first[plan.levels + 1] = plan.first[plan.levels] + count;
    }
    plan.bounds = vmin_allocate(context, plan.first[plan.levels], sizeof *plan.bounds);
    *locator = plan.bounds ? vmin_allocate(context, 1, sizeof plan) : NULL;
    if (!*locator) {
        vmin_free(plan.bounds);
        return VMIN_ERROR_MEMORY;
    }
    grow_tree(&plan);
    vmin_mesh_share(mesh);
    **locator = plan;
    return VMIN_OK;
}

typedef struct {
    double x[VMIN_AXES];
    double distance; /* from the best cell so far; at first, the slack */
    bool found;
    size_t cell;
    vmin_preimage at;
} search;

/* Both return true once a cell holds the point, and no nearer one is to be looked for. */
static bool try_cell(const vmin_locator *locator, size_t cell, search *s)
{
    vmin_cell_map map;
    vmin_preimage at;
    box own = EMPTY;
    vmin_map_cell(locator->mesh, cell, locator->curved, &map);
    include_cell(&own, &map, NULL);
    if (!holds(&own, s->x, locator->slack) || !vmin_cell_preimage(&map, s->x, &at)) return false;
    double distance = 0;
    for (int k = 0; k <= map.dimension; k++)
        if (at.weights[k] < -4 * DBL_EPSILON)
            distance = fmax(distance, -at.weights[k] / sqrt(vmin_dot3(at.slopes[k], at.slopes[k])));
    if (!(distance < s->distance)) return false;
    s->distance = distance;
    s->found = true;
    s->cell = cell;
    s->at = at;
    return distance == 0;
}

static bool try_run(const vmin_locator *locator, int level, size_t index, search *s)
{
    const bound *b = locator->bounds + locator->first[level] + index;
    double y[VMIN_AXES];
    if (!holds(&b->upright, s->x, locator->slack)) return false;
    if (b->is_askew && !holds(&b->askew, turned(b, s->x, y), 2 * locator->slack)) return false;
    const size_t end = end_of_children(locator, level, index);
    for (size_t k = index * FAN; k < end; k++)
        if (level == 0 ? try_cell(locator, k, s) : try_run(locator, level - 1, k, s)) return true;
    return false;
}

bool vmin_locate(const vmin_locator *locator, const double *x, size_t *cell,
                 double weights[VMIN_AXES + 1])
{
    search s = {.distance = locator->slack};
    for (int axis = 0; axis < locator->mesh->dimension; axis++) s.x[axis] = x[axis];
    try_run(locator, locator->levels - 1, 0, &s);
    *cell = s.cell;
    for (int k = 0; k <= VMIN_AXES; k++) weights[k] = s.at.weights[k];
    return s.found;
}

void vmin_locator_destroy(vmin_locator *locator)
{
    if (!locator) return;
    vmin_mesh_release(locator->mesh);
    vmin_free(locator->bounds);
    vmin_free(locator);
}
