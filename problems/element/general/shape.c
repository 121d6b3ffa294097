#include "problems/element/general/shape.h"

#include <math.h>
#include <string.h>

int vmin_element_nodes(vmin_element element, int dimension)
{
    const int vertices = dimension + 1;
    if (element == VMIN_QUADRATIC) return vertices + vmin_simplex_edges(dimension);
    return element == VMIN_HERMITE ? 2 * vertices : vertices;
}

/* Adds a derivative in the coordinate of a vertex. That of vertex 0 is 1 less the others. */
static void add_slope(double *row, int dimension, int vertex, double slope)
{
    if (vertex > 0) row[vertex] += slope;
    for (int m = 1; vertex == 0 && m <= dimension; m++) row[m] -= slope;
}

static void find_lagrange(bool quadratic, int dimension, const double *at, vmin_basis basis)
{
    for (int v = 0; v <= dimension; v++) {
        basis[v][0] = quadratic ? at[v] * (2 * at[v] - 1) : at[v];
        add_slope(basis[v], dimension, v, quadratic ? 4 * at[v] - 1 : 1);
    }
    for (int edge = 0; quadratic && edge < vmin_simplex_edges(dimension); edge++) {
        const int a = vmin_cell_edges[edge][0], b = vmin_cell_edges[edge][1];
        double *row = basis[dimension + 1 + edge];
        row[0] = 4 * at[a] * at[b];
        add_slope(row, dimension, a, 4 * at[b]);
        add_slope(row, dimension, b, 4 * at[a]);
    }
}

static void find_hermite(double s, double t, double h, vmin_basis basis)
{
    const double rise = 6 * s * t / h, bend = 6 * (s - t) / (h * h);
    const double rows[4][VMIN_DERIVATIVES] = {
        {s * s * (1 + 2 * t), -rise, -bend},
        {t * t * (1 + 2 * s), rise, bend},
        {h * t * s * s, s * (s - 2 * t), (2 * t - 4 * s) / h},
        {-h * s * t * t, t * (t - 2 * s), (4 * t - 2 * s) / h}};
    memcpy(basis, rows, sizeof rows);
}

void vmin_find_basis(vmin_element element, int dimension, const double *at, double width,
                     vmin_basis basis)
{
    memset(basis, 0, sizeof(vmin_basis));
    if (element != VMIN_HERMITE)
        find_lagrange(element == VMIN_QUADRATIC, dimension, at, basis);
    else if (dimension == 1)
        find_hermite(at[0], at[1], width, basis);
    else
        basis[0][0] = basis[1][1] = 1;
}

/* The points that have `far` as all their coordinates but `near` of them, which are equal too. */
typedef struct {
    int near;
    double far, share; /* the share of the volume that each point has */
} orbit;

enum { MOST_ORBITS = 3 };

/* By dimension: Gauss's rule of degree 5, and symmetric rules of degrees 4 and 5. */
static const orbit QUADRATIC_RULES[VMIN_AXES][MOST_ORBITS] = {
    {{0, 0.5, 4.0 / 9}, {1, 0.11270166537925831148, 5.0 / 18}},
    {{1, 0.44594849091596488632, 0.22338158967801146570},
     {1, 0.09157621350977074346, 0.10995174365532186764}},
    {{1, 0.31088591926330060980, 0.11268792571801585080},
     {1, 0.09273525031089122640, 0.07349304311636194954},
     {2, 0.04550370412564964949, 0.04254602077708146644}}};

/* Gauss's rule of degree 7. */
static const orbit CUBIC_RULE[MOST_ORBITS] = {{1, 0.06943184420297371239, 0.17392742256872692869},
                                              {1, 0.33000947820757186760, 0.32607257743127307131}};

typedef struct {
    vmin_shape *shape;
    vmin_element map;
    double width;
} tabulation;

/* Each set of `near` vertices gives a point. */
static void add_orbit(const tabulation *job, orbit points)
{
    static const double VOLUMES[] = {1, 1, 1.0 / 2, 1.0 / 6};
    static const int BITS[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    vmin_shape *shape = job->shape;
    const int vertices = shape->dimension + 1;
    for (int set = 0; points.share > 0 && set < 1 << vertices; set++) {
        if (BITS[set] != points.near) continue;
        double at[VMIN_AXES + 1] = {0};
        for (int v = 0; v < vertices; v++)
            at[v] = set >> v & 1 ? (1 - (vertices - points.near) * points.far) / points.near
                                 : points.far;
        vmin_shape_point *point = &shape->points[shape->point_count++];
        point->weight = points.share * VOLUMES[shape->dimension];
        vmin_find_basis(shape->element, shape->dimension, at, job->width, point->basis);
        vmin_find_basis(job->map, shape->dimension, at, 0, point->map);
    }
}

void vmin_shape_init(vmin_shape *shape, vmin_element element, int dimension, bool curved,
                     bool one_point, double width)
{
    const tabulation job = {shape, curved ? VMIN_QUADRATIC : VMIN_LINEAR, width};
    const int vertices = dimension + 1;
    const orbit centroid = {0, 1.0 / vertices, 1};
    shape->element = element;
    shape->dimension = dimension;
    shape->point_count = 0;
    shape->node_count = vmin_element_nodes(element, dimension);
    shape->value_count = element == VMIN_HERMITE ? vertices : shape->node_count;
    shape->map_count = vmin_element_nodes(job.map, dimension);
    if (one_point || dimension == 0)
        add_orbit(&job, centroid);
    else if (element == VMIN_LINEAR)
        add_orbit(&job, (orbit){1, (1 - 1 / sqrt(vertices + 1)) / vertices, 1.0 / vertices});
    else
        for (int n = 0; n < MOST_ORBITS; n++)
            add_orbit(&job,
                      (element == VMIN_HERMITE ? CUBIC_RULE : QUADRATIC_RULES[dimension - 1])[n]);
    add_orbit(&job, centroid);
    shape->point_count--;
}
